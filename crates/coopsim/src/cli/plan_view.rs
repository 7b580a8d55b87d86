//! A plan as a table, as CSV and as a plot.

use std::io::{self, Write};

use coopsim_analytics::Results;
use coopsim_network::Metric;
use coopsim_report::figure::{Candidate, pareto_svg};
use coopsim_report::words::{self, counted, prediction, significant};
use coopsim_report::{csv, table};
use coopsim_scenario::Objective;
use serde_json::Value;

use crate::plan::{Deployment, Plan};

impl Deployment {
    fn site_list(&self) -> String {
        self.sites
            .iter()
            .flatten()
            .map(usize::to_string)
            .collect::<Vec<_>>()
            .join(" ")
    }

    fn in_words(&self) -> String {
        let sites = match self.site_list() {
            list if list.is_empty() => list,
            list => format!(
                " at site{} {}",
                if self.relays == 1 { "" } else { "s" },
                list.replace(' ', ", ")
            ),
        };
        format!(
            "{}{sites}: {} Mb/s, {} Mb/J, relay outage {}",
            counted(self.relays as u64, "relay"),
            significant(self.throughput_mbps, 4),
            significant(self.energy_efficiency_mbit_per_j, 4),
            self.relay_outage
                .map_or(words::MISSING.into(), |outage| significant(outage, 3)),
        )
    }
}

impl Plan {
    fn is_recommended(&self, one: &Deployment) -> bool {
        self.recommended
            .as_ref()
            .is_some_and(|choice| choice.chosen == one.chosen)
    }

    /// The recommended network as a scenario.
    pub(crate) fn scenario(&self) -> Option<&Value> {
        self.confirmation.as_ref().map(|results| &results.scenario)
    }

    pub(crate) fn table(&self) -> String {
        let has_sites = self.candidates.iter().any(|one| one.sites.is_some());
        let row = |one: &Deployment| {
            let marks = [
                (one.on_pareto_front, "Pareto front"),
                (!one.meets_constraints, "misses"),
                (self.is_recommended(one), "recommended"),
            ];
            let marks: Vec<_> = marks
                .into_iter()
                .filter(|mark| mark.0)
                .map(|mark| mark.1)
                .collect();
            let figures = [
                Some(one.throughput_mbps),
                Some(one.energy_efficiency_mbit_per_j),
                one.relay_outage,
            ]
            .map(prediction);
            let labels = [
                Some(one.relays.to_string()),
                has_sites.then(|| one.site_list()),
            ];
            labels
                .into_iter()
                .flatten()
                .chain(figures)
                .chain([marks.join(", ")])
                .collect()
        };
        let headings = [
            "relays",
            "sites",
            "throughput_mbps",
            "energy_efficiency_mbit_per_j",
            "relay_outage",
            "",
        ];
        let headings = headings
            .into_iter()
            .filter(|name| has_sites || *name != "sites")
            .map(String::from)
            .collect();
        let grid = table::grid(
            headings,
            self.candidates.iter().map(row),
            1 + usize::from(has_sites),
        );
        let conclusion = match (&self.recommended, &self.confirmation, &self.nearest_miss) {
            (Some(choice), Some(results), _) => format!(
                "Recommended: {}.\n\n{}",
                choice.in_words(),
                self.confirmation_table(choice, results)
            ),
            (.., miss) => format!(
                "Nothing meets the constraints. The nearest miss is {}.",
                miss.as_ref().map(Deployment::in_words).unwrap_or_default()
            ),
        };
        format!(
            "{}\n{}\n\n{grid}\n\n{conclusion}\n",
            self.goal_in_words(),
            self.search_in_words()
        )
    }

    fn goal_in_words(&self) -> String {
        let objective = match self.goal.objective {
            Objective::EnergyEfficiency => "the highest energy efficiency",
            Objective::FewestRelays => "the fewest relays",
            _ => "the highest throughput",
        };
        let most_relays = self.candidates.last().map_or(0, |one| one.relays);
        let constraints = [
            self.goal
                .min_throughput_mbps
                .map(|least| format!("at least {least} Mb/s")),
            self.goal
                .max_outage
                .map(|most| format!("a relay outage of at most {most}")),
            Some(format!("at most {}", counted(most_relays as u64, "relay"))),
        ];
        format!(
            "Goal: {objective}, with {}.",
            constraints
                .into_iter()
                .flatten()
                .collect::<Vec<_>>()
                .join(" and ")
        )
    }

    fn search_in_words(&self) -> String {
        let mut methods: Vec<_> = self.candidates.iter().map(|one| one.method).collect();
        methods.sort_unstable();
        methods.dedup();
        let extent = if self.exhaustive {
            "exhaustive"
        } else if self.candidates.iter().all(|one| one.sites.is_none()) {
            "not exhaustive (relays are taken in the order listed, so put the best first)"
        } else {
            "not exhaustive (relays added and moved one at a time, so a better choice may exist)"
        };
        let ties = if methods.contains(&"simulation") {
            " Within its 95% interval, fewer relays win."
        } else {
            ""
        };
        format!(
            "The search was {extent}: {}, judged by {}.{ties}",
            counted(self.evaluated as u64, "deployment"),
            methods.join(" and ")
        )
    }

    fn confirmation_table(&self, choice: &Deployment, results: &Results) -> String {
        let planned = [
            (Metric::ThroughputMbps, Some(choice.throughput_mbps)),
            (
                Metric::EnergyEfficiencyMbitPerJ,
                Some(choice.energy_efficiency_mbit_per_j),
            ),
            (Metric::RelayOutage, choice.relay_outage),
        ];
        let rows = planned.map(|(metric, value)| {
            [
                [metric.name().into(), prediction(value)],
                words::estimate(results.points[0].estimate(metric)),
            ]
            .concat()
        });
        let finding = if self.succeeded() {
            "confirms it"
        } else {
            "does NOT confirm it: a constraint lies outside the interval"
        };
        let grid = table::grid(
            ["metric", "planned", "simulated", "95%"]
                .map(String::from)
                .into(),
            rows,
            1,
        );
        format!(
            "A simulation with fresh draws (seed {}) {finding}.\n{grid}",
            results.scenario["run"]["seed"]
        )
    }

    pub(crate) fn write_csv(&self, out: impl Write) -> io::Result<()> {
        let header = "relays sites throughput_mbps energy_efficiency_mbit_per_j relay_outage meets_constraints on_pareto_front recommended";
        let row = |one: &Deployment| {
            let figures = [
                Some(one.throughput_mbps),
                Some(one.energy_efficiency_mbit_per_j),
                one.relay_outage,
            ]
            .map(csv::number);
            let marks = [
                one.meets_constraints,
                one.on_pareto_front,
                self.is_recommended(one),
            ]
            .map(|mark| mark.to_string());
            [
                &[one.relays.to_string(), one.site_list()][..],
                &figures,
                &marks,
            ]
            .concat()
        };
        csv::write_rows(
            out,
            [header.split(' ').map(String::from).collect()]
                .into_iter()
                .chain(self.candidates.iter().map(row)),
        )
    }

    pub(crate) fn svg(&self) -> String {
        let candidate = |one: &Deployment| Candidate {
            relays: one.relays,
            throughput_mbps: one.throughput_mbps,
            energy_efficiency_mbit_per_j: one.energy_efficiency_mbit_per_j,
            is_on_front: one.on_pareto_front,
            is_feasible: one.meets_constraints,
            is_chosen: self.is_recommended(one),
        };
        pareto_svg(&self.candidates.iter().map(candidate).collect::<Vec<_>>())
    }
}
