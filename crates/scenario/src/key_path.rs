//! The address of a value within a scenario.

use std::fmt;

use serde_json::{Map, Value};

/// Keys and list positions, from the top.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct KeyPath(Vec<String>);

impl KeyPath {
    /// Reads `a.b[2].c`; `a.b.2.c` means the same.
    pub(crate) fn parse(text: &str) -> Self {
        Self(
            text.replace(']', "")
                .split(['.', '['])
                .map(str::to_owned)
                .collect(),
        )
    }

    pub(crate) fn segments(&self) -> &[String] {
        &self.0
    }

    pub(crate) fn child(&self, segment: impl ToString) -> Self {
        Self([&self.0[..], &[segment.to_string()]].concat())
    }

    pub(crate) fn push(&mut self, segment: String) {
        self.0.push(segment);
    }

    pub(crate) fn pop(&mut self) {
        self.0.pop();
    }

    /// The way on from `prefix`, if this path begins with it.
    pub(crate) fn below(&self, prefix: &Self) -> Option<Self> {
        Some(Self(self.0.strip_prefix(&prefix.0[..])?.to_vec()))
    }

    pub(crate) fn parent(&self) -> Option<Self> {
        Some(Self(self.0.split_last()?.1.to_vec()))
    }

    pub(crate) fn starts_with(&self, prefix: &Self) -> bool {
        self.0.starts_with(&prefix.0)
    }

    /// Whether setting one of the two would change the other.
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        self.starts_with(other) || other.starts_with(self)
    }

    pub(crate) fn get<'a>(&self, root: &'a Value) -> Option<&'a Value> {
        self.0.iter().try_fold(root, |value, segment| match value {
            Value::Array(items) => items.get(segment.parse::<usize>().ok()?),
            _ => value.get(segment),
        })
    }

    pub(crate) fn get_mut<'a>(&self, root: &'a mut Value) -> Option<&'a mut Value> {
        self.0.iter().try_fold(root, |value, segment| match value {
            Value::Array(items) => items.get_mut(segment.parse::<usize>().ok()?),
            _ => value.get_mut(segment),
        })
    }

    /// Sets the value, adding the objects above it. Lists do not grow.
    pub(crate) fn set(&self, root: &mut Value, new: Value) -> Result<(), String> {
        let mut value = root;
        for (depth, segment) in self.0.iter().enumerate() {
            let above = || Self(self.0[..depth].to_vec());
            value = match (value, segment.parse::<usize>()) {
                (Value::Array(items), Ok(index)) if index < items.len() => &mut items[index],
                (Value::Object(entries), Err(_)) => entries
                    .entry(segment)
                    .or_insert_with(|| Value::Object(Map::new())),
                (_, Ok(index)) => {
                    return Err(format!(
                        "`{}` is not a list with a position {index}",
                        above()
                    ));
                }
                _ => return Err(format!("`{}` has no keys", above())),
            };
        }
        *value = new;
        Ok(())
    }

    pub(crate) fn remove(&self, root: &mut Value) {
        if let Some(Value::Object(entries)) = self.parent().and_then(|parent| parent.get_mut(root))
        {
            entries.shift_remove(&self.0[self.0.len() - 1]);
        }
    }
}

impl fmt::Display for KeyPath {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (depth, segment) in self.0.iter().enumerate() {
            match segment.parse::<usize>() {
                _ if depth == 0 => write!(out, "{segment}")?,
                Ok(index) => write!(out, "[{index}]")?,
                Err(_) => write!(out, ".{segment}")?,
            }
        }
        Ok(())
    }
}

/// Calls `visit` for every value that is not an object, with its path. Lists count as one value.
pub(crate) fn visit_leaves(value: &Value, visit: &mut impl FnMut(&KeyPath, &Value)) {
    fn descend(value: &Value, path: &mut KeyPath, visit: &mut impl FnMut(&KeyPath, &Value)) {
        let Value::Object(entries) = value else {
            return visit(path, value);
        };
        for (key, value) in entries {
            path.push(key.clone());
            descend(value, path, visit);
            path.pop();
        }
    }
    descend(value, &mut KeyPath::default(), visit);
}
