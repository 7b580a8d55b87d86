//! `--set key.path=value`.

use serde_json::Value;

use crate::document;
use crate::error::{Problem, shortened};
use crate::key_path::KeyPath;
use crate::shape::Shape;
use crate::{names, schema, sweep};

/// Keys of which a scenario may give only one, so that setting either replaces the other.
const RIVALS: [[&str; 2]; 3] = [
    ["layout.spacing_m", "layout.area_m"],
    ["run.rounds", "run.duration_s"],
    ["reception.threshold_db", "reception.target_error_rate"],
];

/// Applies one `key.path=value` to `scenario`, and returns the path that it set.
pub(crate) fn apply(
    assignment: &str,
    scenario: &mut Value,
    root_schema: &Value,
) -> Result<KeyPath, Problem> {
    let Some((key, text)) = assignment.split_once('=') else {
        let problem = Problem::new(
            KeyPath::default(),
            format!("`{}` sets no value", shortened(assignment)),
        );
        return Err(problem.help("write key.path=value, as in channel.sigma_db=6"));
    };
    let path = match key.trim().strip_prefix("sweep.") {
        Some(swept) => KeyPath::parse("sweep").child(swept),
        None => names::locate(key.trim(), scenario).map_err(|unnamed| {
            Problem::at(KeyPath::parse(key.trim()), unnamed.complaint).help(unnamed.help)
        })?,
    };
    let types = schema::types(Shape::new(root_schema).of_key(&path)?);
    let value = match document::parse(text) {
        Ok((value, _)) if value.is_string() || value.is_null() || types != ["string"] => value,
        Err(malformed) if text.starts_with(['[', '{']) && types != ["string"] => {
            return Err(malformed.0);
        }
        _ => text.into(),
    };

    let mut replaced = vec![path.clone()];
    for pair in RIVALS
        .map(|pair| pair.map(KeyPath::parse))
        .into_iter()
        .filter(|_| !value.is_null())
    {
        let swept = KeyPath::parse(key.trim().trim_start_matches("sweep."));
        if let Some(own) = pair.iter().position(|rival| *rival == swept) {
            pair[1 - own].remove(scenario);
            replaced.push(pair[1 - own].clone());
        }
    }
    sweep::remove(scenario, |swept| {
        replaced.iter().any(|path| swept.starts_with(path))
    });
    let is_above = |swept: &&str| path.starts_with(&names::path_of(swept, scenario));
    if let Some(swept) = sweep::swept_keys(scenario).find(is_above) {
        let complaint = format!("would be overwritten by the sweep over `{swept}`");
        return Err(Problem::at(path, complaint));
    }
    if value.is_null() && !types.contains(&"null") {
        path.remove(scenario);
    } else {
        path.set(scenario, value)
            .map_err(|reason| Problem::at(path.clone(), format!("cannot be set: {reason}")))?;
    }
    Ok(path)
}
