//! Which theory applies to a network, and what it predicts.
//!
//! The theories read the simulator's parameter types and call none of its logic: even airtimes
//! are worked out again here, so that agreement means something.

mod bianchi;
mod channel;
mod published;
mod refined;
mod times;

use std::collections::BTreeMap;

use coopsim_protocol::{Arrivals, Builtin, NetworkSpec, Rules};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use refined::RoundAverages;

use crate::metric::Metric;
use crate::results::{LostMass, Prediction, Theories};
use crate::{active_count, paper_method};

/// The numerical error of the quantities that are otherwise exact.
const RELATIVE_ERROR: f64 = 1e-6;
/// Past this, the mass that the paper's quadrature loses shows in the results.
const NOTABLE_LOST_MASS: f64 = 1e-4;

/// How the published theory finds the distribution of the active count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    /// By the refined theory's quadrature along the relays.
    #[default]
    Exact,
    /// By the paper's 15-point iteration and its double sum over patterns.
    Paper,
}

/// The theories of one point, with their stated errors.
#[derive(Debug, Default)]
pub struct Analysis {
    /// The predictions.
    pub theories: Theories,
    /// The refined theory's possible error in each metric that can be validated.
    pub(crate) tolerances: BTreeMap<Metric, f64>,
    /// What the user should know before trusting them.
    pub warnings: Vec<String>,
}

impl Analysis {
    /// Works out the theories of `spec`. `protocol` is `None` for one from another crate. With
    /// `only` not empty, other metrics are left out, and not computed where that saves time.
    pub fn of(
        spec: &NetworkSpec,
        protocol: Option<Builtin>,
        method: Method,
        only: &[Metric],
    ) -> Self {
        let mut analysis = Self::default();
        let wanted = |metric: &Metric| only.is_empty() || only.contains(metric);
        let outcome = match protocol {
            None => Err("it covers the built-in protocols only".into()),
            Some(_) if !spec.script.is_empty() => Err("a script fixes the draws".into()),
            Some(_) if spec.reception.fading.is_some() => {
                Err("it assumes threshold reception".into())
            }
            Some(Builtin::Dcf) => bianchi::analyse(spec, &mut analysis),
            Some(_) if spec.rules != Rules::Ideal => Err("it assumes the ideal rules".into()),
            Some(protocol) => analysis.analyse_arq_family(spec, protocol, method, wanted),
        };
        if let Err(reason) = outcome {
            let extent = if analysis.theories.refined.is_some() {
                "only part of the"
            } else {
                "no"
            };
            analysis
                .theories
                .notes
                .push(format!("{extent} theory applies: {reason}"));
        }
        let Theories {
            refined, published, ..
        } = &mut analysis.theories;
        for prediction in [refined, published]
            .into_iter()
            .flatten()
            .filter(|_| !only.is_empty())
        {
            prediction.metrics.retain(|metric, _| wanted(metric));
            prediction.active_relays_pmf = None;
        }
        analysis
    }

    fn predict(&mut self, metric: Metric, value: f64, tolerance: f64) {
        self.theories
            .refined
            .get_or_insert_default()
            .set(metric, value);
        self.tolerances
            .insert(metric, tolerance + RELATIVE_ERROR * value.abs());
    }

    /// Predicts as much as it can; the error tells why it stopped.
    fn analyse_arq_family(
        &mut self,
        spec: &NetworkSpec,
        protocol: Builtin,
        method: Method,
        wanted: impl Fn(&Metric) -> bool,
    ) -> Result<(), String> {
        let direct_outage = active_count::link_outage(channel::direct_threshold(spec)?);
        self.predict(Metric::DirectOutage, direct_outage, 0.0);
        let saturated = spec.arrivals == Arrivals::Saturated;
        let needs_saturation = || "its throughput and energy assume saturated traffic".to_owned();
        if protocol == Builtin::Arq {
            saturated.then_some(()).ok_or_else(needs_saturation)?;
            return self.predict_averages(spec, protocol, direct_outage, &[1.0]);
        }

        let (a_side, b_side) = channel::sides(spec)?;
        let mean_active = active_count::mean(&a_side, &b_side);
        self.predict(Metric::ActiveRelays, mean_active, 0.0);
        let averages = [
            Metric::ThroughputMbps,
            Metric::EnergyEfficiencyMbitPerJ,
            Metric::CollisionProbability,
        ];
        let wants_averages = averages.iter().any(&wanted);
        let outage = if wants_averages || wanted(&Metric::RelayOutage) {
            let outage = active_count::outage(&a_side, &b_side).map_err(|cost| cost.to_string())?;
            self.predict(Metric::RelayOutage, outage, 0.0);
            outage
        } else {
            f64::NAN
        };

        if protocol == Builtin::Nccarq {
            let mut paper = Prediction::default();
            let outage = match method {
                Method::Exact => outage,
                Method::Paper => self.apply_paper_method(&a_side, &b_side, &mut paper),
            };
            paper.set(Metric::DirectOutage, direct_outage);
            paper.set(Metric::RelayOutage, outage);
            paper.set(Metric::ActiveRelays, mean_active);
            if saturated {
                published::predict(spec, direct_outage, outage, mean_active, &mut paper);
            }
            self.theories.published = Some(paper);
        }
        if !wants_averages {
            return Ok(());
        }
        let pmf = active_count::distribution(&a_side, &b_side).map_err(|cost| cost.to_string())?;
        self.theories
            .refined
            .get_or_insert_default()
            .active_relays_pmf = Some(pmf.clone());
        saturated.then_some(()).ok_or_else(needs_saturation)?;
        self.predict_averages(spec, protocol, direct_outage, &pmf)
    }

    fn predict_averages(
        &mut self,
        spec: &NetworkSpec,
        protocol: Builtin,
        direct_outage: f64,
        pmf: &[f64],
    ) -> Result<(), String> {
        let averages = RoundAverages::new(spec, protocol, direct_outage, pmf)?;
        for (metric, value, tolerance) in averages.predictions() {
            self.predict(metric, value, tolerance);
        }
        Ok(())
    }

    /// The outage by the paper's own algorithm; NaN, which no prediction keeps, if it refuses.
    fn apply_paper_method(
        &mut self,
        a_side: &active_count::Side,
        b_side: &active_count::Side,
        paper: &mut Prediction,
    ) -> f64 {
        let sum = match paper_method::distribution(a_side, b_side) {
            Ok(sum) => sum,
            Err(refusal) => {
                self.theories.notes.push(refusal.to_string());
                return f64::NAN;
            }
        };
        let joint = 1.0 - sum.a_side_mass * sum.b_side_mass;
        if joint.abs() > NOTABLE_LOST_MASS {
            self.warnings.push(format!(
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
}
