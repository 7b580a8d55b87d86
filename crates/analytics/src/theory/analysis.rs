//! What a theory is, and what it yields.

use std::collections::BTreeMap;

use coopsim_network::{Description, Metric};

use crate::placed::Sampled;
use crate::results::Theories;

/// The numerical error of the quantities that are otherwise exact.
const RELATIVE_ERROR: f64 = 1e-6;

/// A protocol's theory, which `validate` judges its simulation by and `report` draws beside it.
pub trait Theory {
    /// Puts into `analysis` what it predicts for `network`. An error says in a few words why the
    /// theory, or the rest of it, does not apply, as in "it assumes Poisson arrivals".
    fn analyse(&self, network: &Description, analysis: &mut Analysis) -> Result<(), String>;
}

/// The predictions for one point, with their stated errors.
#[derive(Debug, Default)]
pub struct Analysis {
    pub(crate) theories: Theories,
    /// The refined theory's possible error in each metric that can be validated.
    pub(crate) tolerances: BTreeMap<Metric, f64>,
    warnings: Vec<String>,
    /// The metrics that are asked for; empty for all.
    only: Vec<Metric>,
}

impl Analysis {
    /// What `theory` predicts for `network`; of the metrics in `only`, unless that is empty.
    #[doc(hidden)]
    pub fn of(theory: Option<&dyn Theory>, network: &Description, only: &[Metric]) -> Self {
        let mut analysis = Self {
            only: only.to_vec(),
            ..Self::default()
        };
        let outcome = match theory {
            None => Err("this protocol has none".into()),
            Some(_) if !network.script.is_empty() => Err("a script fixes the draws".into()),
            Some(theory) => theory.analyse(network, &mut analysis),
        };
        if let Err(reason) = outcome {
            let extent = match analysis.theories.refined {
                Some(_) => "only part of the",
                None => "no",
            };
            analysis.note(format!("{extent} theory applies: {reason}"));
        }
        let theories = &mut analysis.theories;
        for prediction in [&mut theories.refined, &mut theories.published] {
            if let Some(prediction) = prediction.as_mut().filter(|_| !only.is_empty()) {
                prediction.metrics.retain(|metric, _| only.contains(metric));
                (prediction.sampling_error).retain(|metric, _| only.contains(metric));
                prediction.active_relays_pmf = None;
            }
        }
        analysis
    }

    /// The predictions, and what the user should know before trusting them.
    #[doc(hidden)]
    pub fn into_parts(self) -> (Theories, Vec<String>) {
        (self.theories, self.warnings)
    }

    /// Whether `metric` is asked for. A theory may skip the work for one that is not.
    pub fn wants(&self, metric: Metric) -> bool {
        self.only.is_empty() || self.only.contains(&metric)
    }

    /// Predicts `metric`, as the refined theory. A simulation must lie within `tolerance` of
    /// `value`, beyond its own sampling error, so that is 0 for an exact theory.
    pub fn predict(&mut self, metric: Metric, value: f64, tolerance: f64) {
        self.theories
            .refined
            .get_or_insert_default()
            .set(metric, value);
        let tolerance = tolerance.max(0.0) + RELATIVE_ERROR * value.abs();
        self.tolerances.insert(metric, tolerance);
    }

    /// As [`Analysis::predict`], for a value that also has the error of a sample.
    pub(super) fn predict_sampled(&mut self, metric: Metric, sampled: Sampled, tolerance: f64) {
        self.predict(metric, sampled.value, tolerance + sampled.error);
        if sampled.value.is_finite() {
            let refined = self.theories.refined.get_or_insert_default();
            refined.sampling_error.insert(metric, sampled.error);
        }
    }

    /// Predicts the probability of 0, 1, … active relays.
    pub(super) fn predict_pmf(&mut self, pmf: &[f64]) {
        let refined = self.theories.refined.get_or_insert_default();
        refined.active_relays_pmf = Some(pmf.into());
    }

    /// Whether a metric is asked for that needs the whole distribution of the active count.
    pub(super) fn wants_averages(&self) -> bool {
        let averages = [
            Metric::ThroughputMbps,
            Metric::EnergyEfficiencyMbitPerJ,
            Metric::CollisionProbability,
        ];
        averages.into_iter().any(|metric| self.wants(metric))
    }

    /// The refined value of `metric` and its stated error, if it has both.
    #[doc(hidden)]
    pub fn bounded(&self, metric: Metric) -> Option<(f64, f64)> {
        let value = self.theories.refined.as_ref()?.get(metric)?;
        Some((value, *self.tolerances.get(&metric)?))
    }

    /// Gives a value from the literature, as the published theory. It is shown, but not judged by.
    pub fn publish(&mut self, metric: Metric, value: f64) {
        self.theories
            .published
            .get_or_insert_default()
            .set(metric, value);
    }

    /// Adds a remark on the theory to the results.
    pub fn note(&mut self, note: impl Into<String>) {
        self.theories.notes.push(note.into());
    }

    /// Adds a reason to doubt the predictions.
    pub fn warn(&mut self, warning: impl Into<String>) {
        self.warnings.push(warning.into());
    }
}
