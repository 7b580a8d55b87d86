//! From the nodes' positions to places on the map.

use std::collections::HashMap;

pub(super) type Pixel = (f64, f64);

pub(super) const WIDTH: f64 = 620.0;
const TALLEST: f64 = 520.0;
/// Leaves room for the names of the outermost nodes.
const MARGIN: Pixel = (70.0, 36.0);

/// Where each node is drawn.
pub(super) struct Ground<'a> {
    pub(super) pixels: HashMap<&'a str, Pixel>,
    /// `None` if no two nodes are apart.
    pub(super) pixels_per_metre: Option<f64>,
    pub(super) height: f64,
}

impl<'a> Ground<'a> {
    /// Of these `places`, each a name and any position.
    pub(super) fn of(places: &[(&'a str, Option<[f64; 3]>)]) -> Self {
        let range = |axis: usize| {
            let values = || places.iter().filter_map(move |place| Some(place.1?[axis]));
            let low = values().reduce(f64::min).unwrap_or(0.0);
            (low, values().fold(low, f64::max) - low)
        };
        let ((west, width), (south, depth)) = (range(0), range(1));
        let scale = ((WIDTH - 2.0 * MARGIN.0) / width).min((TALLEST - 2.0 * MARGIN.1) / depth);
        let pixels_per_metre = Some(scale).filter(|scale| scale.is_finite());
        let scale = pixels_per_metre.unwrap_or(0.0);
        let (left, mut height) = (
            (WIDTH - scale * width) / 2.0,
            scale * depth + 2.0 * MARGIN.1,
        );
        let (mut pixels, mut unplaced) = (HashMap::new(), Vec::new());
        for &(name, position_m) in places {
            match position_m {
                Some([x, y, _]) => {
                    let pixel = (
                        left + scale * (x - west),
                        height - MARGIN.1 - scale * (y - south),
                    );
                    pixels.insert(name, pixel);
                }
                None => unplaced.push(name),
            }
        }
        // Those without a position go on a ring below, so that the links among them stay apart.
        let radius = (24.0 * (unplaced.len() as f64 - 1.0)).clamp(0.0, 150.0);
        let top = if pixels.is_empty() { MARGIN.1 } else { height };
        for (index, name) in unplaced.iter().enumerate() {
            let angle = std::f64::consts::TAU * index as f64 / unplaced.len() as f64;
            let pixel = (
                WIDTH / 2.0 - 1.5 * radius * libm::cos(angle),
                top + radius * (1.0 - libm::sin(angle)),
            );
            pixels.insert(name, pixel);
            height = top + 2.0 * radius + MARGIN.1;
        }
        Self {
            pixels,
            pixels_per_metre,
            height,
        }
    }

    pub(super) fn ends(&self, a: &str, b: &str) -> Option<(Pixel, Pixel)> {
        Some((*self.pixels.get(a)?, *self.pixels.get(b)?))
    }
}
