//! The plots of a fit: loss against distance, and correlation against separation.

use coopsim_analytics::fit::{Correlation, Model, Site};

use super::axis::{Axis, range};
use super::canvas::Colour;
use super::legend::Sample;
use super::look::{Look, ZERO_LINE};
use super::sheet::Sheet;

/// Of more links than these, an even sample is drawn.
const MOST_DOTS: usize = 4_000;
/// Nineteen links in twenty lie within so many σ of the mean.
const SPREAD: f64 = 1.96;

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
    let [measured, fitted] = [0, 1].map(|index| Look::of(index, 2));
    let stride = heard.len().div_ceil(MOST_DOTS).max(1);
    let dots = match stride {
        1 => "measured pair".into(),
        _ => format!("one in {stride} measured pairs"),
    };
    let mut legend = vec![
        (Sample::Disc(measured), dots),
        (Sample::Line(fitted.solid()), "fitted mean".into()),
        (Sample::Line(fitted.dashed()), "95% of links".into()),
    ];
    if floor.is_some() {
        let beyond = site.links.len() - heard.len();
        legend.push((
            Sample::Line(ZERO_LINE),
            format!("floor, with {beyond} pairs beyond it"),
        ));
    }
    let sheet = Sheet {
        x: Axis::around(shortest, longest, true, false).labelled("Distance (m)"),
        y: Axis::linear(least, most, false).labelled("Loss (dB)"),
        legend: vec![legend],
        ..Sheet::default()
    };
    sheet.draw(|_, panel| {
        let position = |(metres, loss)| (sheet.x.position(metres), loss);
        let radius = if heard.len() > 500 { 0.5 } else { 1.1 };
        let ink = measured.colour.towards(Colour::WHITE, 0.3);
        for &link in heard.iter().step_by(stride) {
            panel
                .canvas
                .circle(panel.place(position(link)), radius, Some(ink), None);
        }
        panel.line(floor.into_iter().flatten().map(position), ZERO_LINE);
        panel.line(line(-SPREAD).map(position), fitted.dashed());
        panel.line(line(SPREAD).map(position), fitted.dashed());
        panel.line(line(0.0).map(position), fitted.solid());
    })
}

/// The measured and the fitted correlation of two links from one node.
pub fn correlation_svg(bins: &[Correlation]) -> String {
    let farthest = bins.last().map_or(0.0, |bin| bin.separation_m);
    let values = bins.iter().flat_map(|bin| [bin.measured, bin.fitted]);
    let (least, most) = range(values.chain([0.0, 1.0]));
    let [measured, fitted] = [0, 1].map(|index| Look::of(index, 2));
    let title = match bins {
        [] => "Too few links share a node to show a correlation",
        _ => "Shadowing of two links from one node",
    };
    let sheet = Sheet {
        x: Axis::linear(0.0, farthest, false).labelled("Separation of their other ends (m)"),
        y: Axis::linear(least, most, false).labelled("Correlation"),
        titles: vec![title.into()],
        legend: vec![vec![
            (Sample::Marker(measured), "measured".into()),
            (Sample::Line(fitted.solid()), "fitted".into()),
        ]],
        ..Sheet::default()
    };
    sheet.draw(|_, panel| {
        panel.line(
            bins.iter().map(|bin| (bin.separation_m, bin.fitted)),
            fitted.solid(),
        );
        for bin in bins {
            measured.mark(panel.canvas, panel.place((bin.separation_m, bin.measured)));
        }
    })
}
