//! Shorthands for declaring keys.

/// Declares a section: an object of optional keys and no others.
macro_rules! section {
    ($(#[$attribute:meta])* $name:ident { $($(#[$key_attribute:meta])* $key:ident: $type:ty,)* }) => {
        #[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
        #[serde(default, deny_unknown_fields)]
        $(#[$attribute])*
        pub(crate) struct $name { $($(#[$key_attribute])* pub(crate) $key: $type,)* }
    };
}

/// Declares a set of words. Scenarios may write them in any letter case.
macro_rules! choice {
    ($name:ident { $($(#[$attribute:meta])* $word:ident),* }) => {
        #[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
        #[serde(rename_all = "snake_case")]
        pub(crate) enum $name { $($(#[$attribute])* $word),* }
    };
}
pub(super) use {choice, section};
