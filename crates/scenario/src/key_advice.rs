//! What a user may have meant by an unknown or misshapen key.

use serde_json::Value;

use crate::key_path::KeyPath;
use crate::schema;
use crate::suggest::{bare, closest};

/// Names from the paper and from other simulators, without their separators, and the key for each.
const OTHER_NAMES: &[(&[&str], &str, &str)] = &[
    (
        &["cwmin", "mincw", "cw", "window", "w"],
        "mac.min_window_slots",
        " It counts slots, and a backoff is drawn from 0 to one less, so CWmin 31 is 32",
    ),
    (
        &["cwmax", "maxcw"],
        "mac.max_window_slots",
        " It counts slots, so CWmax 1023 is 1024",
    ),
    (
        &["retrylimit", "retries", "maxretries"],
        "mac.max_attempts",
        " It counts the first attempt too",
    ),
    (&["rho"], "channel.correlation", ""),
    (&["mu", "snr", "mudb"], "channel.relay_snr_db", ""),
    (&["gamma", "gammastar"], "reception.threshold_db", ""),
    (&["m"], "reception.nakagami_m", ""),
    (&["n", "numrelays", "nrelays", "relaycount"], "relays", ""),
    (&["iterations", "trials", "samples"], "run.rounds", ""),
    (&["packetsize", "packetbytes"], "traffic.payload_bytes", ""),
];

/// Advice on a list where `path` takes one number.
pub(crate) fn for_list(path: &KeyPath) -> String {
    let sweep = format!("to try several values, write \"sweep\": {{ \"{path}\": […] }}");
    match path.to_string().as_str() {
        "channel.relay_snr_db" | "channel.sigma_db" => {
            sweep + "; one value per relay goes under `channel.a_side` and `channel.b_side`"
        }
        _ => sweep,
    }
}

/// Advice on an unknown `key` in the object at `parent`, which has the schema `section`.
pub(crate) fn for_key(root: &Value, parent: &KeyPath, section: &Value, key: &str) -> String {
    fn last(path: &KeyPath) -> &str {
        path.segments().last().map_or("", String::as_str)
    }
    let ask = |meant: &KeyPath| match meant.parent() {
        Some(above) if above == *parent => format!("did you mean `{}`?", last(meant)),
        _ => format!("did you mean `{meant}`?"),
    };
    if let [outer, section] = parent.segments()
        && outer == "sweep"
        && schema::all_keys(root).contains(&KeyPath::parse(section).child(key))
    {
        return format!(
            "a sweep names each key in one piece: \"sweep\": {{ \"{section}.{key}\": […] }}"
        );
    }
    if let Some((_, meant, remark)) = OTHER_NAMES
        .iter()
        .find(|(names, ..)| names.contains(&bare(key).as_str()))
    {
        return ask(&KeyPath::parse(meant)) + remark;
    }
    if parent.segments().is_empty() && matches!(key, "points" | "scenario" | "coopsim_version") {
        return "this looks like a results file; `report` reads those, and its `scenario` runs again".into();
    }
    if let Some((outer, inner)) = key.split_once('.') {
        return format!(
            "only `sweep` and `--set` take dotted keys; write \"{outer}\": {{ \"{inner}\": … }}"
        );
    }
    let siblings = || schema::keys(section).map(|(key, _)| parent.child(key));
    let elsewhere = schema::all_keys(root);
    let misplaced = elsewhere.iter().find(|path| last(path) == key).cloned();
    let meant = misplaced
        .or_else(|| closest(key, siblings(), last))
        .or_else(|| closest(key, elsewhere.into_iter(), last));
    match meant {
        Some(meant) => ask(&meant),
        None => {
            let keys: Vec<_> = schema::keys(section).map(|(key, _)| key.as_str()).collect();
            if keys.is_empty() {
                format!("`{parent}` has no keys")
            } else {
                format!("the keys here are {}", keys.join(", "))
            }
        }
    }
}
