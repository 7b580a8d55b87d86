//! The refined theory of placed relays, with the error that sampling puts into it.

use coopsim_network::{Description, Metric};
use coopsim_radio::Placement;

use super::analysis::Analysis;
use super::refined::{Help, NEEDS_SATURATION, RoundAverages};
use crate::placed::{RareOutage, RelayDraws, Sampled};

/// Counting gives an outage well enough if its relative error is below this.
const COUNTED_ERROR: f64 = 0.012;
/// A larger relative error of the outage gets a warning.
const NOTABLE_ERROR: f64 = 0.1;

pub(super) fn analyse(
    network: &Description,
    placement: &Placement,
    help: Help,
    direct_outage: f64,
    analysis: &mut Analysis,
) -> Result<(), String> {
    let relays: Vec<_> = (0..network.node_count() - 2).collect();
    let draws = RelayDraws::for_theory(placement, network.threshold());
    let (mut pmf, batches) = (draws.pmf(&relays), draws.batch_pmfs(&relays));
    let unseen = draws.unseen();
    let counted = |of: fn(&[f64]) -> f64| {
        let values: Vec<_> = batches.iter().map(|pmf| of(pmf)).collect();
        let Sampled { value, error } = Sampled::mean(&values);
        let error = error + unseen;
        Sampled { value, error }
    };
    analysis.predict_sampled(Metric::ActiveRelays, counted(mean_count), 0.0);

    let mut outage = counted(|pmf| pmf[0]);
    if outage.error > COUNTED_ERROR * outage.value && relays.len() <= RareOutage::MOST_RELAYS {
        let rare = RareOutage::new(placement, network.threshold(), &relays).with_effort(1.0);
        if rare.error < outage.error {
            let answered = 1.0 - pmf[0];
            (pmf.iter_mut()).for_each(|share| *share *= (1.0 - rare.value) / answered);
            (outage, pmf[0]) = (rare, rare.value);
        }
    }
    analysis.predict_sampled(Metric::RelayOutage, outage, 0.0);
    remark(analysis, outage);
    if !analysis.wants_averages() {
        return Ok(());
    }
    analysis.predict_pmf(&pmf);
    if !network.is_saturated() {
        return Err(NEEDS_SATURATION.into());
    }

    let predict = |pmf: &Vec<f64>| -> Result<_, String> {
        Ok(RoundAverages::new(network, help, direct_outage, pmf)?.predictions())
    };
    let with_unseen = |count: usize| {
        let mut pmf: Vec<_> = pmf.iter().map(|share| share * (1.0 - unseen)).collect();
        pmf[count] += unseen;
        predict(&pmf)
    };
    let of_batches: Vec<_> = batches.iter().map(predict).collect::<Result<_, _>>()?;
    let shifted: Vec<_> = (0..pmf.len().min(3)).flat_map(with_unseen).collect();
    for (index, (metric, value, tolerance)) in predict(&pmf)?.into_iter().enumerate() {
        // A batch in which no relay is ever active has no collision probability.
        let values = of_batches.iter().map(|batch| batch[index].1);
        let values: Vec<_> = values.filter(|value| value.is_finite()).collect();
        let shifts = shifted
            .iter()
            .map(|shifted| (shifted[index].1 - value).abs());
        let error = Sampled::mean(&values).error.max(0.0) + shifts.fold(0.0, f64::max);
        analysis.predict_sampled(metric, Sampled { value, error }, tolerance);
    }
    Ok(())
}

fn mean_count(pmf: &[f64]) -> f64 {
    let counts = pmf.iter().enumerate();
    counts.map(|(count, share)| count as f64 * share).sum()
}

/// In round figures, so that the points of a sweep share their remarks.
fn remark(analysis: &mut Analysis, outage: Sampled) {
    let bounds = [0.02, 0.05, NOTABLE_ERROR];
    let holds = |bound: &f64| outage.error <= bound * outage.value;
    match bounds.into_iter().find(holds) {
        Some(bound) => analysis.note(format!(
            "the theory of placed relays is sampled, and its relay outage holds to within {}%; \
             `sampling_error` in the JSON has the error of each metric",
            100.0 * bound
        )),
        None if outage.value == 0.0 => analysis.note(format!(
            "the theory's relay outage is not known to be 0, but is below {:.0e}",
            1.5 * outage.error
        )),
        None => analysis.warn(format!(
            "the theory's relay outage is only a rough figure here, and may be off by {:.0}%",
            100.0 * outage.error / outage.value
        )),
    }
}
