//! From a file's bytes to text, whatever an editor saved it as.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::limits::FILE_BYTES;

/// Reads `path`, or standard input for `-`.
pub(crate) fn read(path: &Path) -> Result<String, String> {
    let mut bytes = Vec::new();
    let outcome = if path == Path::new("-") {
        io::stdin().take(FILE_BYTES + 1).read_to_end(&mut bytes)
    } else {
        File::open(path).and_then(|file| file.take(FILE_BYTES + 1).read_to_end(&mut bytes))
    };
    outcome.map_err(|error| error.to_string())?;
    decode(&bytes)
}

pub(crate) fn check_size(bytes: usize) -> Result<(), String> {
    if bytes as u64 > FILE_BYTES {
        return Err(format!(
            "it is larger than the limit of {} MiB for a scenario",
            FILE_BYTES >> 20
        ));
    }
    Ok(())
}

fn decode(bytes: &[u8]) -> Result<String, String> {
    check_size(bytes.len())?;
    // JSON begins with an ASCII character, so a zero beside it gives UTF-16 away.
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or(match bytes {
        [0, 1..=127, ..] => (UTF_16BE, 0),
        [1..=127, 0, ..] => (UTF_16LE, 0),
        _ => (UTF_8, 0),
    });
    let (text, is_damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if is_damaged {
        let before = text
            .split(char::REPLACEMENT_CHARACTER)
            .next()
            .unwrap_or_default();
        let line = before.matches('\n').count() + 1;
        return Err(format!(
            "line {line} is not {} text; save the file as UTF-8",
            encoding.name()
        ));
    }
    Ok(text.into_owned())
}
