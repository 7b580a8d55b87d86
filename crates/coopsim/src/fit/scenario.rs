//! The scenario of a fitted site.

use coopsim_analytics::fit::{Model, censored_loss_db};
use coopsim_scenario::limits::{FILE_BYTES, FORMAT_VERSION};
use serde_json::{Map, Value, json};

use super::fitted::rounded;
use super::measurements::Measurements;
use super::options::FitOptions;
use super::sheet::quoted;
use crate::error::Error;
use crate::scenario::Scenario;

/// Draws of the shadowing, unless every link is listed.
const DEPLOYMENTS: u32 = 20;

/// The sources and the destination that `options` name.
pub(super) fn chosen_ends(
    measurements: &Measurements,
    options: &FitOptions,
) -> Result<(Vec<usize>, Option<usize>), Error> {
    let find = |flag: &str, name: &String| {
        let complaint = match measurements.find(name) {
            None => "is in neither file",
            Some(node) if is_kept(measurements, options, node) => return Ok(node),
            Some(_) => "has no position; give it one, or add --keep-links",
        };
        Err(Error::Input(format!(
            "{flag} names {}, which {complaint}",
            quoted(name)
        )))
    };
    let to = options
        .to
        .as_ref()
        .map(|name| find("--to", name))
        .transpose()?;
    let mut sources = Vec::new();
    for name in &options.from {
        let source = find("--from", name)?;
        if Some(source) == to {
            return Err(Error::Input(format!(
                "--from and --to both name {}",
                quoted(name)
            )));
        } else if !sources.contains(&source) {
            sources.push(source);
        }
    }
    Ok((sources, to))
}

/// A node without a position is of use only with its links.
fn is_kept(measurements: &Measurements, options: &FitOptions, node: usize) -> bool {
    options.keep_links || measurements.nodes[node].position.is_some()
}

fn flows(measurements: &Measurements, options: &FitOptions) -> Result<Vec<Value>, Error> {
    let (mut sources, to) = chosen_ends(measurements, options)?;
    let nodes = &measurements.nodes;
    let placed = || (0..nodes.len()).filter(|&node| nodes[node].position.is_some());
    let to = to.or_else(|| placed().find(|node| !sources.contains(node)));
    let to = to.ok_or_else(|| Error::Input("--from names every node; give --to".into()))?;
    if sources.is_empty() {
        let metres = |node: usize| measurements.distance(node, to).unwrap_or_default();
        let others = placed().filter(|&node| node != to);
        sources.extend(others.max_by(|&a, &b| metres(a).total_cmp(&metres(b))));
    }
    let flow =
        |from: usize| json!({ "from": nodes[from].name, "to": nodes[to].name, "via": "auto" });
    Ok(sources.into_iter().map(flow).collect())
}

/// Each measured pair's loss. A pair that was not heard gets the loss to be expected of such a pair,
/// for a fresh draw could make it a good link.
fn known_losses(
    measurements: &Measurements,
    options: &FitOptions,
    model: &Model,
) -> Vec<([usize; 2], f64)> {
    let strengths = measurements.strengths.iter();
    let mut losses = Vec::from_iter(
        strengths.map(|(&pair, strength)| (pair, options.transmit_dbm - strength.0)),
    );
    let Some(floor) = options.floor_dbm else {
        return losses;
    };
    let measured = measurements.measured_nodes();
    for &a in &measured {
        for &b in measured.range(a + 1..) {
            if let (None, Some(metres)) = (measurements.strength(a, b), measurements.distance(a, b))
            {
                let least = options.transmit_dbm - floor;
                losses.push(([a, b], censored_loss_db(model, metres.max(1.0), least)));
            }
        }
    }
    losses
}

pub(super) fn text(
    measurements: &Measurements,
    options: &FitOptions,
    model: &Model,
) -> Result<String, Error> {
    let name = |node: usize| &measurements.nodes[node].name;
    let kept = (0..measurements.nodes.len()).filter(|&node| is_kept(measurements, options, node));
    let nodes = Vec::from_iter(kept.map(|node| match measurements.nodes[node].position {
        Some(at) if at.z.0 == 0.0 => json!({ "name": name(node), "position_m": [at.x.0, at.y.0] }),
        Some(at) => json!({ "name": name(node), "position_m": [at.x.0, at.y.0, at.z.0] }),
        None => json!({ "name": name(node) }),
    }));
    let losses = match options.keep_links {
        true => known_losses(measurements, options, model),
        false => Vec::new(),
    };
    // A scenario has no negative loss. Raising the power with the losses keeps every signal as it is.
    let least = losses
        .iter()
        .map(|link| link.1)
        .fold(model.reference_loss_db, f64::min);
    let raise = (-least).max(0.0).ceil();
    let link = |&([a, b], loss): &([usize; 2], f64)| json!({ "between": [name(a), name(b)], "loss_db": rounded(loss + raise, 2) });
    let is_drawn = losses.len() < nodes.len() * (nodes.len() - 1) / 2;
    let Value::Object(mut keys) = json!({
        "version": FORMAT_VERSION,
        "name": "A measured site",
        "description": "`coopsim fit` found the channel. The radios and the traffic are only a start.",
        "placement": {
            "transmit_dbm": options.transmit_dbm + raise,
            "reference_loss_db": rounded(model.reference_loss_db + raise, 6),
            "path_loss_exponent": model.path_loss_exponent,
            "correlation_distance_m": model.correlation_distance_m,
            "independent_share": model.independent_share,
        },
        "channel": { "sigma_db": model.sigma_db, "shadowing": "fixed" },
        "phy": { "preset": "802.11a", "data_rate_mbps": "auto" },
        "traffic": {
            "arrivals": "poisson",
            "packets_per_s": 50,
            "payload_bytes": 500,
            "flows": flows(measurements, options)?,
        },
        "run": {
            "duration_s": if is_drawn { 2 } else { 20 },
            "deployments": if is_drawn { DEPLOYMENTS } else { 1 },
        },
        "nodes": nodes,
    }) else {
        unreachable!("the braces make an object")
    };
    if options.keep_links {
        keys.insert("links".into(), losses.iter().map(link).collect());
    }
    let text = laid_out(&keys);
    if text.len() as u64 > FILE_BYTES {
        return Err(Error::Input(format!(
            "the scenario would pass the limit of {} MiB; leave out --keep-links, or shorten the names",
            FILE_BYTES >> 20
        )));
    }
    Scenario::from_json(&text)?;
    Ok(text)
}

/// Indented, but with each node and link on one line.
fn laid_out(keys: &Map<String, Value>) -> String {
    let entry = |(key, value): (&String, &Value)| match value {
        Value::Array(items) => {
            let lines = Vec::from_iter(items.iter().map(Value::to_string));
            format!("  \"{key}\": [\n    {}\n  ]", lines.join(",\n    "))
        }
        _ => format!("  \"{key}\": {value:#}").replace('\n', "\n  "),
    };
    format!(
        "{{\n{}\n}}\n",
        Vec::from_iter(keys.iter().map(entry)).join(",\n")
    )
}
