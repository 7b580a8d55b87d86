//! A plan's choices as a table, as CSV, as a plot and on a map.

use std::io::{self, Write};

use coopsim_report::figure::{Candidate, pareto_svg};
use coopsim_report::table::{self, Block};
use coopsim_report::words::{self, prediction};
use coopsim_report::{csv, map};
use serde_json::Value;

use crate::plan::{Choice, Finding, Plan, Site};

type Column = (&'static str, fn(&Choice) -> Option<f64>);

/// Every plan has these.
const USUAL_COLUMNS: [Column; 3] = [
    ("throughput_mbps", |one| Some(one.throughput_mbps)),
    ("energy_efficiency_mbit_per_j", |one| {
        Some(one.energy_efficiency_mbit_per_j)
    }),
    ("relay_outage", |one| one.relay_outage),
];

/// `sites` with `separator` between them.
pub(super) fn site_list(sites: Option<&[Site]>, separator: &str) -> String {
    let label = |site: &Site| match site {
        Site::Number(number) => number.to_string(),
        Site::Name(name) => name.clone(),
    };
    let labels: Vec<_> = sites.into_iter().flatten().map(label).collect();
    labels.join(separator)
}

impl Choice {
    /// A name may hold a space.
    fn site_cell(&self) -> String {
        let is_named = matches!(self.sites.as_deref(), Some([Site::Name(_), ..]));
        site_list(self.sites.as_deref(), if is_named { ", " } else { " " })
    }
}

impl Plan {
    fn is_recommended(&self, one: &Choice) -> bool {
        (self.recommended.as_ref()).is_some_and(|choice| choice.chosen == one.chosen)
    }

    /// The recommended network as a scenario.
    pub(super) fn scenario(&self) -> Option<&Value> {
        self.confirmation.as_ref().map(|results| &results.scenario)
    }

    /// The figures that only some goals are about.
    fn goal_columns(&self) -> Vec<Column> {
        let columns: [(_, Column); 3] = [
            (
                self.goal.min_delivery,
                ("delivery_ratio", |one| one.delivery_ratio),
            ),
            (
                self.goal.max_delay_us,
                ("delay_p99_us", |one| one.delay_p99_us),
            ),
            (self.goal.min_share, ("share", |one| one.share)),
        ];
        let asked = columns.into_iter().filter(|(limit, _)| limit.is_some());
        asked.map(|(_, column)| column).collect()
    }

    pub(super) fn grid(&self) -> Block {
        let has_sites = self.candidates.iter().any(|one| one.sites.is_some());
        let mut columns = [&USUAL_COLUMNS[..], &self.goal_columns()].concat();
        columns.retain(|(_, of)| self.candidates.iter().any(|one| of(one).is_some()));
        let row = |one: &Choice| {
            let trial = self.trials.iter().find(|trial| trial.chosen == one.chosen);
            let marks = [
                (one.on_pareto_front, "Pareto front"),
                (!one.meets_constraints, "misses"),
                (
                    trial.is_some_and(|it| it.finding == Finding::Undecided),
                    "undecided",
                ),
                (
                    self.is_recommended(one) && self.finding == Finding::Met,
                    "recommended",
                ),
            ];
            let marks: Vec<_> = marks
                .iter()
                .filter(|mark| mark.0)
                .map(|mark| mark.1)
                .collect();
            let mut row = vec![one.relays.to_string()];
            row.extend(has_sites.then(|| words::plain(&one.site_cell())));
            row.extend(columns.iter().map(|(_, of)| prediction(of(one))));
            row.push(marks.join(", "));
            row
        };
        let mut headings = vec!["relays"];
        headings.extend(has_sites.then_some("sites"));
        headings.extend(columns.iter().map(|column| column.0).chain([""]));
        table::grid(
            headings.into_iter().map(String::from).collect(),
            self.candidates.iter().map(row),
            1 + usize::from(has_sites),
        )
    }

    pub(super) fn write_csv(&self, out: impl Write) -> io::Result<()> {
        let further = self.goal_columns();
        let mut header = vec!["relays", "sites"];
        header.extend(USUAL_COLUMNS.map(|column| column.0));
        header.extend(["meets_constraints", "on_pareto_front", "recommended"]);
        header.extend(further.iter().map(|column| column.0));
        let row = |one: &Choice| {
            let figure = |(_, of): &Column| csv::number(of(one));
            let marks = [
                one.meets_constraints,
                one.on_pareto_front,
                self.is_recommended(one),
            ];
            let mut row = vec![one.relays.to_string(), csv::text(&one.site_cell())];
            row.extend(USUAL_COLUMNS.iter().map(figure));
            row.extend(marks.map(|mark| mark.to_string()));
            row.extend(further.iter().map(figure));
            row
        };
        let header = header.into_iter().map(String::from).collect();
        csv::write_rows(
            out,
            [header].into_iter().chain(self.candidates.iter().map(row)),
        )
    }

    pub(super) fn pareto_svg(&self) -> String {
        let candidate = |one: &Choice| Candidate {
            relays: one.relays,
            throughput_mbps: one.throughput_mbps,
            energy_efficiency_mbit_per_j: one.energy_efficiency_mbit_per_j,
            is_on_front: one.on_pareto_front,
            is_feasible: one.meets_constraints,
            is_chosen: self.is_recommended(one),
        };
        let candidates: Vec<_> = self.candidates.iter().map(candidate).collect();
        pareto_svg(&candidates, self.finding == Finding::Met)
    }

    /// The map of the recommended network, if its relays have sites.
    pub(super) fn map_svg(&self) -> Option<String> {
        let results = self
            .confirmation
            .as_ref()
            .filter(|_| !self.sites.is_empty())?;
        Some(map::with_sites(&results.points[0], &self.sites))
    }
}
