//! Captures, read byte by byte and by tshark.

use std::process::Command;

use serde_json::json;

use crate::support::*;

/// Each packet's radiotap header and 802.11 frame.
fn packets(capture: &[u8]) -> Vec<(&[u8], &[u8])> {
    let (mut rest, mut packets) = (&capture[24..], Vec::new());
    while !rest.is_empty() {
        let length = u32::from_le_bytes(rest[8..12].try_into().unwrap()) as usize;
        let (packet, after) = rest[16..].split_at(length);
        packets.push(packet.split_at(packet[2].into()));
        rest = after;
    }
    packets
}

#[test]
fn a_coded_frame_is_the_xor_of_two_payloads_and_checksums_are_as_flagged() {
    let desk = Desk::with(&changed(
        shipped("example-collision"),
        json!({ "traffic": { "b_payload_bytes": 100 } }),
    ));
    desk.output("trace s.json --output t.pcap");
    let capture = std::fs::read(desk.path("t.pcap")).unwrap();
    let packets = packets(&capture);
    assert_eq!(packets.len(), 8);
    for (radiotap, frame) in &packets {
        assert_eq!(radiotap[16], 0x10, "the flag for a checksum at the end");
        // Any message followed by its own CRC-32 has this one.
        assert_eq!(crc32fast::hash(frame), 0x2144_df1c);
    }
    // After 24 bytes of header, 8 of LLC, 3 of shim and 10 per packet.
    let payload = |index: usize, labels: usize| {
        &packets[index].1[35 + 10 * labels..packets[index].1.len() - 4]
    };
    let (a, b, coded) = (payload(0, 1), payload(2, 1), payload(5, 2));
    assert_eq!((a.len(), b.len()), (1500, 100));
    let padded = b.iter().chain(std::iter::repeat(&0));
    assert_eq!(
        a.iter().zip(padded).map(|(a, b)| a ^ b).collect::<Vec<_>>(),
        coded
    );
    assert_ne!(a[..100], coded[..100]);
}

#[test]
fn tshark_reads_200_rounds_and_the_dissector_names_them() {
    if !is_installed("tshark", "reading captures") {
        return;
    }
    let with_rts = changed(shipped("dcf"), json!({ "mac": { "rts": true } }));
    for scenario in [
        shipped("nccarq"),
        json!({ "protocol": "carq", "rules": "standard" }),
        with_rts,
    ] {
        let desk = Desk::with(&scenario);
        desk.output("trace s.json --rounds 200 --output t.pcap");
        let mut tshark = Command::new("tshark");
        tshark.arg("-r").arg(desk.path("t.pcap")).args([
            "-n",
            "-o",
            "wlan.check_checksum:TRUE",
            "-T",
            "fields",
            "-X",
        ]);
        tshark.arg(format!(
            "lua_script:{}",
            repository("tools/coopsim.lua").display()
        ));
        for field in [
            "frame.time_epoch",
            "radiotap.datarate",
            "wlan.fcs.status",
            "_ws.malformed",
            "_ws.col.Info",
        ] {
            tshark.args(["-e", field]);
        }
        let listing = String::from_utf8(tshark.output().unwrap().stdout).unwrap();
        let lines = desk.trace("--rounds 200");
        assert_eq!(listing.lines().count(), of_type(&lines, "frame").count());
        for (row, frame) in listing.lines().zip(of_type(&lines, "frame")) {
            let cells: Vec<_> = row.split('\t').collect();
            assert_near(
                cells[0].parse::<f64>().unwrap() * 1e6,
                micros(&frame["time_ps"]),
                0.001,
            );
            let (name, rate) = match frame["kind"].as_str().unwrap() {
                "ack" => (
                    "acknowledgement",
                    if scenario["protocol"] == "dcf" {
                        "24"
                    } else {
                        "6"
                    },
                ),
                "rts" => ("request-to-send", "6"),
                "cts" => ("clear-to-send", "6"),
                "rfc" => ("rfc: packet", "6"),
                other => (other, "54"),
            };
            assert_eq!(
                cells[1..4],
                [rate, "1", ""],
                "rate, good checksum and no malformation in {row}"
            );
            assert!(
                cells[4].to_lowercase().starts_with(name),
                "{row} is not {name}"
            );
        }
    }
}
