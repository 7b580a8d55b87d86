//! The guard through which commands write: none replaces one of its inputs, a file that it did not
//! write, or one that was changed since.

mod ledger;
mod signs;

use std::collections::BTreeSet;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use same_file::Handle;

use crate::error::{Error, shown};
use crate::files::{self, Durability};
use ledger::{Entry, Ledger};

/// The files that one command writes. It calls [`check`](Self::check) before its work, and
/// [`write`](Self::write) after.
pub(crate) struct Outputs {
    command: &'static str,
    inputs: Vec<PathBuf>,
}

/// What may be done with a path.
#[derive(PartialEq)]
enum Standing {
    /// Nothing is lost by writing to it.
    Free,
    /// An earlier release wrote it, but kept no record by which an edit would show.
    Doubtful,
}

impl Outputs {
    /// For the `command` of this name, which reads `inputs`; `-` is standard input.
    pub(crate) fn of(
        command: &'static str,
        inputs: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Self {
        let inputs = inputs.into_iter().map(|path| path.as_ref().into());
        Self {
            command,
            inputs: inputs.collect(),
        }
    }

    /// Refuses unless all of `paths` may be written, in folders that exist and take new files.
    pub(crate) fn check(
        &self,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<(), Error> {
        let (mut targets, mut folders) = (BTreeSet::new(), BTreeSet::new());
        for path in paths {
            let path = path.as_ref();
            self.standing(path)?;
            if files::is_stream(path) {
                continue;
            }
            let target = files::target(path);
            if folders.insert(files::folder_of(&target).to_owned()) {
                files::draft_of(&target).map_err(|error| Error::unwritable(path, error))?;
            }
            if !targets.insert(target) {
                return Err(refusal(path, "would take two of the outputs"));
            }
        }
        Ok(())
    }

    /// Writes all `made` files, and notes them in their folder's ledger. If one of the paths was
    /// taken meanwhile, all go into a new folder, which the error names.
    pub(crate) fn write(&self, made: &[(PathBuf, Vec<u8>)]) -> Result<(), Error> {
        if let Err(refusal) = self.check(made.iter().map(|(path, _)| path)) {
            return Err(match rescue(made) {
                Some(folder) => Error::Failed(format!(
                    "{refusal}\nWhat this command made is in {} instead.",
                    shown(&folder)
                )),
                None => refusal,
            });
        }
        for (path, bytes) in made {
            if self.standing(path)? == Standing::Doubtful {
                keep_copy(path, bytes)?;
            }
        }
        (made.iter()).try_for_each(|(path, bytes)| self.force(path, bytes))
    }

    /// As [`write`](Self::write), with a PDF beside each SVG, and returns all paths. Users have made
    /// such PDFs themselves, so one that is in the way stays, with a warning.
    pub(crate) fn write_with_pdfs(
        &self,
        made: &[(PathBuf, Vec<u8>)],
    ) -> Result<Vec<PathBuf>, Error> {
        self.write(made)?;
        let mut written = Vec::new();
        for (path, bytes) in made {
            written.push(path.clone());
            if !files::has_ending(path, &["svg"])
                || made
                    .iter()
                    .any(|other| other.0 == path.with_extension("pdf"))
            {
                continue;
            }
            let path = path.with_extension("pdf");
            if matches!(self.standing(&path), Ok(Standing::Free)) {
                self.force(&path, &pdf(&String::from_utf8_lossy(bytes))?)?;
                written.push(path);
            } else {
                tracing::warn!(
                    "{} is not as `coopsim {}` left it, so it is kept and not drawn anew",
                    shown(&path),
                    self.command
                );
            }
        }
        Ok(written)
    }

    /// Writes a file and notes it in the ledger, whatever was there.
    pub(crate) fn force(&self, path: &Path, bytes: &[u8]) -> Result<(), Error> {
        if !files::is_stream(path) {
            // First, so that no kill leaves a file that the ledger does not know.
            Ledger::of(&files::target(path)).note(self.command, bytes)?;
        }
        files::replace(path, bytes)
    }

    /// Lets `fill` write a file that is known by its [`signs`], and so needs no ledger beside it.
    pub(crate) fn stream<T>(
        &self,
        path: &Path,
        fill: impl FnOnce(&mut dyn Write) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.check([path])?;
        files::replace_with(path, Durability::Synced, |out| {
            let value = fill(out)?;
            self.standing(path).map(|_| value)
        })
    }

    /// Whether `path` is a file that this command wrote, and that is still as it was.
    pub(crate) fn wrote(&self, path: &Path) -> bool {
        path.is_file() && matches!(self.origin(path), Ok(Standing::Free))
    }

    /// Whether `path` is an input, by any name or link.
    pub(crate) fn is_input(&self, path: &Path) -> bool {
        // Opening a pipe would wait for its writer.
        let handle = |path: &Path| path.is_file().then(|| Handle::from_path(path).ok())?;
        let of_input = |input: &PathBuf| match input.to_str() {
            Some("-") => Handle::stdin().ok(),
            _ => handle(input),
        };
        handle(path).is_some_and(|own| self.inputs.iter().filter_map(of_input).any(|it| it == own))
    }

    fn standing(&self, path: &Path) -> Result<Standing, Error> {
        match fs::metadata(path) {
            Ok(found) if found.is_dir() => Err(refusal(path, "is a folder")),
            _ if self.is_input(path) => Err(Error::Input(format!(
                "{} is an input, and `coopsim {}` would overwrite it; choose another --output",
                shown(path),
                self.command
            ))),
            Ok(found) if found.is_file() && found.len() > 0 => self.origin(path),
            _ => Ok(Standing::Free),
        }
    }

    fn origin(&self, path: &Path) -> Result<Standing, Error> {
        let (command, target) = (self.command, files::target(path));
        let has_no_entry = |path: &Path| Ledger::of(path).lacks_it();
        let entry = Ledger::of(&target).entry(command);
        match entry.map_err(|error| Error::unreadable(path, error))? {
            Entry::Same => Ok(Standing::Free),
            Entry::Changed => Err(refusal(
                path,
                &format!("has changed since `coopsim {command}` wrote it"),
            )),
            Entry::None if signs::show(command, &target) => Ok(Standing::Free),
            Entry::None if signs::witness(command, &target).is_some_and(|it| has_no_entry(&it)) => {
                Ok(Standing::Doubtful)
            }
            Entry::None => Err(refusal(
                path,
                &format!("exists and is not part of a {command} that coopsim wrote"),
            )),
        }
    }
}

/// The picture `svg` as a PDF, with a warning if it has characters that no font here has.
pub fn pdf(svg: &str) -> Result<Vec<u8>, Error> {
    if let Some(warning) = coopsim_report::pdf_warning(svg) {
        tracing::warn!("{warning}");
    }
    coopsim_report::pdf(svg).map_err(|error| Error::Failed(error.to_string()))
}

fn refusal(path: &Path, reason: &str) -> Error {
    Error::Input(format!(
        "{} {reason}; move or delete it, or choose another --output",
        shown(path)
    ))
}

/// Keeps what is at `path` under another name, unless it is the same as the `coming` bytes.
fn keep_copy(path: &Path, coming: &[u8]) -> Result<(), Error> {
    let present = fs::read(path).map_err(|error| Error::unreadable(path, error))?;
    if present != coming {
        let copy = files::free_name(path, "earlier");
        files::replace(&copy, &present)?;
        tracing::warn!(
            "{} is from an earlier release and may have been edited, so it is kept as {}",
            shown(path),
            shown(&copy)
        );
    }
    Ok(())
}

/// Writes `made` into a new folder beside the first of them.
fn rescue(made: &[(PathBuf, Vec<u8>)]) -> Option<PathBuf> {
    let folder = files::free_name(&made.first()?.0.with_file_name("coopsim"), "output");
    fs::create_dir(&folder).ok()?;
    for (path, bytes) in made {
        files::replace(&folder.join(path.file_name()?), bytes).ok()?;
    }
    Some(folder)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_appears_during_the_work_costs_neither_itself_nor_the_work() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("pareto.csv");
        let outputs = Outputs::of("plan", ["s.json"]);
        outputs.check([&path]).unwrap();
        fs::write(&path, "mine").unwrap();
        let error = outputs.write(&[(path.clone(), "made".into())]).unwrap_err();
        assert!(error.to_string().contains("coopsim-output instead"));
        assert_eq!(fs::read(path).unwrap(), b"mine");
        let rescued = folder.path().join("coopsim-output/pareto.csv");
        assert_eq!(fs::read(rescued).unwrap(), b"made");
    }
}
