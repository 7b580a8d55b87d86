//! A plan in sentences: its goal, its search, and what its trials showed.

use coopsim_analytics::Results;
use coopsim_network::Metric;
use coopsim_report::table::{self, Block};
use coopsim_report::words::{self, counted, plain, prediction, significant};
use coopsim_scenario::Objective;

use super::plan_view::site_list;
use crate::plan::{Check, Choice, Finding, Limit, Plan, Site, Trial};

impl Plan {
    pub(super) fn blocks(&self) -> Vec<Block> {
        let heading = format!("{}\n{}", self.goal_in_words(), self.search_in_words());
        let is_set_aside =
            |trial: &&Trial| self.trial().is_none_or(|own| own.chosen != trial.chosen);
        let set_aside = self.trials.iter().filter(is_set_aside).map(Trial::in_words);
        let mut paragraphs = vec![
            heading.into(),
            self.grid(),
            set_aside.collect::<Vec<_>>().join("\n").into(),
        ];
        match (&self.recommended, self.trial(), &self.confirmation) {
            (Some(choice), Some(trial), Some(results)) => {
                let word = if trial.finding == Finding::Met {
                    "Recommended"
                } else {
                    "Undecided"
                };
                paragraphs.push(format!("{word}: {}.", choice.in_words()).into());
                paragraphs.push(trial.evidence());
                paragraphs.push(simulation(choice, trial, results));
            }
            _ => paragraphs.extend(
                self.nearest_miss
                    .as_ref()
                    .map(|miss| self.refusal(miss).into()),
            ),
        }
        paragraphs
    }

    fn refusal(&self, miss: &Choice) -> String {
        let mut text = match self.untried as u64 {
            0 => String::from("Not met. Nothing meets the constraints."),
            untried => format!(
                "Undecided. No trial confirmed a choice, but the search could not rule out {}; a higher --effort tries more.",
                counted(untried, "other")
            ),
        };
        text += &format!(" The nearest miss is {}.", miss.in_words());
        for metric in &miss.unobserved {
            text += &format!("\n{metric} was never observed there, and so meets no limit.");
        }
        text
    }

    fn goal_in_words(&self) -> String {
        let goal = &self.goal;
        let objective = match goal.objective {
            Objective::EnergyEfficiency => "the highest energy efficiency",
            Objective::FewestRelays => "the fewest relays",
            _ => "the highest throughput",
        };
        let constraints = [
            (goal.min_throughput_mbps).map(|least| format!("at least {least} Mb/s")),
            (goal.max_outage).map(|most| format!("a relay outage of at most {}", exactly(most))),
            (goal.min_delivery)
                .map(|least| format!("a delivery ratio of at least {least} for every flow")),
            (goal.max_delay_us).map(|most| format!("99% of every flow's delays within {most} µs")),
        ];
        let mut constraints = constraints
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join(" and ");
        if let Some(least) = goal.min_share {
            constraints += &format!(" in a share of at least {least} of the deployments,");
        }
        if !constraints.is_empty() {
            constraints += " and ";
        }
        let most = counted(self.most_relays as u64, "relay");
        format!("Goal: {objective}, with {constraints}at most {most}.")
    }

    fn search_in_words(&self) -> String {
        let mut methods: Vec<_> = self.candidates.iter().map(|one| one.method).collect();
        methods.sort_unstable();
        methods.dedup();
        let extent = if self.exhaustive {
            "exhaustive"
        } else if self.sites.is_empty() {
            "not exhaustive (relays are taken in the order listed, so put the best first)"
        } else {
            "not exhaustive (relays added and moved one at a time, so a better choice may exist)"
        };
        let has_ties =
            methods.contains(&"simulation") && self.goal.objective != Objective::FewestRelays;
        let ties = if has_ties {
            " Within its 95% interval, fewer relays win."
        } else {
            ""
        };
        format!(
            "The search was {extent}: {}, judged by {}.{ties}",
            counted(self.evaluated as u64, "choice"),
            methods.join(" and ")
        )
    }
}

impl Choice {
    fn in_words(&self) -> String {
        let outage =
            (self.relay_outage).map(|outage| format!(", relay outage {}", significant(outage, 3)));
        format!(
            "{}: {} Mb/s, {} Mb/J{}",
            relays_in_words(self.relays, self.sites.as_deref()),
            significant(self.throughput_mbps, 4),
            significant(self.energy_efficiency_mbit_per_j, 4),
            outage.unwrap_or_default(),
        )
    }
}

impl Trial {
    /// Why it was set aside.
    fn in_words(&self) -> String {
        let blocking = self
            .checks
            .iter()
            .filter(|check| check.finding == self.finding);
        let reasons: Vec<_> = blocking.map(Check::in_words).collect();
        let effort = (self.needs_effort).map(|effort| format!("; --effort {effort} may decide it"));
        format!(
            "Tried {}: {}, as {}{}.",
            relays_in_words(self.relays, self.sites.as_deref()),
            self.finding.in_words(),
            reasons.join(" and "),
            effort.unwrap_or_default()
        )
    }

    /// Its checks, and what would decide them; nothing without constraints.
    fn evidence(&self) -> Block {
        if self.checks.is_empty() {
            return Block::default();
        }
        let headings = ["constraint", "limit", "judged by", "value", "interval", ""];
        let row = |check: &Check| {
            let (subject, method) = (check.subject(), check.method.into());
            let finding = check.finding.in_words().into();
            vec![
                subject,
                check.limit_in_words(),
                method,
                prediction(check.value),
                check.interval_in_words(),
                finding,
            ]
        };
        let grid = table::grid(
            headings.map(String::from).into(),
            self.checks.iter().map(row),
            3,
        );
        let mut text = String::new();
        if let Some(found) = self.deployments {
            text += &format!(
                "\nOf the deployments drawn, {} met the constraints, {} did not, and {} remained undecided.",
                found.met, found.not_met, found.undecided
            );
        }
        if self.finding == Finding::Undecided {
            text += &match self.needs_effort {
                Some(effort) => {
                    format!("\nAbout --effort {effort} would decide it, if these values hold.")
                }
                None => "\nNo effort would decide it, for a value lies on its limit.".into(),
            };
            let open = self
                .checks
                .iter()
                .filter(|check| check.finding == Finding::Undecided);
            text.extend(open.filter_map(Check::looser_limit));
        }
        grid.then(text.trim_start().to_owned())
    }
}

impl Check {
    fn subject(&self) -> String {
        match &self.flow {
            Some([from, to]) => plain(&format!("{} of {from} → {to}", self.metric)),
            None if self.metric == "share" => "share of deployments".into(),
            None => self.metric.into(),
        }
    }

    fn limit_in_words(&self) -> String {
        match self.limit {
            Limit::AtLeast(least) => format!("at least {}", exactly(least)),
            Limit::AtMost(most) => format!("at most {}", exactly(most)),
        }
    }

    fn interval_in_words(&self) -> String {
        let doubt = if self.doubtful { " (doubtful)" } else { "" };
        match self
            .interval
            .map(|ends| ends.map(|end| significant(end, 5)))
        {
            Some([low, high]) => format!("{low} to {high}{doubt}"),
            None => words::MISSING.into(),
        }
    }

    fn in_words(&self) -> String {
        let state = match (self.value, self.interval) {
            (None, _) => "was never observed".into(),
            (_, None) => "has no interval".into(),
            _ => format!("is {}", self.interval_in_words()),
        };
        format!("the {} {state}", self.subject())
    }

    fn looser_limit(&self) -> Option<String> {
        let [low, high] = self.interval.filter(|_| !self.doubtful)?;
        let (side, end) = match self.limit {
            Limit::AtLeast(_) => ("below", Some(low).filter(|&low| low > 0.0)?),
            Limit::AtMost(_) => ("above", high),
        };
        let (subject, end) = (self.subject(), significant(end, 5));
        Some(format!(
            "\nThe {subject} is already shown to meet a limit {side} {end}."
        ))
    }
}

impl Finding {
    fn in_words(self) -> &'static str {
        match self {
            Self::Met => "met",
            Self::Undecided => "undecided",
            Self::NotMet => "not met",
        }
    }
}

/// A limit with all its digits, and without a long row of zeros.
fn exactly(limit: f64) -> String {
    if 0.0 < limit && limit < 1e-4 {
        format!("{limit:e}")
    } else {
        limit.to_string()
    }
}

fn relays_in_words(relays: usize, sites: Option<&[Site]>) -> String {
    let place = match sites {
        None | Some([]) => "",
        Some([Site::Name(_), ..]) => " at ",
        Some([_]) => " at site ",
        Some(_) => " at sites ",
    };
    let (relays, sites) = (counted(relays as u64, "relay"), site_list(sites, ", "));
    plain(&format!("{relays}{place}{sites}"))
}

/// The search's figures beside those of the fresh simulation.
fn simulation(choice: &Choice, trial: &Trial, results: &Results) -> Block {
    let seed = &results.scenario["run"]["seed"];
    let verdict = if trial.finding == Finding::Met {
        "confirms it"
    } else {
        "does NOT confirm it"
    };
    let verdict = Block::from(format!("A trial with fresh draws (seed {seed}) {verdict}."));
    // A few deployments say little beside those that were counted.
    if trial.deployments.is_some() {
        return verdict;
    }
    let planned = [
        (Metric::ThroughputMbps, Some(choice.throughput_mbps)),
        (
            Metric::EnergyEfficiencyMbitPerJ,
            Some(choice.energy_efficiency_mbit_per_j),
        ),
        (Metric::RelayOutage, choice.relay_outage),
    ];
    let row = |(metric, value): (Metric, Option<f64>)| {
        let simulated = words::estimate(results.points[0].estimate(metric));
        Some([[metric.name().into(), prediction(Some(value?))], simulated].concat())
    };
    let headings = ["metric", "planned", "simulated", "95%"].map(String::from);
    let grid = table::grid(headings.into(), planned.into_iter().filter_map(row), 1);
    verdict.then(grid)
}
