//! One key, which knows whether anything has read it.

use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A key's value, if it was given. Serialising yields what was read, defaults included, and an
/// empty object for the rest; so results echo exactly what a network was built from.
#[derive(Clone, Debug)]
pub(crate) struct Setting<T> {
    value: Option<T>,
    is_read: bool,
}

impl<T: Clone> Setting<T> {
    /// The given value, or else `default`.
    pub(crate) fn or(&mut self, default: T) -> T {
        self.is_read = true;
        self.value.get_or_insert(default).clone()
    }

    /// Whether the key has a value. Asking does not count as reading it.
    pub(crate) fn is_given(&self) -> bool {
        self.value.is_some()
    }

    /// The given value of a key that has no default.
    pub(crate) fn given(&mut self) -> Option<T> {
        self.is_read = true;
        self.value.clone()
    }
}

impl<T: Default> Setting<T> {
    /// Lets `read` use the value, and add the defaults that only it knows.
    pub(crate) fn fill<R>(&mut self, read: impl FnOnce(&mut T) -> R) -> R {
        self.is_read = true;
        read(self.value.get_or_insert_default())
    }
}

impl<T> Default for Setting<T> {
    fn default() -> Self {
        Self {
            value: None,
            is_read: false,
        }
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Setting<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self {
            value: Some(T::deserialize(deserializer)?),
            is_read: false,
        })
    }
}

impl<T: Serialize> Serialize for Setting<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match &self.value {
            Some(value) if self.is_read => value.serialize(serializer),
            _ => serializer.serialize_map(Some(0))?.end(),
        }
    }
}

impl<T: JsonSchema> JsonSchema for Setting<T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        T::schema_name()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        T::json_schema(generator)
    }
}
