//! The schema for editors: the loader's own, and what the loader allows or refuses besides.

use serde_json::{Map, Value, json};

use crate::names::NAMED_LISTS;
use crate::registry::Registry;
use crate::schema::{self, alternatives};
use crate::suggest::{self, SEPARATORS};
use crate::sweep::STUDY_KEYS;

/// Between the parts of a key path, which may be written `a.2.b` or `a[2].b`.
const JOINT: &str = r"\]?[.\[]";
const ANY_KEY: &str = r"[^.\[,]*";
const POSITION: &str = "[0-9]+";

/// The JSON Schema of a scenario that may name anything in `registry`.
pub fn schema(registry: &Registry) -> Value {
    let mut root = schema::schema(registry);
    let mut sweep = Sweep::default();
    for (key, of_key) in schema::keys(&root).filter(|(key, _)| !STUDY_KEYS.contains(&key.as_str()))
    {
        sweep.add(of_key, &format!("#/properties/{key}"), key, Some(key));
    }
    let section = &mut root["properties"]["sweep"];
    let values = std::mem::replace(&mut section["additionalProperties"], false.into());
    section["properties"] = sweep.plain.into();
    let key = format!("({})", sweep.keys.join("|"));
    let rows = json!({ "type": "array", "minItems": 1, "items": { "type": "array" } });
    sweep.patterns.insert(format!("^({key} *, *)+{key}$"), rows);
    section["patternProperties"] = sweep.patterns.into();
    root["definitions"] = json!({ "range": values["anyOf"][1], "values": values });
    spell_out(&mut root);
    // No standard covers these two; they are those of VS Code's JSON language server.
    root["allowComments"] = true.into();
    root["allowTrailingCommas"] = true.into();
    root
}

/// The keys that can be swept.
#[derive(Default)]
struct Sweep {
    /// Those without a list position, which an editor can offer.
    plain: Map<String, Value>,
    /// All of them, with the values that they take.
    patterns: Map<String, Value>,
    /// A pattern for each, of which keys that move together are made.
    keys: Vec<String>,
}

impl Sweep {
    /// Adds the key whose `schema` lies at `pointer`, and all below it.
    fn add(&mut self, schema: &Value, pointer: &str, pattern: &str, plain: Option<&str>) {
        let values = json!({ "$ref": "#/definitions/values" });
        if *schema == true {
            self.patterns.insert(format!("^{pattern}[^,]*$"), values);
            self.keys.push(format!("{pattern}[^,]*"));
            return;
        }
        if let Some(plain) = plain {
            let description = schema.get("description").cloned().unwrap_or("".into());
            self.plain
                .insert(plain.into(), json!({ "description": description }));
        }
        let value = json!({ "$ref": pointer });
        let start = json!({ "from": value });
        let range = json!({ "allOf": [{ "$ref": "#/definitions/range" }], "properties": start });
        self.patterns.insert(
            format!(r"^{pattern}\]?$"),
            json!({ "allOf": [values], "items": { "anyOf": [value, range] }, "properties": start }),
        );
        self.keys.push(format!(r"{pattern}\]?"));
        let has_names = NAMED_LISTS.iter().any(|(list, _)| plain == Some(list));
        let item = if has_names { ANY_KEY } else { POSITION };
        for (index, form) in alternatives(schema).iter().enumerate() {
            let pointer = match schema.get("anyOf") {
                Some(_) => format!("{pointer}/anyOf/{index}"),
                None => pointer.into(),
            };
            for (key, part) in schema::keys(form) {
                let plain = plain.map(|plain| format!("{plain}.{key}"));
                let pointer = format!("{pointer}/properties/{key}");
                self.add(
                    part,
                    &pointer,
                    &format!("{pattern}{JOINT}{key}"),
                    plain.as_deref(),
                );
            }
            for (keyword, segment) in [("items", item), ("additionalProperties", ANY_KEY)] {
                if let Some(part) = form.get(keyword).filter(|part| **part != false) {
                    let pointer = format!("{pointer}/{keyword}");
                    self.add(part, &pointer, &format!("{pattern}{JOINT}{segment}"), None);
                }
            }
        }
    }
}

/// Says what goes without saying in the loader: any spelling of a word, and 64 bits at most.
fn spell_out(schema: &mut Value) {
    match schema {
        Value::Array(items) => items.iter_mut().for_each(spell_out),
        Value::Object(entries) => entries.values_mut().for_each(spell_out),
        _ => {}
    }
    if schema::types(schema).contains(&"integer") && schema.get("maximum").is_none() {
        schema["maximum"] = u64::MAX.into();
    }
    if let Some(Value::Array(words)) = schema
        .as_object_mut()
        .and_then(|keys| keys.shift_remove("enum"))
    {
        let names: Vec<_> = words.iter().filter_map(Value::as_str).collect();
        let spellings: Vec<_> = names.iter().map(|word| spellings(word)).collect();
        schema["pattern"] = format!("^[{SEPARATORS}]*({})$", spellings.join("|")).into();
        schema["patternErrorMessage"] = format!("Choose from {}.", names.join(", ")).into();
        // An editor offers the words of the first, and the second lets the pattern decide.
        schema["anyOf"] = json!([{ "enum": names }, {}]);
    }
}

/// A pattern for all that [`suggest::bare`] makes the same as `word`.
fn spellings(word: &str) -> String {
    let letter = |c: char| match c {
        _ if r"\^$.|?*+()[]{}".contains(c) => format!(r"\{c}"),
        _ if c.is_lowercase() => format!("[{c}{}]", c.to_uppercase()),
        _ => c.into(),
    };
    let bare = suggest::bare(word);
    bare.chars()
        .map(|c| format!("{}[{SEPARATORS}]*", letter(c)))
        .collect()
}
