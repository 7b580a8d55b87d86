//! The plot of a plan: throughput against energy efficiency.

use coopsim_network::Metric;

use super::area::{Area, Place};
use super::axis::Axis;
use super::canvas::{Canvas, Colour};
use super::legend::Sample;
use super::look::Look;
use super::sheet::Sheet;

/// Half the width of a marker that holds a number of up to two digits, and of one that holds none.
const BADGE: f64 = 6.0;
const DOT: f64 = 1.8;
const WIDTH_MM: f64 = 120.0;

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

/// The Pareto front among `candidates`. Each marker holds its relay count, unless another that
/// matters more is in the way.
pub fn pareto_svg(candidates: &[Candidate], is_confirmed: bool) -> String {
    let x = axis(candidates, |one| one.throughput_mbps);
    let y = axis(candidates, |one| one.energy_efficiency_mbit_per_j);
    let [feasible, failing, chosen] = [0, 1, 2].map(|index| Look::of(index, 3));
    let any = |is: fn(&Candidate) -> bool| candidates.iter().any(is);
    let choice = if is_confirmed {
        "recommended"
    } else {
        "undecided"
    };
    let entries = [
        (true, Sample::Line(feasible.solid()), "Pareto front"),
        (
            any(|one| one.is_feasible && !one.is_chosen),
            Sample::Marker(feasible),
            "meets the constraints",
        ),
        (
            any(|one| !one.is_feasible),
            Sample::Marker(failing),
            "misses the constraints",
        ),
        (any(|one| one.is_chosen), Sample::Disc(chosen), choice),
    ];
    let legend = entries.into_iter().filter(|entry| entry.0);
    let sheet = Sheet {
        width_mm: Some(WIDTH_MM),
        x: x.labelled(Metric::ThroughputMbps.label()),
        y: y.labelled(Metric::EnergyEfficiencyMbitPerJ.label()),
        titles: vec!["Numbers are relay counts".into()],
        legend: vec![
            legend
                .map(|(_, sample, label)| (sample, label.into()))
                .collect(),
        ],
        ..Sheet::default()
    };
    sheet.draw(|_, panel| {
        let position = |one: &Candidate| (one.throughput_mbps, one.energy_efficiency_mbit_per_j);
        let mut front: Vec<_> = candidates.iter().filter(|one| one.is_on_front).collect();
        front.sort_by(|a, b| a.throughput_mbps.total_cmp(&b.throughput_mbps));
        panel.line(front.into_iter().map(position), feasible.solid());

        let mut by_weight: Vec<_> = candidates.iter().collect();
        by_weight.sort_by_key(|one| (!one.is_chosen, !one.is_on_front));
        let mut marks: Vec<(&Candidate, Place, f64)> = Vec::new();
        for one in by_weight {
            let (size, (x, y)) = (badge(one), panel.place(position(one)));
            let is_clear = |&(_, other, reach): &(_, Place, f64)| {
                reach == DOT || (other.0 - x).abs().max((other.1 - y).abs()) > size + reach
            };
            marks.push((
                one,
                (x, y),
                if marks.iter().all(is_clear) {
                    size
                } else {
                    DOT
                },
            ));
        }
        // The numbers come last, so that nothing covers them.
        marks.sort_by_key(|mark| mark.2 > DOT);
        for (one, place, size) in marks {
            let look = match one {
                _ if one.is_chosen => chosen,
                _ if one.is_feasible => feasible,
                _ => failing,
            };
            mark(panel.canvas, one, place, size, look.colour);
        }
    })
}

/// It leaves room for whole markers, and does not blow up differences of less than a tenth.
fn axis(candidates: &[Candidate], of: fn(&Candidate) -> f64) -> Axis {
    let high = candidates.iter().map(of).fold(0.0, f64::max);
    let low = candidates.iter().map(of).fold(0.9 * high, f64::min);
    Axis::around(low, if high == 0.0 { 1.0 } else { high }, false, false)
}

fn badge(one: &Candidate) -> f64 {
    BADGE + 2.3 * f64::from(one.relays.max(10).ilog10() - 1)
}

fn mark(canvas: &mut Canvas, one: &Candidate, (x, y): Place, size: f64, colour: Colour) {
    let (fill, ink) = match one.is_chosen {
        true => (Some(colour), Colour::WHITE),
        false => (Some(Colour::WHITE), Colour::BLACK),
    };
    let (edge, half) = (Some(colour.pen(0.75)), 0.9 * size);
    if one.is_feasible {
        canvas.circle((x, y), size, fill, edge);
    } else {
        let square = Area::between((x - half, y - half), (x + half, y + half));
        canvas.polygon(&square.corners(), fill, edge);
    }
    if size > DOT {
        canvas.coloured_text(&one.relays.to_string(), (x, y), ink);
    }
}
