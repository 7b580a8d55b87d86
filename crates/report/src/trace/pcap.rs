//! A capture for Wireshark: radiotap and IEEE 802.11. `docs/traces.md` gives the layout.

use std::io::{self, Write};
use std::time::Duration;

use coopsim_network::{Bytes, FrameKind, FrameRecord, PacketId};
use coopsim_radio::{NodeId, Preset};
use pcap_file::pcap::{PcapHeader, PcapPacket, PcapTsResolution, PcapWriteError, PcapWriter};
use pcap_file::{DataLink, Endianness};

use coopsim_trace::TracedRound;

use super::sink::Sink;
use super::view::View;

/// The longest packet that Wireshark reads.
const SNAP_LENGTH: u32 = 262_144;

// Radiotap's present bits and flags.
const TSFT: u32 = 1;
const FLAGS: u32 = 1 << 1;
const RATE: u32 = 1 << 2;
const CHANNEL: u32 = 1 << 3;
const FCS_AT_END: u8 = 0x10;
/// A frequency in MHz, and the flags for its band and modulation.
const CHANNEL_A: [u16; 2] = [5180, 0x0140];
const CHANNEL_B: [u16; 2] = [2412, 0x00a0];
const CHANNEL_G: [u16; 2] = [2412, 0x00c0];

// The first octet of Frame Control, and the Retry bit of the second (IEEE 802.11, 9.2.4.1).
const DATA: u8 = 0x08;
const RTS: u8 = 0xb4;
const CTS: u8 = 0xc4;
const ACK: u8 = 0xd4;
const RETRY: u8 = 0x08;
/// To DS and From DS together: the frame has the addresses of its packet's two ends as well.
const FOUR_ADDRESSES: u8 = 0x03;
const LONGEST_DURATION_US: u64 = 32_767;

const BROADCAST: [u8; 6] = [0xff; 6];
const BSSID: [u8; 6] = [0x02, 0, 0, 0, 0, 0];
/// LLC and SNAP, with the EtherType that IEEE 802 sets aside for local experiments.
const LLC_SNAP: [u8; 8] = [0xaa, 0xaa, 0x03, 0, 0, 0, 0x88, 0xb5];
const SHIM_VERSION: u8 = 1;
/// The shim of such a frame goes on with its name and its fields.
const OWN_KIND: u8 = 0;

/// Writes each frame as it was sent, as a sniffer beside its sender would see it.
pub struct PcapSink<'a, W: Write> {
    view: &'a View<'a>,
    writer: PcapWriter<W>,
}

impl<'a, W: Write> PcapSink<'a, W> {
    /// Starts the capture.
    pub fn new(view: &'a View<'a>, out: W) -> io::Result<Self> {
        let header = PcapHeader {
            snaplen: SNAP_LENGTH,
            datalink: DataLink::IEEE802_11_RADIOTAP,
            ts_resolution: PcapTsResolution::NanoSecond,
            endianness: Endianness::Little,
            ..PcapHeader::default()
        };
        Ok(Self {
            view,
            writer: PcapWriter::with_header(out, header).map_err(into_io)?,
        })
    }

    fn radiotap(&self, start_ps: u128, frame: &FrameRecord) -> Vec<u8> {
        let phy = &self.view.network().phy;
        let half_megabits = 2.0 * frame.rate.0;
        let rate =
            (half_megabits.fract() == 0.0 && half_megabits <= 255.0).then_some(half_megabits as u8);
        let channel = match phy.preset {
            Preset::A => Some(CHANNEL_A),
            Preset::B => Some(CHANNEL_B),
            Preset::G => Some(CHANNEL_G),
            _ => None,
        };
        let present = TSFT | FLAGS | rate.map_or(0, |_| RATE) | channel.map_or(0, |_| CHANNEL);
        let mut bytes = vec![0; 4];
        bytes.extend(present.to_le_bytes());
        // TSFT is the time of the first bit behind the PHY header.
        let body_ps = start_ps + u128::from(phy.header.as_picos());
        bytes.extend(((body_ps / 1_000_000) as u64).to_le_bytes());
        // Without a rate its byte is the padding that aligns the channel.
        bytes.extend([FCS_AT_END, rate.unwrap_or(0)]);
        bytes.extend(channel.into_iter().flatten().flat_map(u16::to_le_bytes));
        bytes[2] = bytes.len() as u8;
        bytes
    }

    fn mac_frame(&self, from: NodeId, frame: &FrameRecord) -> Vec<u8> {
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
            let labels = frame.whole.as_ref().map(|whole| whole.packet_labels());
            let labels = labels.unwrap_or_default();
            let sequence = ((frame.packet.sequence as u16) << 4).to_le_bytes();
            match labels[..] {
                [(id, destination, _)] if id.source != from || Some(destination) != frame.to => {
                    bytes[1] |= FOUR_ADDRESSES;
                    bytes.extend(
                        [&address(destination)[..], &sequence, &address(id.source)].concat(),
                    );
                }
                _ => bytes.extend([&BSSID[..], &sequence].concat()),
            }
            bytes.extend(LLC_SNAP);
            bytes.extend(self.shim(frame, &labels));
            bytes.extend(frame.whole.iter().flat_map(|whole| whole.payload_bytes()));
        }
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    /// Each packet's source, number and length, which a receiver needs to undo an XOR.
    fn shim(&self, frame: &FrameRecord, labels: &[(PacketId, NodeId, Bytes)]) -> Vec<u8> {
        let mut packets: Vec<_> = labels.iter().map(|&(id, _, size)| (id, size)).collect();
        if packets.is_empty() && frame.packet.sequence > 0 {
            let flows = &self.view.network().flows;
            let flow = flows.iter().find(|flow| flow.from == frame.packet.source);
            packets.push((frame.packet, flow.map_or(Bytes(0), |flow| flow.payload)));
        }
        let kind = shim_kind(frame.kind);
        let mut bytes = vec![SHIM_VERSION, kind, packets.len() as u8];
        for (id, size) in packets {
            bytes.extend(&address(id.source)[4..]);
            bytes.extend((id.sequence as u32).to_be_bytes());
            bytes.extend(size.0.to_be_bytes());
        }
        if kind == OWN_KIND {
            let fields = frame
                .whole
                .as_ref()
                .and_then(|whole| self.view.names.fields(whole));
            let fields = fields.map(|fields| fields.to_string()).unwrap_or_default();
            for text in [frame.kind.name(), &fields] {
                let text = &text[..text.floor_char_boundary(u16::MAX.into())];
                bytes.extend((text.len() as u16).to_be_bytes());
                bytes.extend(text.as_bytes());
            }
        }
        bytes
    }
}

impl<W: Write> Sink for PcapSink<'_, W> {
    fn add(&mut self, round: &TracedRound) -> io::Result<()> {
        for (record, frame) in round.frames() {
            let start_ps = u128::from(round.epoch_s) * 1_000_000_000_000
                + u128::from(record.at.elapsed().as_picos());
            let bytes = [
                self.radiotap(start_ps, frame),
                self.mac_frame(record.node, frame),
            ]
            .concat();
            let timestamp = timestamp(start_ps)?;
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

fn timestamp(picos: u128) -> io::Result<Duration> {
    let nanos = (picos + 500) / 1000;
    let seconds = u32::try_from(nanos / 1_000_000_000).map_err(|_| {
        io::Error::other("a capture's clock ends after 136 years; choose earlier rounds, or jsonl")
    })?;
    Ok(Duration::new(
        seconds.into(),
        (nanos % 1_000_000_000) as u32,
    ))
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
        _ => OWN_KIND,
    }
}

fn into_io(error: PcapWriteError) -> io::Error {
    match error {
        PcapWriteError::Io(error) | PcapWriteError::FieldWriteFailed(_, error) => error,
        other => io::Error::other(other),
    }
}
