//! The theories of NCCARQ and its baselines under the ideal rules.

use coopsim_network::{Description, Metric};
use coopsim_radio::Topology;

use super::analysis::Analysis;
use super::refined::{Help, NEEDS_SATURATION, RoundAverages};
use super::{channel, placed, published};
use crate::results::{LostMass, Prediction};
use crate::{active_count, paper_method};

/// Past this, the mass that the paper's quadrature loses shows in the results.
const NOTABLE_LOST_MASS: f64 = 1e-4;

/// Predicts as much as it can; the error tells why it stopped.
pub(super) fn analyse(
    network: &Description,
    help: Help,
    by_papers_method: bool,
    analysis: &mut Analysis,
) -> Result<(), String> {
    let direct_outage = active_count::link_outage(channel::direct_threshold(network)?);
    analysis.predict(Metric::DirectOutage, direct_outage, 0.0);
    let saturated = network.is_saturated();
    if help == Help::None {
        if !saturated {
            return Err(NEEDS_SATURATION.into());
        }
        return predict_averages(analysis, network, help, direct_outage, &[1.0]);
    }

    if let Topology::Placed(placement) = &network.topology
        && channel::chain_correlation(placement).is_none()
    {
        if by_papers_method {
            analysis.note(channel::NO_CHAINS);
        }
        return placed::analyse(network, placement, help, direct_outage, analysis);
    }
    let (a_side, b_side) = channel::sides(network)?;
    let mean_active = active_count::mean(&a_side, &b_side);
    analysis.predict(Metric::ActiveRelays, mean_active, 0.0);
    let wants_averages = analysis.wants_averages();
    let outage = if wants_averages || analysis.wants(Metric::RelayOutage) {
        let outage = active_count::outage(&a_side, &b_side).map_err(|cost| cost.to_string())?;
        analysis.predict(Metric::RelayOutage, outage, 0.0);
        outage
    } else {
        f64::NAN
    };

    if help == Help::Coding {
        let mut paper = Prediction::default();
        let outage = if by_papers_method {
            apply_paper_method(analysis, &a_side, &b_side, &mut paper)
        } else {
            outage
        };
        paper.set(Metric::DirectOutage, direct_outage);
        paper.set(Metric::RelayOutage, outage);
        paper.set(Metric::ActiveRelays, mean_active);
        if saturated {
            published::predict(network, direct_outage, outage, mean_active, &mut paper);
        }
        analysis.theories.published = Some(paper);
    }
    if !wants_averages {
        return Ok(());
    }
    let pmf = active_count::distribution(&a_side, &b_side).map_err(|cost| cost.to_string())?;
    analysis.predict_pmf(&pmf);
    if !saturated {
        return Err(NEEDS_SATURATION.into());
    }
    predict_averages(analysis, network, help, direct_outage, &pmf)
}

fn predict_averages(
    analysis: &mut Analysis,
    network: &Description,
    help: Help,
    direct_outage: f64,
    pmf: &[f64],
) -> Result<(), String> {
    let averages = RoundAverages::new(network, help, direct_outage, pmf)?;
    for (metric, value, tolerance) in averages.predictions() {
        analysis.predict(metric, value, tolerance);
    }
    Ok(())
}

/// The outage by the paper's own algorithm; NaN, which no prediction keeps, if it refuses.
fn apply_paper_method(
    analysis: &mut Analysis,
    a_side: &active_count::Side,
    b_side: &active_count::Side,
    paper: &mut Prediction,
) -> f64 {
    let sum = match paper_method::distribution(a_side, b_side) {
        Ok(sum) => sum,
        Err(refusal) => {
            analysis.note(refusal.to_string());
            return f64::NAN;
        }
    };
    let joint = 1.0 - sum.a_side_mass * sum.b_side_mass;
    if joint.abs() > NOTABLE_LOST_MASS {
        analysis.warn(format!(
            "the paper's method accounts for {:.4}% of the probability, not 100%, so its \
             outage, throughput and energy efficiency are off; the refined theory is not affected",
            100.0 * (1.0 - joint)
        ));
    }
    let (a_side, b_side) = (1.0 - sum.a_side_mass, 1.0 - sum.b_side_mass);
    paper.lost_mass = Some(LostMass {
        a_side,
        b_side,
        joint,
    });
    paper.active_relays_pmf.insert(sum.pmf)[0]
}
