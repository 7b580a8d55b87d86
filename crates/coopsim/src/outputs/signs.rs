//! How coopsim's own files are known without a ledger: every trace, and what `report` and `plan`
//! wrote in version 0.1.0. A new kind of output needs nothing here.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use coopsim_report::page;

use crate::files;

const PLAN_COLUMNS: &str = "relays,sites,throughput_mbps,energy_efficiency_mbit_per_j,relay_outage,meets_constraints,on_pareto_front,recommended";
/// Nanoseconds, version 2.4, a snap length of 262,144, and radiotap.
const PCAP_HEADER: &[u8] = b"\x4d\x3c\xb2\xa1\x02\0\x04\0\0\0\0\0\0\0\0\0\0\0\x04\0\x7f\0\0\0";

/// Whether the file at `path` has the looks of one that `command` writes.
pub(super) fn show(command: &str, path: &Path) -> bool {
    let start = files::start_of(path);
    let text = files::decode(&start);
    let first_line = text.lines().next().unwrap_or_default();
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    match command {
        "trace" => is_capture(&start) || is_trace(&text),
        "plan" => is_figure(&text) || first_line == PLAN_COLUMNS,
        "report" if name == page::INDEX => text.contains(page::MARK),
        // Results that a user saved from standard output have a line end after this.
        "report" if name.ends_with("data.json") => {
            text.starts_with("{\n  \"version\": 1,\n  \"coopsim_version\":")
                && last_byte(path) == Some(b'}')
        }
        "report" => is_figure(&text) || first_line.ends_with("metric,source,value,ci95"),
        _ => false,
    }
}

/// A scenario looks the same whoever wrote it. This is the file beside it that speaks for it.
pub(super) fn witness(command: &str, path: &Path) -> Option<PathBuf> {
    let table = path.with_file_name("pareto.csv");
    let is_recommendation = command == "plan"
        && path.ends_with("recommended.json")
        && files::start_of(path).starts_with(b"{\n  \"");
    (is_recommendation && show(command, &table)).then_some(table)
}

fn is_figure(text: &str) -> bool {
    let mut lines = text.lines();
    lines.next().is_some_and(|it| it.starts_with("<svg width="))
        && lines.next().is_some_and(|background| {
            background.ends_with(r##"opacity="1" fill="#FFFFFF" stroke="none"/>"##)
        })
        && text.contains(r#"font-family="Helvetica, Arial, sans-serif" font-size="54.8387"#)
}

fn is_trace(text: &str) -> bool {
    let lines: Vec<_> = text.lines().take(3).collect();
    let is_title = |line: &str| {
        line.rsplit_once(", seed ")
            .is_some_and(|(_, seed)| seed.parse::<u64>().is_ok())
    };
    match lines[..] {
        [first, ..] if first.starts_with(r#"{"type":"header","format":"coopsim-trace""#) => true,
        ["<!doctype html>", ..] => text.contains(r#"<select id="round" aria-label="Round">"#),
        [first, "<defs>", pattern] => {
            first.starts_with(r#"<svg font-family="Helvetica, Arial, sans-serif""#)
                && pattern.starts_with(r#"<pattern height="7" id="hatch""#)
        }
        [title, "", heading] => is_title(title) && heading.trim_end_matches(')').ends_with(" µs"),
        _ => false,
    }
}

/// A sniffer can write the same header, but its clock does not begin in 1970, and its first frame
/// is not for one of our made-up addresses.
fn is_capture(start: &[u8]) -> bool {
    const YEAR_S: u32 = 365 * 24 * 3600;
    let has_our_frame = |packet: &[u8]| {
        let seconds = u32::from_le_bytes(*packet.first_chunk()?);
        let radiotap = packet.get(16..)?;
        let frame = radiotap.get(usize::from(*radiotap.get(2)?)..)?;
        let is_ours = frame.get(4..8)? == [2, 0, 0, 0];
        Some(seconds < YEAR_S && (is_ours || frame.get(4..10)? == [0xff; 6]))
    };
    let packets = start.strip_prefix(PCAP_HEADER);
    packets.is_some_and(|packets| packets.is_empty() || has_our_frame(packets) == Some(true))
}

fn last_byte(path: &Path) -> Option<u8> {
    let (mut file, mut byte) = (File::open(path).ok()?, [0]);
    file.seek(SeekFrom::End(-1)).ok()?;
    file.read_exact(&mut byte).ok().map(|()| byte[0])
}
