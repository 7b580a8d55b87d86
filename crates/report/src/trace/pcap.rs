//! A capture for Wireshark: radiotap and IEEE 802.11. `docs/traces.md` gives the layout.

use std::io::{self, Write};
use std::time::Duration;

use coopsim_protocol::{FrameKind, FrameRecord, PacketId, Record};
use coopsim_radio::{Framing, NodeId};
use pcap_file::pcap::{PcapHeader, PcapPacket, PcapTsResolution, PcapWriteError, PcapWriter};
use pcap_file::{DataLink, Endianness};

use super::{Cast, Sink, TracedRound};

/// The longest packet that Wireshark reads.
const SNAP_LENGTH: u32 = 262_144;

// Radiotap's present bits and flags.
const TSFT: u32 = 1;
const FLAGS: u32 = 1 << 1;
const RATE: u32 = 1 << 2;
const CHANNEL: u32 = 1 << 3;
const FCS_AT_END: u8 = 0x10;
/// Channel 36, with the flags for OFDM and 5 GHz.
const OFDM_CHANNEL: [u16; 2] = [5180, 0x0140];

// The first octet of Frame Control, and the Retry bit of the second (IEEE 802.11, 9.2.4.1).
const DATA: u8 = 0x08;
const RTS: u8 = 0xb4;
const CTS: u8 = 0xc4;
const ACK: u8 = 0xd4;
const RETRY: u8 = 0x08;
const LONGEST_DURATION_US: u64 = 32_767;

const BROADCAST: [u8; 6] = [0xff; 6];
const BSSID: [u8; 6] = [0x02, 0, 0, 0, 0, 0];
/// LLC and SNAP, with the EtherType that IEEE 802 sets aside for local experiments.
const LLC_SNAP: [u8; 8] = [0xaa, 0xaa, 0x03, 0, 0, 0, 0x88, 0xb5];
const SHIM_VERSION: u8 = 1;

/// Writes each frame as it was sent, as a sniffer beside its sender would see it.
pub struct PcapSink<'a, W: Write> {
    cast: &'a Cast<'a>,
    writer: PcapWriter<W>,
}

impl<'a, W: Write> PcapSink<'a, W> {
    /// Starts the capture.
    pub fn new(cast: &'a Cast<'a>, out: W) -> io::Result<Self> {
        let header = PcapHeader {
            snaplen: SNAP_LENGTH,
            datalink: DataLink::IEEE802_11_RADIOTAP,
            ts_resolution: PcapTsResolution::NanoSecond,
            endianness: Endianness::Little,
            ..PcapHeader::default()
        };
        Ok(Self {
            cast,
            writer: PcapWriter::with_header(out, header).map_err(into_io)?,
        })
    }

    fn radiotap(&self, record: &Record, kind: FrameKind) -> Vec<u8> {
        let phy = &self.cast.spec.phy;
        let half_megabits = 2.0 * kind.bit_rate(phy).0;
        let rate =
            (half_megabits.fract() == 0.0 && half_megabits <= 255.0).then_some(half_megabits as u8);
        let is_ofdm = phy.framing == Framing::Ofdm;
        let present = TSFT | FLAGS | rate.map_or(0, |_| RATE) | if is_ofdm { CHANNEL } else { 0 };
        let mut bytes = vec![0; 4];
        bytes.extend(present.to_le_bytes());
        // TSFT is the time of the first bit behind the PHY header.
        bytes.extend(((record.at + phy.header).elapsed().as_picos() / 1_000_000).to_le_bytes());
        // Without a rate its byte is the padding that aligns the channel.
        bytes.extend([FCS_AT_END, rate.unwrap_or(0)]);
        bytes.extend(
            OFDM_CHANNEL
                .into_iter()
                .filter(|_| is_ofdm)
                .flat_map(u16::to_le_bytes),
        );
        bytes[2] = bytes.len() as u8;
        bytes
    }

    fn mac_frame(&self, from: NodeId, frame: &FrameRecord, payload: &[u8]) -> Vec<u8> {
        let control = match frame.kind {
            FrameKind::Ack => ACK,
            FrameKind::Cts => CTS,
            FrameKind::Rts => RTS,
            _ => DATA,
        };
        let duration_us = frame
            .reserves
            .as_picos()
            .div_ceil(1_000_000)
            .min(LONGEST_DURATION_US) as u16;
        let mut bytes = vec![control, if frame.retry { RETRY } else { 0 }];
        bytes.extend(duration_us.to_le_bytes());
        bytes.extend(frame.to.map_or(BROADCAST, address));
        if matches!(control, RTS | DATA) {
            bytes.extend(address(from));
        }
        if control == DATA {
            bytes.extend(BSSID);
            bytes.extend(((frame.packet.sequence as u16) << 4).to_le_bytes());
            bytes.extend(LLC_SNAP);
            let packets: Vec<_> = [Some(frame.packet), frame.coded_with]
                .into_iter()
                .flatten()
                .collect();
            bytes.extend([SHIM_VERSION, shim_kind(frame.kind), packets.len() as u8]);
            packets
                .into_iter()
                .for_each(|packet| bytes.extend(self.label(packet)));
            bytes.extend(payload);
        }
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    /// A packet's source, number and length, which a receiver needs to undo the XOR.
    fn label(&self, packet: PacketId) -> Vec<u8> {
        let flow = self
            .cast
            .spec
            .flows
            .iter()
            .find(|flow| flow.from == packet.source);
        let length = flow.map_or(0, |flow| flow.payload.0);
        [
            &address(packet.source)[4..],
            &(packet.sequence as u32).to_be_bytes(),
            &length.to_be_bytes(),
        ]
        .concat()
    }
}

impl<W: Write> Sink for PcapSink<'_, W> {
    fn add(&mut self, round: &TracedRound) -> io::Result<()> {
        for (record, frame) in round.frames() {
            let bytes = [
                self.radiotap(record, frame.kind),
                self.mac_frame(record.node, frame, round.payload(frame.id)),
            ]
            .concat();
            let timestamp =
                Duration::from_nanos(record.at.elapsed().as_picos().saturating_add(500) / 1000);
            let packet =
                PcapPacket::new(timestamp, bytes.len() as u32, bytes).map_err(io::Error::other)?;
            self.writer.write_packet(&packet).map_err(into_io)?;
        }
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        self.writer.flush().map_err(into_io)
    }
}

/// Locally administered, and numbered from 1.
fn address(node: NodeId) -> [u8; 6] {
    let [high, low] = (node.0 as u16 + 1).to_be_bytes();
    [0x02, 0, 0, 0, high, low]
}

fn shim_kind(kind: FrameKind) -> u8 {
    match kind {
        FrameKind::Data => 1,
        FrameKind::Rfc => 2,
        FrameKind::Piggyback => 3,
        FrameKind::Coded => 4,
        FrameKind::Forward => 5,
        _ => 0,
    }
}

fn into_io(error: PcapWriteError) -> io::Error {
    match error {
        PcapWriteError::Io(error) | PcapWriteError::FieldWriteFailed(_, error) => error,
        other => io::Error::other(other),
    }
}
