//! Key paths that reach into a node, a link or a flow by name.

use serde_json::Value;

use crate::error::shortened;
use crate::key_path::KeyPath;
use crate::suggest;

/// The lists whose items have names, and what one item is called.
pub(crate) const NAMED_LISTS: [(&str, &str); 3] = [
    ("nodes", "node"),
    ("links", "link"),
    ("traffic.flows", "flow"),
];

/// Why a path names no single item.
pub(crate) struct Unnamed {
    pub(crate) complaint: String,
    pub(crate) help: String,
}

/// The path that `key` stands for in `scenario`, with a position in place of any name.
///
/// A name wins over a position, so that nodes may be numbered; `nodes[3]` is always a position.
pub(crate) fn locate(key: &str, scenario: &Value) -> Result<KeyPath, Unnamed> {
    let within = |(list, noun)| Some((list, noun, key.strip_prefix(list)?.strip_prefix('.')?));
    let Some((list, noun, rest)) = NAMED_LISTS.into_iter().find_map(within) else {
        return Ok(KeyPath::parse(key));
    };
    let items = KeyPath::parse(list).get(scenario).and_then(Value::as_array);
    let named: Vec<(String, usize)> = (items.into_iter().flatten().enumerate())
        .flat_map(|(position, item)| names(item).into_iter().map(move |name| (name, position)))
        .collect();
    // Names may hold dots, so the longest that fits is meant.
    let fits = |name: &&str| {
        let after = rest.strip_prefix(name);
        after.is_some_and(|after| after.is_empty() || after.starts_with(['.', '[']))
    };
    let all_names = || named.iter().map(|(name, _)| name.as_str());
    let Some(name) = all_names().filter(fits).max_by_key(|name| name.len()) else {
        let path = KeyPath::parse(key);
        let word = KeyPath::parse(rest).segments()[0].clone();
        if word.parse::<usize>().is_ok() {
            return Ok(path);
        }
        return Err(Unnamed {
            complaint: format!("names no {noun}: `{list}` lists no `{}`", shortened(&word)),
            help: match named.is_empty() {
                true => format!("only a {noun} that `{list}` lists can be reached by name"),
                false => suggest::for_word(&word, &all_names().collect::<Vec<_>>()),
            },
        });
    };
    let mut positions: Vec<_> = (named.iter())
        .filter_map(|(other, position)| (other == name).then_some(position))
        .collect();
    positions.dedup();
    match positions[..] {
        [position] => Ok(KeyPath::parse(&format!(
            "{list}.{position}{}",
            &rest[name.len()..]
        ))),
        _ => Err(Unnamed {
            complaint: format!("fits {} {noun}s", positions.len()),
            help: format!(
                "give the {noun} a `name` of its own, or write its position, as in `{list}[{}]`",
                positions[0]
            ),
        }),
    }
}

/// As [`locate`], for a key that is checked elsewhere.
pub(crate) fn path_of(key: &str, scenario: &Value) -> KeyPath {
    locate(key, scenario).unwrap_or_else(|_| KeyPath::parse(key))
}

/// Its own name, and for a flow or a link its ends.
fn names(item: &Value) -> Vec<String> {
    let ends = |from: &Value, to: &Value| Some(format!("{}->{}", from.as_str()?, to.as_str()?));
    let text = |key: &str| item[key].as_str().map(str::to_owned);
    let between = &item["between"];
    [
        text("name"),
        // A flow that has a name of its own no longer answers to that of its source.
        text("from").filter(|_| text("name").is_none()),
        ends(&item["from"], &item["to"]),
        ends(&between[0], &between[1]),
        ends(&between[1], &between[0]),
    ]
    .into_iter()
    .flatten()
    .collect()
}
