//! Files that appear whole or not at all. Commands write through `outputs`, which guards these.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::Error;

/// Begins the name of a file that is still being written.
pub(crate) const UNFINISHED: &str = ".coopsim-unfinished-";
/// A file shows what it is within this many bytes.
const SNIFFED_BYTES: u64 = 1 << 20;
/// A longer chain of links is a circle.
const MOST_LINKS: usize = 40;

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
        if is_stream(path) {
            return fill_file(&File::options().write(true).open(path)?);
        }
        let target = target(path);
        let draft = draft_of(&target)?;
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

/// Whether `path` is a device or a pipe, which is written to and cannot be replaced.
pub(crate) fn is_stream(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|metadata| !metadata.is_file())
}

/// Where `path` leads, whether or not a file is there yet.
pub(crate) fn target(path: &Path) -> PathBuf {
    let follow = |link: &PathBuf| Some(folder_of(link).join(fs::read_link(link).ok()?));
    let chain = std::iter::successors(Some(path.to_owned()), follow);
    let end = chain.take(MOST_LINKS).last().unwrap_or_default();
    match (fs::canonicalize(folder_of(&end)), end.file_name()) {
        (Ok(folder), Some(name)) => folder.join(name),
        _ => end,
    }
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    let parent = path.parent().filter(|parent| *parent != Path::new(""));
    parent.unwrap_or(Path::new("."))
}

/// A new file beside `target`, which is deleted unless it is persisted.
pub(crate) fn draft_of(target: &Path) -> io::Result<NamedTempFile> {
    tempfile::Builder::new()
        .prefix(UNFINISHED)
        .make_in(folder_of(target), |path| File::create_new(path))
}

/// `path` with `word`, and a number if need be, before its ending, so that nothing has that name.
pub(crate) fn free_name(path: &Path, word: &str) -> PathBuf {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let ending = path.extension().map(|it| format!(".{}", it.display()));
    let ending = ending.unwrap_or_default();
    let numbers = std::iter::once(String::new()).chain((2..).map(|it: u64| format!("-{it}")));
    numbers
        .map(|number| path.with_file_name(format!("{stem}-{word}{number}{ending}")))
        .find(|path| path.symlink_metadata().is_err())
        .expect("numbers do not run out")
}

/// How the file at `path` begins; empty if it is no file or cannot be read.
pub(crate) fn start_of(path: &Path) -> Vec<u8> {
    let mut start = Vec::new();
    if path.is_file() {
        _ = File::open(path).and_then(|file| file.take(SNIFFED_BYTES).read_to_end(&mut start));
    }
    start
}

/// PowerShell's `>` writes UTF-16 with a byte-order mark.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    encoding_rs::UTF_8.decode(bytes).0
}

/// Whether this is the name of a draft or a ledger, which `rm *` leaves in a folder.
pub(crate) fn is_housekeeping(name: &str) -> bool {
    name.starts_with(".coopsim-")
}

/// The names of all that is in `folder`.
pub(crate) fn names(folder: &Path) -> Result<Vec<String>, Error> {
    let name =
        |entry: io::Result<fs::DirEntry>| Ok(entry?.file_name().to_string_lossy().into_owned());
    fs::read_dir(folder)
        .and_then(|entries| entries.map(name).collect())
        .map_err(|error| Error::unreadable(folder, error))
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
