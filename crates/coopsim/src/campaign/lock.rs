//! The lock by which one run at a time writes to a campaign's folder.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::Path;
use std::time::Duration;

use crate::error::{Error, shown};
use crate::files::{self, UNFINISHED};

pub(super) const FILE: &str = "lock";
/// No run takes this long over a file, even by the clock of another machine.
const ABANDONED_AFTER: Duration = Duration::from_secs(24 * 3600);

/// The system lets go of it however the process ends.
pub(super) struct Lock {
    /// `None` where the file system has no locks, as on some clusters.
    held: Option<File>,
}

impl Lock {
    pub(super) fn take(folder: &Path) -> Result<Self, Error> {
        Self::take_by(folder, File::try_lock)
    }

    fn take_by(
        folder: &Path,
        try_lock: impl FnOnce(&File) -> Result<(), TryLockError>,
    ) -> Result<Self, Error> {
        let path = folder.join(FILE);
        // Windows locks no file that is open only for appending, and NFS none that is only for reading.
        let file = File::options()
            .read(true)
            .write(true)
            .create(true)
            .truncate(false)
            .open(&path)
            .map_err(|error| Error::unwritable(&path, error))?;
        match try_lock(&file) {
            Ok(()) => Ok(Self { held: Some(file) }),
            Err(TryLockError::WouldBlock) => Err(Error::Input(format!(
                "{} is in use by another run",
                shown(folder)
            ))),
            Err(TryLockError::Error(error)) => {
                tracing::warn!(
                    "cannot lock {}: {error}; a second run in this folder would do the same work twice",
                    shown(&path)
                );
                Ok(Self { held: None })
            }
        }
    }

    /// Deletes the unfinished files that killed runs left in `folder`. Without a lock, a recent
    /// one may be another run's.
    pub(super) fn clear_drafts(&self, folder: &Path) -> Result<(), Error> {
        let is_old = |draft: &Path| {
            let age = fs::metadata(draft).ok()?.modified().ok()?.elapsed().ok()?;
            Some(age > ABANDONED_AFTER)
        };
        for name in files::names(folder)? {
            let draft = folder.join(&name);
            if name.starts_with(UNFINISHED)
                && (self.held.is_some() || is_old(&draft) == Some(true))
                && let Err(error) = fs::remove_file(&draft)
                && error.kind() != io::ErrorKind::NotFound
            {
                return Err(Error::unwritable(folder, error));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::io::{Read, Write};
    use std::time::SystemTime;

    use super::*;

    #[test]
    fn the_file_is_open_for_reading_and_writing_as_windows_and_nfs_demand() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join(FILE), "ab").unwrap();
        let mut file = Lock::take(folder.path()).unwrap().held.unwrap();
        let mut rest = String::new();
        file.write_all(b"c").unwrap();
        file.read_to_string(&mut rest).unwrap();
        assert_eq!(rest, "b");
    }

    #[test]
    fn without_locks_a_run_spares_the_drafts_of_another() {
        let folder = tempfile::tempdir().unwrap();
        let folder = folder.path();
        let [recent, old] = [(); 2].map(|()| files::draft_of(&folder.join("0-0.json")).unwrap());
        let long_ago = SystemTime::now() - 2 * ABANDONED_AFTER;
        old.as_file().set_modified(long_ago).unwrap();
        let no_locks = |_: &File| Err(TryLockError::Error(io::ErrorKind::Unsupported.into()));
        let lock = Lock::take_by(folder, no_locks).unwrap();
        lock.clear_drafts(folder).unwrap();
        assert!(recent.path().exists() && !old.path().exists());
        Lock::take(folder).unwrap().clear_drafts(folder).unwrap();
        assert!(!recent.path().exists());
    }
}
