//! Names that protocols give to their frame kinds and metrics.

use std::collections::BTreeMap;
use std::sync::Mutex;

/// Bounds the memory that a damaged file can make [`Interner`] keep.
const MOST_NAMES: usize = 4096;

/// Whether `name` is fit for a key, a column and a file: 1 to 64 of a–z, 0–9 and `_`.
pub fn is_plain_name(name: &str) -> bool {
    let is_plain = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '_';
    (1..=64).contains(&name.len()) && name.chars().all(is_plain)
}

/// Gives what a file names the lifetime of a constant, as the protocol that wrote it had.
pub(crate) struct Interner<T: 'static>(Mutex<BTreeMap<&'static str, &'static T>>);

impl<T> Interner<T> {
    pub(crate) const fn new() -> Self {
        Self(Mutex::new(BTreeMap::new()))
    }

    /// The one value for `name`; `None` if that is not plain, or one too many.
    pub(crate) fn get(&self, name: &str, make: fn(&'static str) -> T) -> Option<&'static T> {
        let mut known = self.0.lock().ok()?;
        if !known.contains_key(name) && is_plain_name(name) && known.len() < MOST_NAMES {
            let name: &'static str = name.to_owned().leak();
            known.insert(name, Box::leak(Box::new(make(name))));
        }
        known.get(name).copied()
    }
}
