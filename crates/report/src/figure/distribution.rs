//! The distribution of the delays, or its tail.

use coopsim_analytics::DelayDistribution;
use coopsim_scenario::{FigureKind, Scale};

use super::area::Place;
use super::axis::{Axis, range};
use super::caption::Drawing;
use super::content::Figure;
use super::legend::Sample;
use super::look::Look;
use super::panel::Panel;
use super::quantity;
use super::series::Series;

/// The last packets would stretch the axis of a distribution and show nothing.
const LAST_SHARE: f64 = 0.999;
/// Delays lie far apart if some 99th percentile is so many times some median.
const FAR_APART: f64 = 30.0;
/// In points along a line.
const BETWEEN_MARKERS: f64 = 42.0;

pub(super) fn draw(figure: &Figure<'_>) -> Drawing {
    let (settings, is_tail) = (figure.settings, figure.kind == FigureKind::DelayTail);
    let (factor, unit) = quantity::delay_unit(settings);
    let all = Vec::from_iter(
        figure
            .points
            .iter()
            .filter_map(|point| point.delay_distribution.as_ref()),
    );
    let at = |share: f64| range(all.iter().map(|delays| factor * quantile(delays, share)));
    let (shortest, longest) = (at(0.0).0, at(if is_tail { 1.0 } else { LAST_SHARE }).1);
    let lie_far_apart = at(0.99).1 > FAR_APART * at(0.5).0;
    let x = match settings
        .x_scale
        .map_or(lie_far_apart, |scale| scale == Scale::Log)
    {
        true if shortest > 0.0 => Axis::around(shortest, longest, true, false),
        _ => Axis::linear(0.0, 1.02 * longest, false),
    };
    let shown = |share: f64| if is_tail { 1.0 - share } else { share };
    let shares = all
        .iter()
        .flat_map(|delays| &delays.share)
        .map(|&share| shown(share));
    let y = match settings
        .y_scale
        .map_or(is_tail, |scale| scale == Scale::Log)
    {
        true => Axis::log(shares.filter(|&share| share > 0.0).fold(0.1, f64::min), 1.0),
        false => Axis::linear(0.0, 1.0, false),
    };
    let y_label = if is_tail {
        "Share of packets that take longer"
    } else {
        "Cumulative share of packets"
    };
    let (mut sheet, panels) =
        figure.sheet(x.labelled(format!("Delay ({unit})")), y.labelled(y_label));

    let series = Series::of(figure);
    // On a linear axis, the last hundredth is too little to see.
    let visible = if is_tail && sheet.y.is_log { 1.0 } else { 0.99 };
    let has_doubts = all.iter().any(|delays| delays.trusted_to_share < visible);
    let doubtful = Sample::Line(series.common_look().dotted());
    sheet.legend = series.legend(Sample::MarkerOnLine, [(has_doubts, doubtful, "doubtful")]);
    let svg = sheet.draw(|index, panel| {
        for (place, (look, points)) in series.split(&panels[index]) {
            for delays in points
                .iter()
                .filter_map(|point| point.delay_distribution.as_ref())
            {
                let position = |(&delay_us, &share)| {
                    (
                        panel.x.position(factor * delay_us),
                        panel.y.position(shown(share)),
                    )
                };
                let path = Vec::from_iter(delays.delay_us.iter().zip(&delays.share).map(position));
                let trusted = delays
                    .share
                    .partition_point(|&share| share <= delays.trusted_to_share);
                let (trusted, rest) = (
                    trusted.min(path.len()),
                    trusted.saturating_sub(1).min(path.len()),
                );
                panel.line(path[..trusted].iter().copied(), look.solid());
                panel.line(path[rest..].iter().copied(), look.dotted());
                if !figure.series.is_empty() {
                    mark(
                        panel,
                        look,
                        path,
                        (place as f64 + 0.5) / series.count() as f64,
                    );
                }
            }
        }
    });
    let mut remarks = vec!["Packets that were lost are not counted.".to_owned()];
    if has_doubts {
        remarks.push("Where a line is dotted, the run was too short to trust it.".into());
    }
    (svg, remarks)
}

/// The first recorded quantile at or beyond that `share`.
fn quantile(delays: &DelayDistribution, share: f64) -> f64 {
    let index = delays.share.partition_point(|&recorded| recorded < share);
    delays.delay_us.get(index).copied().unwrap_or_default()
}

/// Markers at even distances along a line, which tell it from others in grey. Its `phase` keeps them
/// off those of a line beside it.
fn mark(panel: &mut Panel<'_>, look: Look, path: Vec<Place>, phase: f64) {
    let mut ahead = phase * BETWEEN_MARKERS;
    for piece in panel.pieces(path) {
        for ends in piece.windows(2) {
            let (across, down) = (ends[1].0 - ends[0].0, ends[1].1 - ends[0].1);
            let length = libm::hypot(across, down);
            while ahead < length {
                let along = ahead / length;
                look.mark(
                    panel.canvas,
                    (ends[0].0 + along * across, ends[0].1 + along * down),
                );
                ahead += BETWEEN_MARKERS;
            }
            ahead -= length;
        }
    }
}
