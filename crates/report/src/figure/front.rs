//! The plot of a plan: throughput against energy efficiency.

use coopsim_network::Metric;
use plotters::prelude::{Circle, Color};
use plotters::style::text_anchor::HPos;

use super::axis::Axis;
use super::canvas::{self, Look, Pixel, Sample, ZOOM};

/// One way to deploy relays.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    /// How many it uses.
    pub relays: usize,
    /// What it yields.
    pub throughput_mbps: f64,
    /// At what cost.
    pub energy_efficiency_mbit_per_j: f64,
    /// Whether no other is better in both.
    pub is_on_front: bool,
    /// Whether it meets the constraints.
    pub is_feasible: bool,
    /// Whether the plan recommends it.
    pub is_chosen: bool,
}

/// The Pareto front among `candidates`, labelled with their relay counts.
pub fn pareto_svg(candidates: &[Candidate]) -> String {
    let highest = |of: fn(&Candidate) -> f64| 1.08 * candidates.iter().map(of).fold(0.0, f64::max);
    let x = Axis::linear(0.0, highest(|candidate| candidate.throughput_mbps), false);
    let y = Axis::linear(
        0.0,
        highest(|candidate| candidate.energy_efficiency_mbit_per_j),
        false,
    );
    let [front_look, failing_look, chosen_look] = [0, 1, 2].map(|index| Look::of(index, 3));
    let entries = [
        (true, Sample::Solid, front_look, "Pareto front"),
        (
            candidates.iter().any(|one| one.is_feasible),
            Sample::Marker,
            front_look,
            "meets the constraints",
        ),
        (
            candidates.iter().any(|one| !one.is_feasible),
            Sample::Marker,
            failing_look,
            "misses them",
        ),
        (
            candidates.iter().any(|one| one.is_chosen),
            Sample::Marker,
            chosen_look,
            "recommended",
        ),
    ];
    let legend = entries
        .into_iter()
        .filter(|entry| entry.0)
        .map(|(_, sample, look, label)| (sample, look, label.into()));
    canvas::picture((620, 420), &[legend.collect()], |root, plot| {
        let chart = canvas::axes(
            plot,
            "Numbers are relay counts",
            (&x, Metric::ThroughputMbps.label()),
            (&y, Metric::EnergyEfficiencyMbitPerJ.label()),
        )?;
        let pixel = |one: &Candidate| {
            chart.backend_coord(&(one.throughput_mbps, one.energy_efficiency_mbit_per_j))
        };
        let mut front: Vec<_> = candidates.iter().filter(|one| one.is_on_front).collect();
        front.sort_by(|a, b| a.throughput_mbps.total_cmp(&b.throughput_mbps));
        front_look.solid(root, front.iter().map(|one| pixel(one)).collect())?;
        for one in candidates {
            let look = if one.is_chosen {
                chosen_look
            } else if one.is_feasible {
                front_look
            } else {
                failing_look
            };
            look.mark(root, pixel(one))?;
            if one.is_chosen {
                root.draw(&Circle::new(
                    pixel(one),
                    8 * ZOOM,
                    look.colour.stroke_width(canvas::LINE),
                ))?;
            }
        }
        let mut labelled: Vec<Pixel> = Vec::new();
        for one in candidates
            .iter()
            .filter(|one| one.is_chosen)
            .chain(front)
            .chain(candidates)
        {
            let (x, y) = pixel(one);
            if labelled
                .iter()
                .all(|other| (other.0 - x).abs() > 20 * ZOOM || (other.1 - y).abs() > 14 * ZOOM)
            {
                root.draw_text(
                    &one.relays.to_string(),
                    &canvas::text_style(HPos::Left),
                    (x + 8 * ZOOM, y - 11 * ZOOM),
                )?;
                labelled.push((x, y));
            }
        }
        Ok(())
    })
}
