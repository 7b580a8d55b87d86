//! A topology as the theory needs it: one direct link and two independent Gauss–Markov chains.

use coopsim_network::Description;
use coopsim_radio::{Link, Placement, Topology};

use crate::active_count::Side;

/// Placed nodes count as the paper's network if their correlations are this close to its.
const CORRELATION_TOLERANCE: f64 = 1e-7;
pub(super) const NO_CHAINS: &str =
    "the paper's theory needs two independent chains of links, which these positions do not make";
const NO_END_NODES: &str = "the network has no end nodes";

pub(super) fn direct_threshold(network: &Description) -> Result<f64, String> {
    let link = match &network.topology {
        Topology::Row { direct, .. } => *direct,
        Topology::Placed(placement) => placement.link(0, 1),
        Topology::Connected { .. } => return Err(NO_END_NODES.into()),
    };
    Ok(link.standard_threshold(network.reception.threshold))
}

pub(super) fn sides(network: &Description) -> Result<(Side, Side), String> {
    let side = |links: &[Link], correlation| Side {
        thresholds: links
            .iter()
            .map(|link| link.standard_threshold(network.reception.threshold))
            .collect(),
        correlation,
    };
    match &network.topology {
        Topology::Row {
            sides: [a_side, b_side],
            ..
        } => Ok((
            side(&a_side.links, a_side.correlation),
            side(&b_side.links, b_side.correlation),
        )),
        Topology::Placed(placement) => {
            let correlation = chain_correlation(placement).ok_or(NO_CHAINS)?;
            let links = |end| -> Vec<_> {
                (2..placement.positions.len())
                    .map(|relay| placement.link(end, relay))
                    .collect()
            };
            Ok((side(&links(0), correlation), side(&links(1), correlation)))
        }
        Topology::Connected { .. } => Err(NO_END_NODES.into()),
    }
}

/// ρ, if the relays are evenly spaced on a line and all else is far apart.
pub(super) fn chain_correlation(placement: &Placement) -> Option<f64> {
    let nodes = placement.positions.len();
    if placement.deviation.0 == 0.0 || nodes == 2 {
        return Some(0.0);
    }
    let correlation = if nodes > 3 {
        placement.kernel(2, 3)
    } else {
        0.0
    };
    // An independent share weakens every correlation alike, which is no chain unless there is none.
    if placement.independent_share > 0.0 && correlation >= CORRELATION_TOLERANCE {
        return None;
    }
    let fits = |a: usize, b: usize| {
        let expected = if a < 2 {
            0.0
        } else {
            correlation.powi((b - a) as i32)
        };
        (placement.kernel(a, b) - expected).abs() < CORRELATION_TOLERANCE
    };
    (0..nodes)
        .all(|a| (a + 1..nodes).all(|b| fits(a, b)))
        .then_some(correlation)
}
