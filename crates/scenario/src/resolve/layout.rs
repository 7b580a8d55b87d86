//! Positions from a rule.

use coopsim_engine::Streams;
use coopsim_radio::Position;
use rand::RngExt;

use crate::error::Problem;
use crate::settings::{Extent, LayoutSettings, Shape};

const SPACING: Extent = Extent(20.0);

/// Whether the scenario has a `layout`.
pub(super) fn is_given(layout: &LayoutSettings) -> bool {
    layout.shape.is_given()
        || layout.count.is_given()
        || layout.spacing_m.is_given()
        || layout.area_m.is_given()
}

/// All lie in the rectangle that begins at the origin; a line lies on its x axis.
pub(super) fn positions(layout: &mut LayoutSettings) -> Result<Vec<Position>, Problem> {
    let (Some(shape), Some(count)) = (layout.shape.given(), layout.count.given()) else {
        return Err(Problem::with("layout", "needs a `shape` and a `count`")
            .help(r#"as in "layout": { "shape": "grid", "count": 9, "spacing_m": 20 }"#));
    };
    let area = layout.area_m.given().map(|sides| sides.map(|side| side.0));
    if area.is_some() && layout.spacing_m.is_given() {
        let complaint = "and `layout.spacing_m` both give the layout's size";
        return Err(Problem::with("layout.area_m", complaint).help("keep one of the two"));
    }
    let side = f64::from(count).sqrt();
    let columns = match shape {
        Shape::Line => count,
        Shape::Grid => side.ceil() as u32,
        Shape::Random => {
            let [width, depth] = area.unwrap_or_else(|| [side * layout.spacing_m.or(SPACING).0; 2]);
            let mut random = Streams::new(layout.seed.or(1), 0).stream("layout", 0);
            let mut within = |length: f64| length * random.random::<f64>();
            let place = |_| Position::new(within(width), within(depth), 0.0);
            return Ok((0..count).map(place).collect());
        }
    };
    let gaps = |nodes: u32| f64::from(nodes - 1).max(1.0);
    let [across, along] = match area {
        Some([width, depth]) => [width / gaps(columns), depth / gaps(count.div_ceil(columns))],
        None => [layout.spacing_m.or(SPACING).0; 2],
    };
    let place = |index: u32| {
        let (column, row) = (f64::from(index % columns), f64::from(index / columns));
        Position::new(across * column, along * row, 0.0)
    };
    Ok((0..count).map(place).collect())
}
