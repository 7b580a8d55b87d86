//! Shows whether enough deployments meet the constraints, where each draws its own fixed shadowing.

use coopsim_network::{Duration, Length};

use super::check::{self, Check, Finding, Limit};
use super::choice::Choice;
use super::constraints::{BY_SIMULATION, Predicted};
use super::evaluate::Evaluator;
use super::trial::{Allowance, Deployments, Trial};
use super::{risk, runs};
use crate::error::Error;
use crate::scenario::Scenario;
use crate::workers;

/// The chance that a deployment which misses the constraints is found to meet them.
const MISTAKEN: f64 = 0.02;
/// Each look at a deployment is this many times as long as the last, and the first as a glance.
const GROWTH: f64 = 4.0;
/// A quarter of the first deployments are run ahead, since most choices that fail do so plainly.
const AHEAD: usize = 4;

/// What is known of one deployment.
#[derive(Clone, Copy)]
struct Deployment {
    finding: Finding,
    looks: usize,
    /// Of the last look, in rounds.
    cost: f64,
}

const UNSEEN: Deployment = Deployment {
    finding: Finding::Undecided,
    looks: 0,
    cost: 0.0,
};

struct Sample<'a> {
    evaluator: &'a Evaluator<'a>,
    scenario: &'a Scenario,
    deployments: Vec<Deployment>,
    spent: f64,
}

/// Whether at least the share `least` of the deployments of `scenario` meet the constraints.
pub(super) fn confirm(
    evaluator: &Evaluator<'_>,
    scenario: &Scenario,
    choice: &Choice,
    least: f64,
    allowance: Allowance,
) -> Result<Trial, Error> {
    let mut sample = Sample {
        evaluator,
        scenario,
        deployments: Vec::new(),
        spent: 0.0,
    };
    // So many that the share can be shown although one or two fail.
    let to_be_found = least + MISTAKEN * (1.0 - least);
    let fewest = libm::log(risk::part(allowance.risk, 1)) / libm::log(to_be_found);
    let first = ((1.8 * fewest) as usize).max(evaluator.sites.point.layout.deployments as usize);
    let first = first.max(4 * AHEAD);
    sample.draw(first / AHEAD)?;
    let mut look = 1;
    loop {
        let (count, found) = (sample.deployments.len(), sample.count());
        let mut check = found.check(least, risk::part(allowance.risk, look));
        if count < first && check.finding == Finding::Met {
            // These take none of the risk, so they can only refute.
            check.finding = Finding::Undecided;
        }
        let hope = (found.met + found.undecided) as f64 / count as f64;
        let are_in_the_way = found.met as f64 <= f64::midpoint(hope, to_be_found) * count as f64;
        let to_lengthen = sample.cost_of_longer_looks();
        let lengthens = found.undecided > 0
            && (are_in_the_way && hope > to_be_found || to_lengthen < sample.spent / 2.0);
        let next = if lengthens { to_lengthen } else { sample.spent };
        let is_affordable = sample.spent + next <= allowance.rounds || count < first && !lengthens;
        if check.finding != Finding::Undecided || !is_affordable {
            let rest =
                (first as f64 / count as f64).max(if lengthens { 1.0 } else { check.shortfall() });
            let times = 2.0 * rest * (sample.spent + next) / allowance.rounds;
            let is_undecided = check.finding == Finding::Undecided;
            return Ok(Trial {
                deployments: Some(found),
                needs_effort: allowance.effort_for(times).filter(|_| is_undecided),
                was_simulated: true,
                ..Trial::new(choice, &[check])
            });
        }
        if lengthens {
            sample.look_at(|_| true)?;
        } else if count < first {
            sample.draw(first - count)?;
        } else {
            sample.draw(count)?;
            look += 1;
        }
    }
}

impl Deployments {
    /// An undecided deployment counts against the lower end, and for the upper one.
    fn check(self, least: f64, risk: f64) -> Check {
        let count = self.met + self.not_met + self.undecided;
        let unmistaken = |found: f64| ((found - MISTAKEN) / (1.0 - MISTAKEN)).max(0.0);
        let low = unmistaken(risk::least_share(self.met, count, risk));
        let high = risk::most_share(self.met + self.undecided, count, risk);
        let (limit, value) = (Limit::AtLeast(least), self.met as f64 / count as f64);
        Check::new(
            "share",
            limit,
            BY_SIMULATION,
            Some(value),
            Some([low, high]),
        )
    }
}

impl Sample<'_> {
    fn count(&self) -> Deployments {
        let with = |finding| {
            self.deployments
                .iter()
                .filter(|one| one.finding == finding)
                .count()
        };
        Deployments {
            met: with(Finding::Met),
            not_met: with(Finding::NotMet),
            undecided: with(Finding::Undecided),
        }
    }

    fn cost_of_longer_looks(&self) -> f64 {
        let open = self
            .deployments
            .iter()
            .filter(|one| one.finding == Finding::Undecided);
        let cost = |one: &Deployment| match self.seconds(one.looks + 1) <= runs::LONGEST_S {
            true => GROWTH * one.cost,
            false => f64::INFINITY,
        };
        open.map(cost).sum()
    }

    fn seconds(&self, look: usize) -> f64 {
        self.evaluator.glance_s * libm::pow(GROWTH, look as f64)
    }

    /// Adds so many `more` deployments.
    fn draw(&mut self, more: usize) -> Result<(), Error> {
        self.deployments.extend(std::iter::repeat_n(UNSEEN, more));
        self.look_at(|one| one.looks == 0)
    }

    /// Takes the next look at the undecided deployments that are `due`.
    fn look_at(&mut self, due: impl Fn(&Deployment) -> bool) -> Result<(), Error> {
        let is_due = |one: &Deployment| one.finding == Finding::Undecided && due(one);
        let all = self.deployments.iter().enumerate();
        let mut open: Vec<_> = all
            .filter(|(_, one)| is_due(one))
            .map(|(index, one)| (one.looks + 1, index))
            .collect();
        open.sort_unstable();
        for alike in open.chunk_by(|a, b| a.0 == b.0) {
            let looks = alike[0].0;
            let length = Length::Time(Duration::from_secs(
                self.seconds(looks).min(runs::LONGEST_S),
            ));
            let scenario = self.scenario.with(runs::lasting(length))?;
            let widening = risk::widening(risk::part(MISTAKEN, looks));
            let constraints = &self.evaluator.constraints;
            let seen = workers::collect(alike.len(), |index| {
                let point = runs::simulate(&scenario, alike[index].1)?;
                let checks = constraints.checks(&Predicted::new(), Some((&point, widening)));
                let (finding, cost) = (check::finding(&checks), runs::cost(&point));
                Ok::<_, Error>(Deployment {
                    finding,
                    looks,
                    cost,
                })
            })?;
            for (&(_, index), seen) in alike.iter().zip(seen) {
                self.deployments[index] = seen;
                self.spent += seen.cost;
            }
        }
        Ok(())
    }
}
