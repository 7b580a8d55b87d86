//! Checks keys, types and ranges against the schema.
//!
//! A general validator would say only that a value does not fit. This walk knows the few keywords
//! that the derived schema uses, so it can say what would, and put words into their own case.

use serde_json::Value;

use crate::error::{Problem, shortened};
use crate::key_path::KeyPath;
use crate::{key_advice, schema, suggest};

/// More would scroll the first out of sight.
const MOST_PROBLEMS: usize = 8;

pub(crate) struct Shape<'a> {
    root: &'a Value,
    problems: Vec<Problem>,
}

impl<'a> Shape<'a> {
    pub(crate) fn new(root: &'a Value) -> Self {
        Self {
            root,
            problems: Vec::new(),
        }
    }

    pub(crate) fn finish(self) -> Result<(), Vec<Problem>> {
        if self.problems.is_empty() {
            Ok(())
        } else {
            Err(self.problems)
        }
    }

    /// The schema of the key at `path`.
    pub(crate) fn of_key(&self, path: &KeyPath) -> Result<&'a Value, Problem> {
        let (mut schema, mut above) = (self.root, KeyPath::default());
        for segment in path.segments() {
            schema = schema::part(schema, segment)
                .ok_or_else(|| self.unknown_key(&above, schema, segment))?;
            above = above.child(segment);
        }
        Ok(schema)
    }

    /// Checks `value`, which is meant for the key at `path`.
    pub(crate) fn check(&mut self, value: &mut Value, schema: &Value, path: &KeyPath) {
        if self.problems.len() >= MOST_PROBLEMS {
            return;
        }
        let Some(fitting) = schema::alternatives(schema)
            .iter()
            .find(|schema| has_type(value, schema))
        else {
            let problem = mismatch(path, &expectation(schema), value);
            return self
                .problems
                .push(match value.as_str().filter(|text| is_literal(text)) {
                    Some(text) => problem.help(format!("write {text} without quotes")),
                    None => problem,
                });
        };
        match value {
            Value::Number(_) if !is_within(value.as_f64(), fitting, "minimum", "maximum") => {
                self.problems
                    .push(mismatch(path, &expectation(fitting), value));
            }
            Value::String(_) => self.check_text(value, fitting, schema, path),
            Value::Array(items)
                if !is_within(Some(items.len() as f64), fitting, "minItems", "maxItems") =>
            {
                let complaint =
                    format!("must be {}, but has {}", expectation(fitting), items.len());
                self.problems.push(Problem::at(path.clone(), complaint));
            }
            Value::Array(items) => {
                for (index, item) in items.iter_mut().enumerate() {
                    self.check(item, &fitting["items"], &path.child(index));
                }
            }
            Value::Object(_) if !schema::types(fitting).is_empty() => {
                self.check_object(value, fitting, path)
            }
            _ => {}
        }
    }

    /// `schema` is the one of `all` alternatives that takes text.
    fn check_text(&mut self, value: &mut Value, schema: &Value, all: &Value, path: &KeyPath) {
        let (text, words) = (value.as_str().unwrap_or_default(), words(schema));
        if !is_within(
            Some(text.chars().count() as f64),
            schema,
            "minLength",
            "maxLength",
        ) {
            let complaint = format!("must be at most {} characters long", schema["maxLength"]);
            self.problems.push(Problem::at(path.clone(), complaint));
        } else if let Some(word) = words
            .iter()
            .find(|word| suggest::bare(word) == suggest::bare(text))
        {
            *value = (*word).into();
        } else if !words.is_empty() {
            let problem = mismatch(path, &expectation(all), value);
            self.problems
                .push(match suggest::closest(text, words.iter(), |word| word) {
                    Some(meant) => problem.help(format!("did you mean `{meant}`?")),
                    None => problem,
                });
        }
    }

    fn check_object(&mut self, value: &mut Value, schema: &Value, path: &KeyPath) {
        let before = self.problems.len();
        for (key, value) in value.as_object_mut().into_iter().flatten() {
            match schema::part(schema, key) {
                _ if self.problems.len() >= MOST_PROBLEMS => return,
                Some(part) => self.check(value, part, &path.child(key)),
                None => self.problems.push(self.unknown_key(path, schema, key)),
            }
        }
        let mut required = schema["required"]
            .as_array()
            .into_iter()
            .flatten()
            .filter_map(Value::as_str);
        // A key that is missing because it is misspelt has been reported already.
        if let Some(key) = required
            .find(|key| value.get(key).is_none())
            .filter(|_| self.problems.len() == before)
        {
            self.problems
                .push(Problem::at(path.clone(), format!("needs the key `{key}`")));
        }
    }

    fn unknown_key(&self, parent: &KeyPath, section: &Value, key: &str) -> Problem {
        let path = parent.child(key);
        let message = format!("unknown key `{}`", shortened(&path.to_string()));
        Problem::new(path, message)
            .in_key()
            .help(key_advice::for_key(
                self.root,
                parent,
                section,
                &shortened(key),
            ))
    }
}

fn is_literal(text: &str) -> bool {
    matches!(
        serde_json::from_str(text),
        Ok(Value::Number(_) | Value::Bool(_) | Value::Null)
    )
}

const NETWORK_SECTIONS: [&str; 6] = ["channel", "reception", "traffic", "phy", "mac", "energy"];

fn mismatch(path: &KeyPath, expected: &str, value: &Value) -> Problem {
    let found = match value {
        Value::Array(_) => "a list".into(),
        Value::Object(_) => "an object".into(),
        _ => shortened(&value.to_string()),
    };
    if path.segments().is_empty() {
        return Problem::new(
            path.clone(),
            format!("a scenario must be {expected}, not {found}"),
        );
    }
    let problem = Problem::at(path.clone(), format!("must be {expected}, not {found}"));
    let is_sweepable = match path.segments() {
        [key] => key == "relays" || key == "stations",
        [section, _] => NETWORK_SECTIONS.contains(&section.as_str()),
        _ => false,
    };
    if value.is_array() && is_sweepable {
        problem.help(key_advice::for_list(path))
    } else {
        problem
    }
}

fn has_type(value: &Value, schema: &Value) -> bool {
    let types = schema::types(schema);
    let fits = |name: &&str| match value {
        Value::Null => *name == "null",
        Value::Bool(_) => *name == "boolean",
        Value::Number(number) => *name == "number" || (*name == "integer" && !number.is_f64()),
        Value::String(_) => *name == "string",
        Value::Array(_) => *name == "array",
        Value::Object(_) => *name == "object",
    };
    types.is_empty() || types.iter().any(fits)
}

fn is_within(value: Option<f64>, schema: &Value, least: &str, most: &str) -> bool {
    let range =
        schema[least].as_f64().unwrap_or(f64::MIN)..=schema[most].as_f64().unwrap_or(f64::MAX);
    value.is_some_and(|value| range.contains(&value))
}

fn words(schema: &Value) -> Vec<&str> {
    schema["enum"]
        .as_array()
        .into_iter()
        .flatten()
        .filter_map(Value::as_str)
        .collect()
}

/// What fits `schema`, in words.
fn expectation(schema: &Value) -> String {
    let one = |schema: &Value, name: &str| {
        let bounds = |least: &str, most: &str| match (schema[least].as_f64(), schema[most].as_f64())
        {
            (Some(least), Some(most)) if least == most => format!(" of {least}"),
            (Some(least), Some(most)) => format!(" from {least} to {most}"),
            (Some(least), None) => format!(" of at least {least}"),
            (None, Some(most)) => format!(" of at most {most}"),
            (None, None) => String::new(),
        };
        match name {
            "string" if schema.get("enum").is_some() => {
                format!("one of {}", words(schema).join(", "))
            }
            "string" => "text in quotes".into(),
            "integer" => format!("a whole number{}", bounds("minimum", "maximum")),
            "number" => format!("a number{}", bounds("minimum", "maximum")),
            "boolean" => "true or false".into(),
            "array" => match bounds("minItems", "maxItems") {
                length if length.is_empty() => "a list".into(),
                length => format!("a list with a length{length}"),
            },
            "object" => "an object in { }".into(),
            other => other.into(),
        }
    };
    let all = schema::alternatives(schema).iter();
    let all = all.flat_map(|schema| {
        schema::types(schema)
            .into_iter()
            .map(move |name| one(schema, name))
    });
    all.collect::<Vec<_>>().join(" or ")
}
