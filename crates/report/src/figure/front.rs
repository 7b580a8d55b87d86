//! The plot of a plan: throughput against energy efficiency.

use coopsim_network::Metric;
use plotters::prelude::{Circle, Color, PathElement, Polygon, RGBColor, WHITE};
use plotters::style::text_anchor::HPos;

use super::axis::Axis;
use super::canvas::{self, Area, Drawn, Look, Pixel, Sample, ZOOM};

/// Half the width of a marker that holds a number of up to two digits, and of one that holds none.
const BADGE: i32 = 10 * ZOOM;
const DOT: i32 = 3 * ZOOM;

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
        (true, Sample::Solid, feasible, "Pareto front"),
        (
            any(|one| one.is_feasible && !one.is_chosen),
            Sample::Marker,
            feasible,
            "meets the constraints",
        ),
        (
            any(|one| !one.is_feasible),
            Sample::Marker,
            failing,
            "misses them",
        ),
        (any(|one| one.is_chosen), Sample::Disc, chosen, choice),
    ];
    let legend = entries.into_iter().filter(|entry| entry.0);
    let legend = legend.map(|(_, sample, look, label)| (sample, look, label.into()));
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
        feasible.solid(root, front.iter().map(|one| pixel(one)).collect())?;

        let mut by_weight: Vec<_> = candidates.iter().collect();
        by_weight.sort_by_key(|one| (!one.is_chosen, !one.is_on_front));
        let mut marks: Vec<(&Candidate, i32)> = Vec::new();
        for one in by_weight {
            let (size, (x, y)) = (badge(one), pixel(one));
            let is_clear = |&(other, reach): &(&Candidate, i32)| {
                let apart = (pixel(other).0 - x).abs().max((pixel(other).1 - y).abs());
                reach == DOT || apart > size + reach
            };
            marks.push((
                one,
                if marks.iter().all(is_clear) {
                    size
                } else {
                    DOT
                },
            ));
        }
        // The numbers come last, so that nothing covers them.
        marks.sort_by_key(|mark| mark.1);
        for (one, size) in marks {
            let look = match one {
                _ if one.is_chosen => chosen,
                _ if one.is_feasible => feasible,
                _ => failing,
            };
            mark(root, one, pixel(one), size, look.colour)?;
        }
        Ok(())
    })
}

/// It leaves room for whole markers, and does not blow up differences of less than a tenth.
fn axis(candidates: &[Candidate], of: fn(&Candidate) -> f64) -> Axis {
    let high = candidates.iter().map(of).fold(0.0, f64::max);
    let low = candidates.iter().map(of).fold(0.9 * high, f64::min);
    if high == 0.0 {
        return Axis::linear(0.0, 1.0, false).around(0.0, 1.0);
    }
    Axis::linear(low, high, false).around(low, high)
}

fn badge(one: &Candidate) -> i32 {
    BADGE + 4 * ZOOM * (one.relays.max(10).ilog10() as i32 - 1)
}

fn mark(area: &Area<'_>, one: &Candidate, (x, y): Pixel, size: i32, colour: RGBColor) -> Drawn {
    let (fill, ink) = if one.is_chosen {
        (colour, WHITE)
    } else {
        (WHITE, RGBColor(0, 0, 0))
    };
    let (fill, edge) = (fill.filled(), colour.stroke_width(canvas::LINE - 1));
    if one.is_feasible {
        area.draw(&Circle::new((x, y), size, fill))?;
        area.draw(&Circle::new((x, y), size, edge))?;
    } else {
        // Plotters draws no rectangle's edge wider than a hair.
        let half = size * 9 / 10;
        let corners = [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1), (1, -1)];
        let outline = corners.map(|(right, down)| (x + right * half, y + down * half));
        area.draw(&Polygon::new(outline, fill))?;
        area.draw(&PathElement::new(outline, edge))?;
    }
    if size > DOT {
        let style = canvas::text_style(HPos::Center).color(&ink);
        area.draw_text(&one.relays.to_string(), &style, (x, y + ZOOM))?;
    }
    Ok(())
}
