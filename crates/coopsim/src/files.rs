//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::error::Error;

/// Begins the name of a file that is still being written.
pub(crate) const UNFINISHED: &str = ".coopsim-unfinished-";

/// Whether a file must survive a loss of power. One with a checksum can be made again instead.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Durability {
    Synced,
    Checksummed,
}

/// Lets `fill` write `path`. If anything fails, what was there before stays.
pub(crate) fn replace_with<T>(
    path: &Path,
    durability: Durability,
    fill: impl FnOnce(&mut dyn Write) -> Result<T, Error>,
) -> Result<T, Error> {
    let write = || -> Result<T, Error> {
        let fill_file = |file: &File| {
            let mut out = BufWriter::with_capacity(1 << 16, file);
            let value = fill(&mut out)?;
            out.flush()?;
            Ok::<_, Error>(value)
        };
        // A link is followed, and a device or a pipe cannot be replaced.
        if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
            return fill_file(&File::options().write(true).open(path)?);
        }
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let folder = target.parent().unwrap_or(Path::new(""));
        let draft = tempfile::Builder::new()
            .prefix(UNFINISHED)
            .make_in(folder, |path| File::create_new(path))?;
        let value = fill_file(draft.as_file())?;
        if durability == Durability::Synced {
            draft.as_file().sync_data()?;
        }
        draft.persist(&target).map_err(io::Error::from)?;
        Ok(value)
    };
    write().map_err(|error| match error {
        Error::Output(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Error::unwritable(path, error)
        }
        other => other,
    })
}

pub(crate) fn replace(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    replace_with(path, Durability::Synced, |out| Ok(out.write_all(bytes)?))
}

pub(crate) fn make_folder(path: &Path) -> Result<(), Error> {
    if path.exists() && !path.is_dir() {
        return Err(Error::Input(format!(
            "{} is a file, where a folder is needed",
            crate::error::shown(path)
        )));
    }
    fs::create_dir_all(path).map_err(|error| Error::unwritable(path, error))
}

/// Indented JSON and a line end.
pub(crate) fn write_json(mut out: impl Write, value: &impl serde::Serialize) -> Result<(), Error> {
    serde_json::to_writer_pretty(&mut out, value).map_err(io::Error::from)?;
    Ok(writeln!(out)?)
}

/// Whether the name of `path` ends in a dot and one of `endings`, in any letter case.
pub(crate) fn has_ending(path: &Path, endings: &[&str]) -> bool {
    path.extension().is_some_and(|own| {
        endings
            .iter()
            .any(|ending| own.eq_ignore_ascii_case(ending))
    })
}
