//! The scenario with its defaults filled in.

use serde_json::{Map, Value};

use crate::document::number;
use crate::key_path::{KeyPath, visit_leaves};
use crate::settings::Settings;

/// What `resolve` read from `settings`, with an empty object for each key that it did not.
pub(crate) fn keys_read(settings: &Settings) -> Value {
    serde_json::to_value(settings).expect("settings are plain data")
}

/// Gathers the keys that the points of a sweep read.
pub(crate) struct Echo {
    /// Each key that some point read, with the first value that it had.
    read: Value,
    varying: Vec<KeyPath>,
}

impl Echo {
    pub(crate) fn new() -> Self {
        Self {
            read: keys_read(&Settings::default()),
            varying: Vec::new(),
        }
    }

    pub(crate) fn add(&mut self, point: &Value) {
        visit_leaves(point, &mut |path, value| match path.get(&self.read) {
            Some(earlier) if earlier == value => {}
            Some(earlier) if !is_unread(earlier) => {
                if !self.varying.contains(path) {
                    self.varying.push(path.clone());
                }
            }
            _ => _ = path.set(&mut self.read, value.clone()),
        });
    }

    /// Whether any point read the key at `path`, or a key within or above it.
    pub(crate) fn has_read(&self, path: &KeyPath) -> bool {
        match path.get(&self.read) {
            Some(value) => !is_unread(value),
            None => path.parent().is_some_and(|parent| self.has_read(&parent)),
        }
    }

    /// `given` over the defaults. A default that differs between points stays out, for writing
    /// one value would change the others.
    pub(crate) fn finish(mut self, given: &Value) -> Value {
        for path in &self.varying {
            _ = path.set(&mut self.read, Value::Object(Map::new()));
        }
        visit_leaves(given, &mut |path, value| {
            _ = path.set(&mut self.read, value.clone())
        });
        tidy(&mut self.read);
        self.read
    }
}

fn is_unread(value: &Value) -> bool {
    value
        .as_object()
        .is_some_and(|entries| entries.values().all(is_unread))
}

/// Drops what was not read, and writes whole numbers as such.
fn tidy(value: &mut Value) {
    match value {
        Value::Object(entries) => {
            entries.retain(|_, value| !is_unread(value));
            entries.values_mut().for_each(tidy);
        }
        Value::Number(float) if float.is_f64() => {
            *value = number(float.as_f64().unwrap_or_default())
        }
        _ => {}
    }
}
