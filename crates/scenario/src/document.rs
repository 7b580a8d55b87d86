//! JSON with comments, read into a value that remembers where each part was written.

use std::ops::Range;

use jsonc_parser::ast;
use jsonc_parser::common::Ranged;
use jsonc_parser::errors::ParseErrorKind;
use jsonc_parser::{CollectOptions, ParseOptions};
use serde_json::{Map, Value};

use crate::error::{Place, Problem, shortened};
use crate::key_path::KeyPath;
use crate::limits::NESTING;

/// Comments and trailing commas, and nothing that could hide a slip.
const DIALECT: ParseOptions = ParseOptions {
    allow_comments: true,
    allow_trailing_commas: true,
    allow_loose_object_property_names: false,
    allow_missing_commas: false,
    allow_single_quoted_strings: false,
    allow_hexadecimal_numbers: false,
    allow_unary_plus_numbers: false,
    allow_bare_decimal_point_numbers: false,
    allow_non_finite_numbers: false,
    allow_extended_string_escapes: false,
};

/// Where a value, its key and its parts stand in the text.
#[derive(Default)]
pub(crate) struct Spans {
    key: Range<usize>,
    value: Range<usize>,
    /// With their keys; the items of a list have none. A map would take ten times the memory.
    parts: Vec<(Option<String>, Spans)>,
}

impl Spans {
    fn part(&self, segment: &str) -> Option<&Self> {
        let part = match self.parts.first()? {
            (None, _) => self.parts.get(segment.parse::<usize>().ok()?),
            _ => self
                .parts
                .iter()
                .find(|part| part.0.as_deref() == Some(segment)),
        };
        Some(&part?.1)
    }
}

pub(crate) type Malformed = Box<(Problem, Range<usize>)>;

/// A scenario's text, for pointing at mistakes.
pub(crate) struct Document<'a> {
    pub(crate) name: &'a str,
    pub(crate) text: &'a str,
    pub(crate) spans: Spans,
}

impl Document<'_> {
    /// The place of `path` or, if that is not written, of the nearest key above it.
    pub(crate) fn place(&self, path: &KeyPath, in_key: bool) -> Place<'_> {
        let (mut spans, mut depth) = (&self.spans, 0);
        while let Some(part) = path.segments().get(depth).and_then(|key| spans.part(key)) {
            (spans, depth) = (part, depth + 1);
        }
        let is_exact = depth == path.segments().len();
        if depth == 0 && !is_exact {
            return Place::File(self.name);
        }
        let is_short = !self.text[spans.value.clone()].contains('\n');
        let span = if is_exact && is_short && !in_key {
            &spans.value
        } else {
            &spans.key
        };
        Place::Text {
            name: self.name,
            text: self.text,
            span: span.clone(),
        }
    }
}

pub(crate) fn parse(text: &str) -> Result<(Value, Spans), Malformed> {
    let whole = |message: String, span| Box::new((Problem::new(KeyPath::default(), message), span));
    let parsed = jsonc_parser::parse_to_ast(text, &CollectOptions::default(), &DIALECT).map_err(
        |error| {
            let start = text.floor_char_boundary(error.range().start);
            let span = start..text.ceil_char_boundary(error.range().end).max(start);
            let message = match error.kind() {
                ParseErrorKind::NestingDepthExceeded => too_deep(),
                kind => format!(
                    "this is not valid JSON: {}",
                    shortened(&kind.to_string()).to_lowercase()
                ),
            };
            whole(message, span)
        },
    )?;
    let Some(root) = parsed.value else {
        let empty = Problem::new(KeyPath::default(), "the scenario is empty");
        return Err(Box::new((
            empty.help("`coopsim init` writes one to start from"),
            0..0,
        )));
    };
    convert(root, &mut KeyPath::default(), None)
}

/// A number as JSON, without a fraction if it is whole, so that `5.0` and `1e6` serve as counts.
pub(crate) fn number(value: f64) -> Value {
    match value {
        _ if value.fract() != 0.0 => value.into(),
        _ if (0.0..u64::MAX as f64).contains(&value) => (value as u64).into(),
        _ if (i64::MIN as f64..0.0).contains(&value) => (value as i64).into(),
        _ => value.into(),
    }
}

fn too_deep() -> String {
    format!("lists and objects are nested deeper than the limit of {NESTING}")
}

fn span_of(node: &impl Ranged) -> Range<usize> {
    node.start()..node.end()
}

fn convert(
    node: ast::Value<'_>,
    path: &mut KeyPath,
    key: Option<Range<usize>>,
) -> Result<(Value, Spans), Malformed> {
    let first_character = node.start()..node.start() + 1;
    if path.segments().len() > NESTING {
        return Err(Box::new((
            Problem::new(path.clone(), too_deep()),
            first_character,
        )));
    }
    let (span, mut parts) = (span_of(&node), Vec::new());
    let value = match node {
        ast::Value::NullKeyword(_) => Value::Null,
        ast::Value::BooleanLit(literal) => literal.value.into(),
        ast::Value::StringLit(literal) => literal.value.as_ref().into(),
        ast::Value::NumberLit(literal) => {
            match (literal.value.parse::<u64>(), literal.value.parse::<f64>()) {
                (Ok(exact), _) => exact.into(),
                (_, Ok(value)) if value.is_finite() => number(value),
                _ => {
                    return Err(Box::new((
                        Problem::at(path.clone(), "is too large a number"),
                        span,
                    )));
                }
            }
        }
        ast::Value::Array(list) => {
            let mut items = Vec::with_capacity(list.elements.len());
            parts.reserve_exact(list.elements.len());
            for (index, item) in list.elements.into_iter().enumerate() {
                path.push(index.to_string());
                let (value, spans) = convert(item, path, None)?;
                path.pop();
                parts.push((None, spans));
                items.push(value);
            }
            Value::Array(items)
        }
        ast::Value::Object(object) => {
            let mut entries = Map::new();
            parts.reserve_exact(object.properties.len());
            for property in object.properties {
                let (name, key) = (property.name.as_str(), span_of(&property.name));
                // Only messages use this path, and a huge key must not be copied for each part.
                path.push(shortened(name));
                if entries.contains_key(name) {
                    let problem =
                        Problem::at(path.clone(), "is repeated").help("keep one of the two");
                    return Err(Box::new((problem, key)));
                }
                let (value, spans) = convert(property.value, path, Some(key))?;
                path.pop();
                parts.push((Some(name.into()), spans));
                entries.insert(name.into(), value);
            }
            Value::Object(entries)
        }
    };
    Ok((
        value,
        Spans {
            key: key.unwrap_or(first_character),
            value: span,
            parts,
        },
    ))
}
