//! Short stand-ins for swept values that are lists or sections, such as positions.

use std::collections::HashSet;

use serde_json::Value;

use super::labels::Label;

const LONGEST_TEXT: usize = 24;

/// The label of `key`, and what stands for each of its distinct `values`. For lists that is the
/// first that tells them apart of: the one entry that changes, their text, their lengths, and numbers.
pub(super) fn simplified(key: &str, values: &[&Value], scenario: &Value) -> (Label, Vec<Value>) {
    let label = Label::of(key, scenario);
    if !values
        .iter()
        .any(|value| value.is_array() || value.is_object())
    {
        return (label, values.iter().copied().cloned().collect());
    }
    if let Some((path, changing)) = only_change(key, values) {
        return (Label::of(&path, scenario), changing);
    }
    let texts = Vec::from_iter(values.iter().map(|value| compact(value)));
    if texts
        .iter()
        .all(|text| text.chars().count() <= LONGEST_TEXT)
    {
        return (label, texts.into_iter().map(Value::from).collect());
    }
    let lengths = values.iter().map(|value| Some(value.as_array()?.len()));
    match lengths.collect::<Option<Vec<_>>>() {
        Some(lengths) if HashSet::<&usize>::from_iter(&lengths).len() == values.len() => (
            label.counted(),
            lengths.into_iter().map(Value::from).collect(),
        ),
        _ => {
            let cases = (1..=values.len()).map(|number| format!("case {number}").into());
            (label.without_unit(), cases.collect())
        }
    }
}

/// The path and the values of the one entry in which `values` differ.
fn only_change(key: &str, values: &[&Value]) -> Option<(String, Vec<Value>)> {
    let all = Vec::from_iter(values.iter().map(|value| leaves(key.into(), value)));
    let first = all.first()?;
    let has_its_shape = |other: &Vec<(String, &Value)>| {
        other
            .iter()
            .map(|leaf| &leaf.0)
            .eq(first.iter().map(|leaf| &leaf.0))
    };
    if !all.iter().all(has_its_shape) {
        return None;
    }
    let changing = (0..first.len()).filter(|&at| all.iter().any(|other| other[at] != first[at]));
    let [at] = Vec::from_iter(changing)[..] else {
        return None;
    };
    Some((
        first[at].0.clone(),
        all.iter().map(|other| other[at].1.clone()).collect(),
    ))
}

fn leaves(path: String, value: &Value) -> Vec<(String, &Value)> {
    match value {
        Value::Array(items) => (items.iter().enumerate())
            .flat_map(|(index, item)| leaves(format!("{path}.{index}"), item))
            .collect(),
        Value::Object(entries) => (entries.iter())
            .flat_map(|(name, entry)| leaves(format!("{path}.{name}"), entry))
            .collect(),
        _ => vec![(path, value)],
    }
}

/// `(10, 0)`.
fn compact(value: &Value) -> String {
    match value {
        Value::Array(items) if items.is_empty() => "none".into(),
        Value::Array(items) => {
            let listed = Vec::from_iter(items.iter().map(compact)).join(", ");
            match items[0].is_number() {
                true => format!("({listed})"),
                false => listed,
            }
        }
        Value::Object(entries) => {
            let pairs = entries
                .iter()
                .map(|(name, entry)| format!("{name} {}", compact(entry)));
            Vec::from_iter(pairs).join(", ")
        }
        _ => scalar(value),
    }
}

/// A number without a needless `.0`, or a word without its quotes.
pub(super) fn scalar(value: &Value) -> String {
    let text = crate::words::value(value);
    match text.strip_suffix(".0").filter(|_| value.is_number()) {
        Some(whole) => whole.into(),
        None => crate::words::plain(&text),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn lists_get_the_shortest_stand_in_that_tells_them_apart() {
        let many = |count, x| json!(vec![[x, 100]; count]);
        for (values, label, shown) in [
            (
                json!([[[10, 0]], [[20, 0]]]),
                "x of relay 1 (m)",
                json!([10, 20]),
            ),
            (
                json!([[[10, 0]], [[20.5, 5]]]),
                "Relays (m)",
                json!(["(10, 0)", "(20.5, 5)"]),
            ),
            (
                json!([many(3, 10), many(5, 10)]),
                "Number of relays",
                json!([3, 5]),
            ),
            (
                json!([many(3, 10), many(3, 20)]),
                "Relays",
                json!(["case 1", "case 2"]),
            ),
        ] {
            let values = Vec::from_iter(values.as_array().unwrap());
            let found = simplified("placement.relays_m", &values, &Value::Null);
            assert_eq!((found.0.on_axis(), json!(found.1)), (label.into(), shown));
        }
    }
}
