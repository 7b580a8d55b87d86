//! A figure of a large sweep draws an even choice of its points; its CSV holds them all.

use std::collections::HashSet;

use coopsim_analytics::PointResult;

use super::content::{Figure, combination, distinct};
use super::draw;
use crate::words::{grouped, plain};

/// More markers than these hide one another, and each takes half a kilobyte.
const MOST_POINTS: usize = 1000;
const MOST_PANELS: usize = 24;

pub(crate) fn svg_and_caption(figure: &Figure<'_>) -> (String, String) {
    let roles = [
        figure.panels.as_slice(),
        &figure.series,
        figure.x.as_slice(),
    ];
    let values = roles.map(|keys| distinct(figure.points, keys));
    let mut counts = values.each_ref().map(Vec::len);
    counts[0] = counts[0].min(MOST_PANELS);
    while figure.points.len() > MOST_POINTS && counts.iter().product::<usize>() > MOST_POINTS {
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
    let thinned = Figure {
        points: &points,
        ..figure.clone()
    };
    let mut caption = draw::caption(&thinned);
    if !choices.is_empty() {
        let choices = choices.join(", and ");
        caption += &format!(" It shows {choices}, evenly spread; the CSV has every point.");
    }
    (draw::svg(&thinned), caption)
}
