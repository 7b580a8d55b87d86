//! Which nodes and pairs enter the fit, and a warning for all that do not.

use coopsim_analytics::fit::{Link, Site};
use coopsim_radio::{Decibels, Position};
use coopsim_report::words::{counted, grouped};

use super::measurements::Measurements;
use super::options::FitOptions;
use super::sheet::quoted;
use crate::error::Error;

/// Nearer than this, a radio's own size and the error of its position swamp the distance.
const SHORTEST_LINK_M: f64 = 0.5;
const LEAST_HEARD_PAIRS: usize = 3;
/// Time and memory grow with their square.
const MOST_NODES: usize = 2_000;
/// With more than this share of the pairs missing, it matters why they are.
const MANY_MISSING: f64 = 0.1;
const MOST_NAMED: usize = 8;

pub(super) struct Selection {
    pub(super) site: Site,
    pub(super) warnings: Vec<String>,
}

impl Selection {
    pub(super) fn of(measurements: &Measurements, options: &FitOptions) -> Result<Self, Error> {
        let (nodes, mut warnings) = placed_and_measured(measurements);
        if nodes.len() > MOST_NODES {
            return Err(Error::Input(format!(
                "{} are measured, but a fit takes at most {}; fit a part of the site",
                counted(nodes.len() as u64, "node"),
                grouped(MOST_NODES as u64)
            )));
        }
        let loss = |strength_dbm: f64| Decibels(options.transmit_dbm - strength_dbm);
        let mut site = Site {
            positions: nodes.iter().map(|node| node.1).collect(),
            links: Vec::new(),
            greatest_loss: options.floor_dbm.map(loss),
        };
        let (mut close, mut missing, mut faint) = (0, 0, 0);
        for (a, b) in (0..nodes.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let ((first, here), (second, there)) = (nodes[a], nodes[b]);
            let strength = measurements.strength(first, second);
            let heard = strength
                .filter(|strength| options.floor_dbm.is_none_or(|floor| strength.0 >= floor));
            if here.distance(there).0 < SHORTEST_LINK_M {
                close += u64::from(strength.is_some());
            } else if heard.is_none() && options.floor_dbm.is_none() {
                missing += 1;
            } else {
                faint += u64::from(strength != heard);
                let (ends, loss) = ([a, b], heard.map(|strength| loss(strength.0)));
                site.links.push(Link { ends, loss });
            }
        }
        if close > 0 {
            warnings.push(format!(
                "the fit leaves out {} less than {SHORTEST_LINK_M} m apart, where path loss does not go by distance",
                counted(close, "pair")
            ));
        }
        if faint > 0 {
            warnings.push(format!(
                "the fit counts {} measured below --floor-dbm as unheard",
                counted(faint, "pair")
            ));
        }
        if site.heard() < LEAST_HEARD_PAIRS {
            let reasons: String = warnings.iter().map(|it| format!("\nnote: {it}")).collect();
            return Err(Error::Input(format!(
                "a fit needs at least {LEAST_HEARD_PAIRS} heard pairs of placed nodes, and has {}{reasons}",
                site.heard()
            )));
        }
        warnings.extend(many_missing(&site, missing, options));
        warnings.extend(signs_of_a_slip(&site, options));
        Ok(Self { site, warnings })
    }
}

/// Each such node's number and position. They go by position, so that the order of rows changes nothing.
fn placed_and_measured(measurements: &Measurements) -> (Vec<(usize, Position)>, Vec<String>) {
    let measured = measurements.measured_nodes();
    let (mut nodes, mut unplaced, mut unmeasured) = (Vec::new(), Vec::new(), Vec::new());
    for (number, node) in measurements.nodes.iter().enumerate() {
        match (node.position, measured.contains(&number)) {
            (Some(position), true) => nodes.push((number, position)),
            (Some(_), false) => unmeasured.push(node.name.as_str()),
            (None, _) => unplaced.push(node.name.as_str()),
        }
    }
    let key =
        |&(number, at): &(usize, Position)| (at.x, at.y, at.z, &measurements.nodes[number].name);
    nodes.sort_by(|a, b| key(a).partial_cmp(&key(b)).expect("coordinates are finite"));
    let left_out = |(mut names, reason): (Vec<&str>, &str)| {
        names.sort_unstable();
        let mut list = Vec::from_iter(names.iter().take(MOST_NAMED).map(|name| quoted(name)));
        list.extend((names.len() > MOST_NAMED).then(|| "…".into()));
        let count = counted(names.len() as u64, "node");
        (!names.is_empty())
            .then(|| format!("the fit leaves out {count} {reason}: {}", list.join(", ")))
    };
    let groups = [
        (unplaced, "without a position"),
        (unmeasured, "without a measured link"),
    ];
    (nodes, groups.into_iter().filter_map(left_out).collect())
}

fn many_missing(site: &Site, missing: u64, options: &FitOptions) -> Option<String> {
    let pairs = missing + site.links.len() as u64;
    (missing as f64 > MANY_MISSING * pairs as f64).then(|| {
        format!(
            "{} of {} are missing. If they were too weak to hear, the exponent comes out too low: \
             give --floor-dbm (the weakest pair has {:.1} dBm)",
            grouped(missing),
            counted(pairs, "pair"),
            weakest_dbm(site, options)
        )
    })
}

fn weakest_dbm(site: &Site, options: &FitOptions) -> f64 {
    let losses = site.links.iter().filter_map(|link| link.loss);
    options.transmit_dbm - losses.map(|loss| loss.0).fold(f64::MIN, f64::max)
}

/// What suggests a wrong flag or a lost minus sign.
fn signs_of_a_slip(site: &Site, options: &FitOptions) -> Vec<String> {
    /// Were many pairs just under the floor, some would be within this of it.
    const NEAR_FLOOR_DB: f64 = 10.0;
    let mut warnings = Vec::new();
    let (weakest, censored) = (weakest_dbm(site, options), site.links.len() - site.heard());
    if censored > 0
        && options
            .floor_dbm
            .is_some_and(|floor| weakest > floor + NEAR_FLOOR_DB)
    {
        warnings.push(format!(
            "no pair is near --floor-dbm, the weakest having {weakest:.1} dBm; if the missing pairs \
             were never measured, leave the flag out"
        ));
    }
    let losses = site.links.iter().filter_map(|link| link.loss);
    let gains = losses.filter(|loss| loss.0 < 0.0).count();
    if gains > 0 {
        warnings.push(format!(
            "more power is received than was sent in {}; check --transmit-dbm and the sign of rssi_dbm",
            counted(gains as u64, "pair")
        ));
    }
    warnings
}
