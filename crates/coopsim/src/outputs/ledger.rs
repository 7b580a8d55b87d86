//! The record, one to a folder, of what commands wrote there.
//!
//! Lines are only ever added, so commands that run at once need no lock.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::Error;

const FILE: &str = ".coopsim-written";

#[derive(PartialEq, Serialize, Deserialize)]
struct Line {
    file: String,
    command: String,
    bytes: u64,
    crc32: u32,
}

/// What a ledger says of a file as it is now.
pub(super) enum Entry {
    Same,
    Changed,
    None,
}

/// The lines about one file.
pub(super) struct Ledger<'a> {
    path: &'a Path,
    name: String,
    lines: Vec<Line>,
}

impl<'a> Ledger<'a> {
    /// A line that is lost or damaged can only make the guard stricter.
    pub(super) fn of(path: &'a Path) -> Self {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let text = fs::read(path.with_file_name(FILE)).unwrap_or_default();
        let lines = text
            .split(|&byte| byte == b'\n')
            .filter_map(|line| serde_json::from_slice::<Line>(line).ok())
            .filter(|line| line.file == name);
        Self {
            path,
            lines: lines.collect(),
            name: name.into(),
        }
    }

    pub(super) fn lacks_it(&self) -> bool {
        self.lines.is_empty()
    }

    pub(super) fn entry(&self, command: &str) -> io::Result<Entry> {
        if self.lines.iter().all(|line| line.command != command) {
            return Ok(Entry::None);
        }
        let length = fs::metadata(self.path)?.len();
        let is_same = self.lines.iter().any(|line| line.bytes == length)
            && (self.lines).contains(&self.line(command, &fs::read(self.path)?));
        Ok(if is_same { Entry::Same } else { Entry::Changed })
    }

    /// Notes that `command` writes `bytes` to the file.
    pub(super) fn note(&self, command: &str, bytes: &[u8]) -> Result<(), Error> {
        let (line, ledger) = (self.line(command, bytes), self.path.with_file_name(FILE));
        if self.lines.contains(&line) {
            return Ok(());
        }
        // The line end comes first, to close a line that a full disk cut short.
        let text = format!("\n{}", serde_json::json!(line));
        let file = File::options().append(true).create(true).open(&ledger);
        file.and_then(|mut file| {
            file.write_all(text.as_bytes())?;
            file.sync_data()
        })
        .map_err(|error| Error::unwritable(&ledger, error))
    }

    fn line(&self, command: &str, bytes: &[u8]) -> Line {
        Line {
            file: self.name.clone(),
            command: command.into(),
            bytes: bytes.len() as u64,
            crc32: crc32fast::hash(bytes),
        }
    }
}
