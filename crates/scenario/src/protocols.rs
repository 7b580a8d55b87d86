//! The protocols that a scenario may name.

use std::sync::Arc;

use coopsim_protocol::{Builtin, Protocol};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use crate::error::{Problem, shortened};
use crate::key_path::KeyPath;
use crate::suggest;

type Options = Map<String, Value>;
/// Builds a protocol from its options, and fills in their defaults.
type Build = fn(&mut Options) -> Result<Arc<dyn Protocol>, Problem>;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Entry {
    Builtin(Builtin),
    Added(Build),
}

/// The protocols that a scenario may name. The default holds the built-in ones.
#[derive(Clone, Debug)]
pub struct Protocols {
    entries: Vec<(String, Entry)>,
}

impl Default for Protocols {
    fn default() -> Self {
        use Builtin::{Arq, Carq, Dcf, Nccarq};
        let builtin = [
            ("nccarq", Nccarq),
            ("carq", Carq),
            ("arq", Arq),
            ("dcf", Dcf),
        ];
        Self {
            entries: builtin
                .map(|(name, protocol)| (name.into(), Entry::Builtin(protocol)))
                .into(),
        }
    }
}

impl Protocols {
    /// Adds `P` under `name`. A scenario's `protocol_options` are deserialised into it, so its
    /// fields can be set and swept like any other key.
    ///
    /// # Panics
    /// If `name` is taken.
    pub fn with<P: Protocol + Serialize + DeserializeOwned + 'static>(
        mut self,
        name: &str,
    ) -> Self {
        let is_taken = self
            .names()
            .any(|taken| suggest::bare(taken) == suggest::bare(name));
        assert!(!is_taken, "there already is a protocol called {name}");
        self.entries.push((name.into(), Entry::Added(build::<P>)));
        self
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|(name, _)| name.as_str())
    }

    pub(crate) fn named(&self, name: &str) -> Option<Entry> {
        self.entries
            .iter()
            .find(|(known, _)| known == name)
            .map(|(_, entry)| *entry)
    }
}

fn build<P: Protocol + Serialize + DeserializeOwned + 'static>(
    options: &mut Options,
) -> Result<Arc<dyn Protocol>, Problem> {
    let section = KeyPath::parse("protocol_options");
    let invalid =
        |error: serde_json::Error| Problem::at(section.clone(), format!("is not valid: {error}"));
    // A protocol without options is a unit struct, which is read from null.
    let protocol = P::deserialize(Value::Object(options.clone()))
        .or_else(|error| P::deserialize(Value::Null).map_err(|_| invalid(error)))?;
    let filled = serde_json::to_value(&protocol)
        .map_err(invalid)?
        .as_object()
        .cloned()
        .unwrap_or_default();
    if let Some(unknown) = options.keys().find(|key| !filled.contains_key(*key)) {
        let known: Vec<_> = filled.keys().map(String::as_str).collect();
        let help = if known.is_empty() {
            "this protocol has no options".into()
        } else {
            suggest::for_word(unknown, &known)
        };
        let message = format!("unknown key `{section}.{}`", shortened(unknown));
        return Err(Problem::new(section.child(unknown), message)
            .in_key()
            .help(help));
    }
    *options = filled;
    Ok(Arc::new(protocol))
}
