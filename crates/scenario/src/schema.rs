//! The JSON Schema that the loader checks scenarios against, and ways to read it.

use std::sync::LazyLock;

use coopsim_network::Metric;
use schemars::Schema;
use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use serde_json::Value;

use crate::key_path::KeyPath;
use crate::registry::{BUILT_IN_ERRORS, LOG_DISTANCE, Registry, SATURATED};
use crate::settings::Settings;

static ANYTHING: Value = Value::Bool(true);

/// The keys, types and ranges of a scenario that may name anything in `registry`.
pub(crate) fn schema(registry: &Registry) -> Value {
    static DERIVED: LazyLock<Value> = LazyLock::new(|| {
        let settings = SchemaSettings::draft07().with(|settings| settings.inline_subschemas = true);
        let settings = settings.with_transform(RecursiveTransform(simplify));
        settings
            .into_generator()
            .into_root_schema_for::<Settings>()
            .to_value()
    });
    let mut schema = DERIVED.clone();
    let mut allow = |keys: &[&str], words: Vec<&str>| {
        for key in keys {
            let pointer = format!("/properties/{}", key.replace('.', "/properties/"));
            let pointer = pointer.replace("[]", "/items");
            let key = schema.pointer_mut(&pointer).expect("the key exists");
            key["enum"] = words.iter().copied().collect();
        }
    };
    let besides = |own: &'static str, added: Vec<_>| [vec![own], added].concat();
    allow(&["protocol"], registry.protocols.names().collect());
    allow(
        &["placement.path_loss"],
        besides(LOG_DISTANCE, registry.path_losses.names().collect()),
    );
    allow(
        &["reception.error_model"],
        besides(BUILT_IN_ERRORS, registry.error_models.names().collect()),
    );
    allow(
        &["traffic.arrivals", "traffic.flows[].arrivals"],
        besides(SATURATED, registry.traffic.names().collect()),
    );
    allow(
        &["run.precision_metrics[]", "report.figures[].metric"],
        registry.metrics().into_iter().map(Metric::name).collect(),
    );
    schema
}

fn simplify(schema: &mut Schema) {
    // Real defaults depend on other keys, so the descriptions give them.
    schema.remove("default");
    if schema
        .remove("format")
        .is_some_and(|format| format == "uint32")
        && schema.get("maximum").is_none()
    {
        schema.insert("maximum".into(), u32::MAX.into());
    }
    // An optional key of several forms has its alternatives one level down.
    if let Some(Value::Array(outer)) = schema.get_mut("anyOf") {
        *outer = outer.iter().flat_map(alternatives).cloned().collect();
    }
    if let Some(Value::Array(words)) = schema.remove("oneOf") {
        schema.insert("type".into(), "string".into());
        schema.insert(
            "enum".into(),
            words.iter().map(|word| word["const"].clone()).collect(),
        );
    }
}

/// The alternatives that `schema` allows, which is itself unless it lists some.
pub(crate) fn alternatives(schema: &Value) -> &[Value] {
    schema["anyOf"]
        .as_array()
        .map_or(std::slice::from_ref(schema), Vec::as_slice)
}

/// The schema of what lies under `segment` of a value that fits `schema`.
pub(crate) fn part<'a>(schema: &'a Value, segment: &str) -> Option<&'a Value> {
    alternatives(schema)
        .iter()
        .find_map(|schema| match &schema["additionalProperties"] {
            _ if *schema == ANYTHING => Some(&ANYTHING),
            _ if segment.parse::<usize>().is_ok() && schema.get("items").is_some() => {
                schema.get("items")
            }
            Value::Null | Value::Bool(false) => schema["properties"].get(segment),
            any_key => Some(any_key),
        })
}

/// The JSON types that one alternative allows; none means all.
pub(crate) fn types(schema: &Value) -> Vec<&str> {
    let listed = schema["type"]
        .as_array()
        .map_or(std::slice::from_ref(&schema["type"]), Vec::as_slice);
    listed.iter().filter_map(Value::as_str).collect()
}

/// Whether a value of the JSON type `name` can fit `schema`.
pub(crate) fn takes(schema: &Value, name: &str) -> bool {
    let mut all = alternatives(schema).iter().map(types);
    all.any(|types| types.is_empty() || types.contains(&name))
}

/// The keys that `schema` names.
pub(crate) fn keys(schema: &Value) -> impl Iterator<Item = (&String, &Value)> {
    schema["properties"].as_object().into_iter().flatten()
}

/// Every key and section below `schema`, the shallowest first.
pub(crate) fn all_keys(schema: &Value) -> Vec<KeyPath> {
    let (mut found, mut next) = (vec![(KeyPath::default(), schema)], 0);
    while let Some((path, schema)) = found.get(next).cloned() {
        found.extend(keys(schema).map(|(key, schema)| (path.child(key), schema)));
        next += 1;
    }
    found.into_iter().skip(1).map(|(path, _)| path).collect()
}
