//! The colours of a heat map, and the scale beside it that explains them.

use super::area::Area;
use super::axis::Axis;
use super::canvas::{Anchor, Canvas, Colour};
use super::panel::{FRAME, TICK};
use super::text::{self, LINE};

/// From light to dark, so that a grey print keeps their order. They are Brewer's YlGnBu.
const STOPS: [&str; 5] = ["#ffffcc", "#a1dab4", "#41b6c4", "#2c7fb8", "#253494"];
const GAP: f64 = 5.0;
const THICKNESS: f64 = 7.0;
const BANDS: u32 = 64;

/// The colour at that `share` of the scale.
pub(super) fn colour(share: f64) -> Colour {
    let along = share.clamp(0.0, 1.0) * (STOPS.len() - 1) as f64;
    let below = (along as usize).min(STOPS.len() - 2);
    Colour::of(STOPS[below]).towards(Colour::of(STOPS[below + 1]), along - below as f64)
}

/// The room that the scale takes, if its label has so many `lines`.
pub(super) fn width(scale: &Axis, lines: usize) -> f64 {
    let numbers = text::widest(scale.ticks.iter().map(|tick| &tick.1));
    GAP + THICKNESS + 2.0 * TICK + numbers + 2.0 + LINE * lines as f64
}

/// Draws it to the right of a `panel`.
pub(super) fn draw(canvas: &mut Canvas, scale: &Axis, label: &[String], panel: Area) {
    let (left, right) = (panel.right + GAP, panel.right + GAP + THICKNESS);
    let height = |share: f64| panel.bottom - share * panel.height();
    let from = |share: f64| Area::between((left, height(share)), (right, panel.top)).corners();
    // Each band reaches the top, so that no viewer shows a seam.
    for band in (0..BANDS).map(f64::from) {
        let [start, middle] = [band, band + 0.5].map(|at| at / f64::from(BANDS));
        canvas.polygon(&from(start), Some(colour(middle)), None);
    }
    canvas.polygon(&from(0.0), None, Some(FRAME));
    for (at, number) in scale.spaced_ticks(panel.height(), |_| LINE) {
        let y = height(scale.share(*at));
        canvas.line(&[(right, y), (right + TICK, y)], FRAME);
        canvas.text(number, (right + 2.0 * TICK, y), Anchor::Start);
    }
    for (number, line) in label.iter().enumerate() {
        let x = panel.right + width(scale, number) + LINE / 2.0;
        canvas.upright_text(line, (x, panel.middle().1), Anchor::Middle);
    }
}
