//! Keys that are valid, but that no point of the scenario reads.

use crate::error::{Problem, printable};
use crate::key_path::KeyPath;

/// Whether a key that has no effect stops the run. It does where the user plainly has another
/// network in mind; it does not where trying another protocol or rule set leaves it behind.
#[derive(Clone, Copy, PartialEq)]
enum Weight {
    Error,
    Warning,
}

/// What the points of a scenario are like, as far as it explains an unused key.
#[derive(Clone, Copy)]
pub(crate) struct Setup {
    pub(crate) has_stations: bool,
    pub(crate) is_placed: bool,
    pub(crate) has_named_nodes: bool,
    pub(crate) uses_sinr: bool,
}

/// The warning about the unused key at `path`, or the error.
pub(crate) fn judge(path: &KeyPath, setup: Setup) -> Result<String, Problem> {
    let (weight, reason) = explain(path, setup);
    match weight {
        Weight::Warning => Ok(printable(&format!("`{path}` has no effect: {reason}"))),
        Weight::Error => {
            Err(Problem::at(path.clone(), format!("does not apply: {reason}")).in_key())
        }
    }
}

fn explain(
    path: &KeyPath,
    Setup {
        has_stations,
        is_placed,
        has_named_nodes,
        uses_sinr,
    }: Setup,
) -> (Weight, &'static str) {
    use Weight::{Error, Warning};
    let segment = |depth: usize| path.segments().get(depth).map_or("", String::as_str);
    match (segment(0), segment(1)) {
        ("protocol_options", _) => (Error, "this protocol has no options"),
        ("stations" | "relays", _) | ("placement", "stations_m" | "a_m" | "b_m" | "relays_m")
            if has_named_nodes =>
        {
            (Error, "`nodes` or `layout` gives the nodes")
        }
        ("layout", "seed") => (Warning, "only a random layout draws anything"),
        ("layout", "relay") => (Error, "there is no layout; give it a `shape` and a `count`"),
        ("links", _) => (
            Error,
            "links are between the named nodes of `nodes` or `layout`",
        ),
        ("placement", "path_loss_options") | ("reception", "error_model_options") => {
            (Error, "the built-in model has no options")
        }
        ("traffic", "arrivals_options") => (Warning, "no flow's model has options"),
        ("channel", "coherence_time_ms") if is_placed || !has_stations => {
            (Warning, "`channel.shadowing` is not timed")
        }
        ("channel", "time_correlation") if is_placed || !has_stations => {
            (Warning, "`channel.shadowing` is not exchange")
        }
        ("run", "deployments") => (Warning, "`channel.shadowing` is not fixed"),
        ("placement", "reference_loss_db" | "path_loss_exponent") if is_placed => {
            (Warning, "`placement.path_loss` names another model")
        }
        ("stations", _) | ("placement", "stations_m") | ("traffic", "flows") => (
            Error,
            "this protocol has the end nodes A and B and `relays`, not stations",
        ),
        ("relays", _) | ("placement", "a_m" | "b_m" | "relays_m") if has_stations => (
            Error,
            "this protocol has `stations`, not end nodes and relays",
        ),
        ("channel", "hidden_pairs") => (Error, "it is for stations without positions"),
        ("channel", _) if is_placed => (
            Error,
            "the positions in `placement` give each link's mean and correlation",
        ),
        ("placement", key) if key != "relays_m" => (Error, "no node has a position"),
        ("traffic", "packets_per_s" | "queue_packets") => {
            (Warning, "the flows that it is for are saturated")
        }
        ("channel" | "reception", _) if has_stations && !is_placed => {
            (Warning, "stations without positions have perfect links")
        }
        ("relays" | "channel" | "placement", _) => (Warning, "this protocol uses no relays"),
        ("reception", "detection_dbm" | "energy_detection_dbm" | "interference") => {
            (Warning, "`reception.model` is not sinr")
        }
        ("reception", "error_model") => (Warning, "the threshold `model` draws no errors"),
        ("reception", _) if uses_sinr => (Warning, "the sinr `model` does not use it"),
        ("reception", "modulation" | "nakagami_m" | "coherence") => (
            Warning,
            "it needs `reception.target_error_rate`, or the fading `model`",
        ),
        ("reception", _) | ("mac", "eifs_us") => (Warning, "it needs the standard `rules`"),
        ("mac", "max_long_attempts") => (Warning, "it needs a protocol that uses `mac.rts`"),
        ("run", _) => (Warning, "`run.precision` is not set"),
        ("theory", _) => (
            Warning,
            "the paper's theory is of nccarq under the ideal rules",
        ),
        _ => (Warning, "this protocol does not use it under these rules"),
    }
}
