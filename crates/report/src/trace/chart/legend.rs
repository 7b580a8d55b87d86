//! The meaning of the symbols that a chart uses.

use std::collections::BTreeSet;

use svg::node::element::Group;

use super::shapes::{CHARACTER_WIDTH, Symbol, WIDTH, label};

const MARGIN: f32 = 14.0;
const ROW_HEIGHT: f32 = 28.0;

/// The legend from `top` down, and its height.
pub(super) fn draw(symbols: &BTreeSet<Symbol>, top: f32) -> (Group, f32) {
    let (mut legend, mut x, mut y) = (Group::new(), MARGIN, top + ROW_HEIGHT);
    for &symbol in symbols {
        let sample = match symbol {
            Symbol::Freeze | Symbol::Delivery | Symbol::Timeout | Symbol::Drop | Symbol::Note => {
                9.0
            }
            _ => 24.0,
        };
        let width = sample + 0.9 * CHARACTER_WIDTH * symbol.meaning().chars().count() as f32 + 22.0;
        if x + width > WIDTH {
            (x, y) = (MARGIN, y + ROW_HEIGHT);
        }
        legend = match symbol {
            Symbol::Slots => (0..3_u8)
                .map(|slot| x + 8.0 * f32::from(slot))
                .fold(legend, |legend, x| {
                    legend.add(symbol.draw(x, x + 8.0, y - 5.0))
                }),
            Symbol::Freeze => legend.add(symbol.draw(x, x, y - 5.0)),
            Symbol::Decoded => legend.add(symbol.draw(x, x + sample, y - 8.0)),
            Symbol::Failed | Symbol::Timeout => legend.add(symbol.draw(x, x + sample, y - 3.0)),
            Symbol::Nav => legend.add(symbol.draw(x, x + sample, y - 14.0)),
            Symbol::Note => legend.add(symbol.draw(x, x + sample, y + 9.0)),
            Symbol::Drop => legend.add(symbol.draw(x, x + sample, y + 9.0)),
            _ => legend.add(symbol.draw(x, x + sample, y)),
        };
        legend = legend.add(label(
            symbol.meaning(),
            (x + sample + 6.0, y - 6.0),
            "start",
        ));
        x += width;
    }
    (legend, y + 10.0 - top)
}
