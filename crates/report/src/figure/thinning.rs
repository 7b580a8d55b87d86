//! A figure of a large sweep draws an even choice of its points; its CSV holds them all.

use std::collections::HashSet;

use coopsim_analytics::PointResult;
use coopsim_scenario::FigureKind;

use super::content::Figure;
use super::role::{combination, distinct};
use super::{bars, caption, curves, distribution, heat_map};
use crate::words::{grouped, plain};

/// More markers than these hide one another, and each takes half a kilobyte.
const MOST_POINTS: usize = 1000;
const MOST_CELLS: usize = 10_000;
const MOST_DISTRIBUTIONS: usize = 100;
const MOST_PANELS: usize = 24;

pub(crate) fn svg_and_caption(figure: &Figure<'_>) -> (String, String) {
    let (draw, most): (fn(&Figure<'_>) -> _, _) = match figure.kind {
        FigureKind::Curves => (curves::draw, MOST_POINTS),
        FigureKind::Bars => (bars::draw, MOST_POINTS),
        FigureKind::HeatMap => (heat_map::draw, MOST_CELLS),
        FigureKind::DelayCdf | FigureKind::DelayTail => (distribution::draw, MOST_DISTRIBUTIONS),
    };
    let roles = [&figure.panels, &figure.series, &figure.x];
    let values = roles.map(|keys| distinct(figure.points, keys));
    let mut counts = values.each_ref().map(Vec::len);
    counts[0] = counts[0].min(MOST_PANELS);
    while figure.points.len() > most && counts.iter().product::<usize>() > most {
        *counts.iter_mut().max().expect("there are three") -= 1;
    }
    let (mut points, mut choices) = (Vec::from_iter(figure.points), Vec::new());
    for ((keys, values), count) in roles.iter().zip(&values).zip(counts) {
        if count < values.len() {
            let spread = |step: usize| &values[step * (values.len() - 1) / (count - 1)];
            let kept: HashSet<_> = (0..count).map(spread).collect();
            points.retain(|point| kept.contains(&combination(point, keys)));
            let (all, keys) = (grouped(values.len() as u64), plain(&keys.join(" with ")));
            choices.push(format!(
                "{} of the {all} values of {keys}",
                grouped(count as u64)
            ));
        }
    }
    let points: Vec<PointResult> = points.into_iter().cloned().collect();
    // Where keys depend on one another, an even choice of each may leave no point at all.
    let thinned = Figure {
        points: if points.is_empty() {
            &figure.points[..1]
        } else {
            &points
        },
        ..figure.clone()
    };
    let (svg, mut remarks) = draw(&thinned);
    if !choices.is_empty() {
        let choices = choices.join(", and ");
        remarks.push(format!(
            "It shows {choices}, evenly spread; the CSV has every point."
        ));
    }
    (svg, caption::of(figure, remarks))
}
