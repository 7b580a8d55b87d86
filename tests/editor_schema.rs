//! An editor that follows the schema flags what the loader refuses for its shape, and nothing that
//! it accepts.

use std::cell::RefCell;
use std::collections::HashMap;

use coopsim::Scenario;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use regex_lite::Regex;
use serde_json::{Value, json};

use crate::generated;
use crate::support::*;

/// JSON Schema's draft 7, as far as the schema uses it. It shares no code with the loader.
struct Editor {
    root: Value,
    patterns: RefCell<HashMap<String, Regex>>,
}

impl Editor {
    fn new() -> Self {
        Self {
            root: serde_json::from_str(&Desk::with(&Value::Null).output("schema")).unwrap(),
            patterns: RefCell::default(),
        }
    }

    fn passes(&self, scenario: &Value) -> bool {
        self.fits(scenario, &self.root)
    }

    fn matches(&self, pattern: &str, text: &str) -> bool {
        let mut patterns = self.patterns.borrow_mut();
        let compiled = patterns.entry(pattern.into());
        compiled
            .or_insert_with(|| Regex::new(pattern).unwrap())
            .is_match(text)
    }

    fn fits(&self, value: &Value, schema: &Value) -> bool {
        let Some(keywords) = schema.as_object() else {
            return *schema != false;
        };
        let characters = value.as_str().map(|text| text.chars().count() as f64);
        let items = value.as_array().map(|items| items.len() as f64);
        let mut keys = value.as_object().into_iter().flatten();
        keys.all(|(key, part)| self.fits_key(key, part, schema))
            && keywords.iter().all(|(keyword, rule)| {
                let mut listed = rule
                    .as_array()
                    .map_or(std::slice::from_ref(rule), |list| list)
                    .iter();
                let at_least = |size: Option<f64>| size.is_none() || size >= rule.as_f64();
                let at_most = |size: Option<f64>| size <= rule.as_f64();
                match (keyword.as_str(), rule.as_str().unwrap_or_default()) {
                    ("$ref", target) => self.fits(value, self.root.pointer(&target[1..]).unwrap()),
                    ("pattern", pattern) => value
                        .as_str()
                        .is_none_or(|text| self.matches(pattern, text)),
                    ("type", _) => listed.any(|name| has_type(value, name.as_str().unwrap())),
                    ("enum", _) => listed.any(|word| word == value),
                    ("anyOf", _) => listed.any(|form| self.fits(value, form)),
                    ("allOf", _) => listed.all(|form| self.fits(value, form)),
                    ("required", _) => {
                        !value.is_object()
                            || listed.all(|key| value.get(key.as_str().unwrap()).is_some())
                    }
                    ("items", _) => value
                        .as_array()
                        .into_iter()
                        .flatten()
                        .all(|item| self.fits(item, rule)),
                    ("minimum", _) => at_least(value.as_f64()),
                    ("maximum", _) => at_most(value.as_f64()),
                    ("minItems", _) => at_least(items),
                    ("maxItems", _) => at_most(items),
                    ("maxLength", _) => at_most(characters),
                    ("properties" | "patternProperties" | "additionalProperties", _) => true,
                    (
                        "$schema" | "title" | "description" | "definitions" | "patternErrorMessage",
                        _,
                    ) => true,
                    ("allowComments" | "allowTrailingCommas", _) => true,
                    (unknown, _) => panic!("the schema uses `{unknown}`"),
                }
            })
    }

    fn fits_key(&self, key: &str, value: &Value, schema: &Value) -> bool {
        let patterns = schema["patternProperties"]
            .as_object()
            .into_iter()
            .flatten();
        let matching = patterns.filter(|(pattern, _)| self.matches(pattern, key));
        let mut rules: Vec<_> = matching
            .map(|(_, rule)| rule)
            .chain(schema["properties"].get(key))
            .collect();
        if rules.is_empty() {
            rules.extend(schema.get("additionalProperties"));
        }
        rules.into_iter().all(|rule| self.fits(value, rule))
    }
}

fn has_type(value: &Value, name: &str) -> bool {
    match value {
        Value::Null => name == "null",
        Value::Bool(_) => name == "boolean",
        Value::Number(number) => {
            name == "number" || (name == "integer" && number.as_f64().unwrap().fract() == 0.0)
        }
        Value::String(_) => name == "string",
        Value::Array(_) => name == "array",
        Value::Object(_) => name == "object",
    }
}

/// Whether `message` is about a key, a type or a range, rather than about how keys go together.
fn is_about_shape(message: &str) -> bool {
    let first = message.lines().next().unwrap();
    let marks = [
        "unknown key",
        ", not ",
        ", but has ",
        "characters long",
        "needs the key",
        "cannot be swept",
    ];
    // Which options there are depends on the protocol or the model that is named.
    marks.iter().any(|mark| first.contains(mark))
        && !first.contains("_options")
        && !first.contains("does not apply")
}

#[track_caller]
fn assert_agree(editor: &Editor, scenario: &Value) -> bool {
    let passes = editor.passes(scenario);
    match Scenario::from_json(&scenario.to_string()).map_err(|error| error.to_string()) {
        Ok(_) => assert!(passes, "only the loader accepts {scenario}"),
        Err(message) => assert!(
            !passes || !is_about_shape(&message),
            "only the editor accepts {scenario}\n{message}"
        ),
    }
    passes
}

/// The JSON pointer to every value below `value`.
fn pointers(value: &Value, above: &str) -> Vec<String> {
    let parts: Vec<(String, &Value)> = match value {
        Value::Array(items) => (0..)
            .map(|index: usize| index.to_string())
            .zip(items)
            .collect(),
        Value::Object(keys) => keys.iter().map(|(key, part)| (key.clone(), part)).collect(),
        _ => Vec::new(),
    };
    let below = |(segment, part)| {
        let pointer = format!("{above}/{segment}");
        [pointers(part, &pointer), vec![pointer]].concat()
    };
    parts.into_iter().flat_map(below).collect()
}

/// Respells or replaces one value of `scenario`, sweeps it, or both.
fn edit(mut scenario: Value, random: &mut Random) -> Value {
    let others =
        json!([null, true, -1, 0, 0.5, 3.0, 1e20, "", "Auto", "log", [], [1, 2], {}, { "x": 1 }]);
    let pointer = pointers(&scenario, "").choose(random).unwrap().clone();
    let place = scenario.pointer_mut(&pointer).unwrap();
    let value = match (place.as_str(), random.random_range(0..4)) {
        (Some(word), 0) => word.to_uppercase().into(),
        (Some(word), 1) => format!(" {}", word.replace('_', "-").replace('a', "_A")).into(),
        (_, 2) => place.clone(),
        _ => others.as_array().unwrap().choose(random).unwrap().clone(),
    };
    if pointer.starts_with("/sweep/") && pointer.ends_with("/to") {
        // A schema cannot work out the values of a range beyond its first.
    } else if random.random_bool(0.5) {
        *place = value;
    } else {
        let mut key = pointer[1..].replace('/', ".");
        match random.random_range(0..6) {
            0 => key = key.replace(".0", "[0]").replace(".1", "[1]"),
            1 => key += *["s", ".0", ".x"].choose(random).unwrap(),
            _ => {}
        }
        scenario["sweep"] = match random.random_bool(0.8) {
            true => json!({ key: [value] }),
            false => json!({ key: { "from": value, "to": value } }),
        };
    }
    scenario
}

#[test]
fn the_schema_and_the_loader_agree_on_edited_scenarios() {
    let (editor, mut random, mut passed) = (Editor::new(), Random::seed_from_u64(1), 0);
    for number in 0..40 {
        let scenario = generated::scenario(number);
        assert!(assert_agree(&editor, &scenario));
        for _ in 0..15 {
            passed += u32::from(assert_agree(&editor, &edit(scenario.clone(), &mut random)));
        }
    }
    assert!((150..450).contains(&passed), "{passed} of 600 passed");
}

#[test]
fn letter_case_comments_and_sweep_keys() {
    let editor = Editor::new();
    assert!(editor.root["allowComments"] == true && editor.root["allowTrailingCommas"] == true);
    let flows = json!([{ "from": "S1", "to": "S2", "arrivals": null }]);
    for (scenario, is_valid) in [
        (
            json!({ "protocol": "NCCARQ", "reception": { "modulation": "16QAM" } }),
            true,
        ),
        (
            json!({ "protocol": "dcf", "traffic": { "flows": flows }, "sweep": { "traffic.flows[0].via": ["AUTO"] } }),
            true,
        ),
        (
            json!({ "protocol": "aloha", "sweep": { "protocol_options.slotted": [true] } }),
            true,
        ),
        (
            json!({ "sweep": { "relays": [1, { "from": 2, "to": 4 }] } }),
            true,
        ),
        (json!({ "sweep": { "relays": [1, { "from": 2 }] } }), false),
        (json!({ "sweep": { "relays, run.seed": [[1, 2]] } }), true),
        (json!({ "sweep": { "relays,run.sed": [[1, 2]] } }), false),
        (
            json!({ "protocol": "dcf", "traffic": { "flows": flows }, "sweep": { "traffic.flows.S1->S2.via": ["auto"] } }),
            true,
        ),
        (json!({ "phy": { "preset": "802x11a" } }), false),
        (json!({ "run": { "seed": 1e20 } }), false),
        (json!({ "sweep": { "channel.sigma": [2] } }), false),
        (json!({ "sweep": { "name": ["a"] } }), false),
        (json!({ "sweep": { "relays": [1.5] } }), false),
        (
            json!({ "sweep": { "relays": { "from": -1, "to": 3 } } }),
            false,
        ),
    ] {
        assert_eq!(assert_agree(&editor, &scenario), is_valid, "{scenario}");
    }
    for (name, scenario) in ["scenarios", "scenarios/paper", "scenarios/study"]
        .into_iter()
        .flat_map(scenarios_in)
    {
        assert!(editor.passes(&scenario), "{name}");
    }
}
