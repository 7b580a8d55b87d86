//! The plots of a fit: loss against distance, and correlation against separation.

use std::collections::BTreeSet;

use coopsim_analytics::fit::{Correlation, Model, Site};
use plotters::prelude::{Circle, Color};

use super::axis::Axis;
use super::canvas::{self, Look, Sample, ZOOM};

const SIZE: (i32, i32) = (620, 400);
/// Of more links than these, an even sample is drawn.
const MOST_DOTS: usize = 4_000;
/// Nineteen links in twenty lie within so many σ of the mean.
const SPREAD: f64 = 1.96;

fn range(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let widen = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
    values.fold((f64::MAX, f64::MIN), widen)
}

/// Each heard link's loss against its length, under the fitted `model`.
pub fn loss_svg(site: &Site, model: &Model) -> String {
    let links = site.links.iter();
    let heard: Vec<_> = (links.clone())
        .filter_map(|link| Some((site.length(link), link.loss?.0)))
        .collect();
    let (shortest, longest) = range(links.map(|link| site.length(link)));
    let (shortest, longest) = (shortest / 1.05, longest * 1.05);
    let line = |sigmas: f64| {
        [shortest, longest]
            .map(|metres| (metres, model.mean_loss_db(metres) + sigmas * model.sigma_db))
    };
    let floor = site
        .greatest_loss
        .map(|most| [(shortest, most.0), (longest, most.0)]);
    let lines = [line(-SPREAD), line(SPREAD)]
        .into_iter()
        .chain(floor)
        .flatten();
    let (least, most) = range(lines.chain(heard.iter().copied()).map(|point| point.1));
    let x = Axis::log(shortest, longest)
        .with_steps()
        .around(shortest, longest);
    let y = Axis::linear(least, most, false);

    let [measured, fitted] = [0, 1].map(|index| Look::of(index, 2));
    let stride = heard.len().div_ceil(MOST_DOTS).max(1);
    let dots = match stride {
        1 => "measured pair".into(),
        _ => format!("one in {stride} measured pairs"),
    };
    let mut legend = vec![
        (Sample::Marker, measured, dots),
        (Sample::Solid, fitted, "fitted mean".into()),
        (Sample::Dashed, fitted, "95% of links".into()),
    ];
    if floor.is_some() {
        let label = format!(
            "floor, with {} pairs beyond it",
            site.links.len() - heard.len()
        );
        legend.push((Sample::ZeroLine, Look::NEUTRAL, label));
    }
    canvas::picture(SIZE, &[legend], |root, plot| {
        let chart = canvas::axes(plot, "", (&x, "Distance (m)"), (&y, "Loss (dB)"))?;
        let pixel = |(metres, loss)| chart.backend_coord(&(x.position(metres), loss));
        let opacity = if heard.len() > 500 { 0.3 } else { 0.7 };
        let places = BTreeSet::from_iter(heard.iter().step_by(stride).copied().map(pixel));
        for place in places {
            root.draw(&Circle::new(
                place,
                2 * ZOOM,
                measured.colour.mix(opacity).filled(),
            ))?;
        }
        if let Some(floor) = floor {
            Look::zero_line(root, floor.map(pixel).into())?;
        }
        fitted.dashed(root, line(-SPREAD).map(pixel).into())?;
        fitted.dashed(root, line(SPREAD).map(pixel).into())?;
        fitted.solid(root, line(0.0).map(pixel).into())
    })
}

/// The measured and the fitted correlation of two links from one node.
pub fn correlation_svg(bins: &[Correlation]) -> String {
    let farthest = bins.last().map_or(0.0, |bin| bin.separation_m);
    let values = bins.iter().flat_map(|bin| [bin.measured, bin.fitted]);
    let (least, most) = range(values.chain([0.0, 1.0]));
    let (x, y) = (
        Axis::linear(0.0, farthest, false),
        Axis::linear(least, most, false),
    );
    let [measured, fitted] = [0, 1].map(|index| Look::of(index, 2));
    let legend = vec![
        (Sample::Marker, measured, "measured".into()),
        (Sample::Solid, fitted, "fitted".into()),
    ];
    let title = match bins {
        [] => "Too few links share a node to show a correlation",
        _ => "Shadowing of two links from one node",
    };
    canvas::picture(SIZE, &[legend], |root, plot| {
        let across = (&x, "Separation of their other ends (m)");
        let chart = canvas::axes(plot, title, across, (&y, "Correlation"))?;
        let path = |of: fn(&Correlation) -> f64| {
            Vec::from_iter(
                bins.iter()
                    .map(|bin| chart.backend_coord(&(bin.separation_m, of(bin)))),
            )
        };
        fitted.solid(root, path(|bin| bin.fitted))?;
        let mut marks = path(|bin| bin.measured).into_iter();
        marks.try_for_each(|place| measured.mark(root, place))
    })
}
