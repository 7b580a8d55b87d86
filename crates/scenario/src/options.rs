//! Reads the options of a part from another crate into that part's own type.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use crate::error::{Problem, shortened};
use crate::key_path::KeyPath;
use crate::suggest;

/// Reads `options`, which stand at the key `section`, and fills in their defaults.
pub(crate) fn read<T: Serialize + DeserializeOwned>(
    options: &mut Map<String, Value>,
    section: &str,
) -> Result<T, Problem> {
    let given = Value::Object(options.clone());
    let invalid =
        |error: serde_json::Error| Problem::with(section, format!("is not valid: {error}"));
    let read = parse::<T>(&given).map_err(invalid)?;
    let filled = serde_json::to_value(&read).map_err(invalid)?;

    // A key that does not come back may have another name too, or be left out when it is empty.
    // It is unknown only if nonsense in its place makes no difference.
    let mut missing = Vec::new();
    list_missing(&given, &filled, &KeyPath::default(), &mut missing);
    for path in missing {
        let mut spoilt = given.clone();
        if let Some(value) = path.get_mut(&mut spoilt) {
            *value = json!([[{ "?": null }]]);
        }
        let outcome = parse::<T>(&spoilt).and_then(serde_json::to_value);
        if outcome.is_ok_and(|outcome| outcome == filled) {
            return Err(unknown_key(section, &path, &filled));
        }
    }
    *options = filled.as_object().cloned().unwrap_or_default();
    Ok(read)
}

/// A part without options is a unit struct, which is read from null.
fn parse<T: DeserializeOwned>(options: &Value) -> Result<T, serde_json::Error> {
    T::deserialize(options).or_else(|error| T::deserialize(Value::Null).map_err(|_| error))
}

/// Lists the keys, at any depth, that are in `given` and not in `filled`.
fn list_missing(given: &Value, filled: &Value, path: &KeyPath, missing: &mut Vec<KeyPath>) {
    match given {
        Value::Object(entries) => {
            for (key, value) in entries {
                match filled.get(key) {
                    Some(filled) => list_missing(value, filled, &path.child(key), missing),
                    None => missing.push(path.child(key)),
                }
            }
        }
        Value::Array(items) => {
            for (index, item) in items.iter().enumerate() {
                list_missing(item, &filled[index], &path.child(index), missing);
            }
        }
        _ => {}
    }
}

fn unknown_key(section: &str, path: &KeyPath, filled: &Value) -> Problem {
    let siblings = path
        .parent()
        .and_then(|parent| parent.get(filled)?.as_object());
    let known: Vec<_> = siblings
        .into_iter()
        .flat_map(Map::keys)
        .map(String::as_str)
        .collect();
    let whole =
        (path.segments().iter()).fold(KeyPath::parse(section), |whole, key| whole.child(key));
    let help = match path.segments().last() {
        Some(key) if !known.is_empty() => suggest::for_word(key, &known),
        _ => "there are no options here".into(),
    };
    let message = format!("unknown key `{}`", shortened(&whole.to_string()));
    Problem::new(whole, message).in_key().help(help)
}
