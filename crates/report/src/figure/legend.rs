//! The legend below the panels.

use super::area::{Area, Place};
use super::canvas::{Anchor, Canvas, Pen};
use super::look::Look;
use super::text::{self, LINE};

const SAMPLE: f64 = 15.0;
const AFTER_SAMPLE: f64 = 3.0;
const BETWEEN_ENTRIES: f64 = 9.0;
const ROW: f64 = LINE + 1.0;

/// How a legend shows an entry.
#[derive(Clone, Copy)]
pub(super) enum Sample {
    Marker(Look),
    Disc(Look),
    MarkerWithBar(Look),
    MarkerOnLine(Look),
    Bar(Look),
    ErrorBar,
    Line(Pen),
    Doubt,
    /// For what the entries after it have in common.
    Heading,
}

pub(super) type Entry = (Sample, String);

/// Entries in rows, each of which is centred.
pub(super) struct Legend(Vec<Vec<Entry>>);

impl Legend {
    /// Each group starts a row.
    pub(super) fn new(groups: &[Vec<Entry>], room: f64) -> Self {
        let mut rows: Vec<Vec<Entry>> = Vec::new();
        for group in groups {
            let mut row = Vec::new();
            for (sample, label) in shortened(group, room) {
                row.push((sample, text::fitted(&label, room - SAMPLE - AFTER_SAMPLE)));
                if row.len() > 1 && width(&row) > room {
                    rows.push(row.drain(..row.len() - 1).collect());
                }
            }
            rows.extend((!row.is_empty()).then_some(row));
        }
        Self(rows)
    }

    pub(super) fn height(&self) -> f64 {
        ROW * self.0.len() as f64
    }

    pub(super) fn draw(&self, canvas: &mut Canvas, (middle, top): Place) {
        for (number, row) in self.0.iter().enumerate() {
            let (mut x, y) = (middle - width(row) / 2.0, top + ROW * (number as f64 + 0.5));
            for (sample, label) in row {
                sample.draw(canvas, (x, y));
                x += sample.width();
                canvas.text(label, (x, y), Anchor::Start);
                x += text::width(label) + BETWEEN_ENTRIES;
            }
        }
    }
}

/// The entries that have a label. If they need several rows and all begin with one long `key = `,
/// that key is written once.
fn shortened(group: &[Entry], room: f64) -> Vec<Entry> {
    let entries = Vec::from_iter(group.iter().filter(|entry| !entry.1.is_empty()).cloned());
    let under_heading = || {
        let key = entries.first()?.1.split_once(" = ")?.0;
        let value = |(sample, label): &Entry| {
            Some((
                *sample,
                label.strip_prefix(key)?.strip_prefix(" = ")?.into(),
            ))
        };
        let values = entries.iter().map(value).collect::<Option<Vec<Entry>>>()?;
        let helps = width(&entries) > room && text::width(key) > LINE;
        let is_one_key = values.iter().all(|value| !value.1.contains(" = "));
        (helps && is_one_key).then(|| [vec![(Sample::Heading, format!("{key}:"))], values].concat())
    };
    under_heading().unwrap_or(entries)
}

fn width(row: &[Entry]) -> f64 {
    let of = |(sample, label): &Entry| sample.width() + text::width(label) + BETWEEN_ENTRIES;
    row.iter().map(of).sum::<f64>() - BETWEEN_ENTRIES
}

impl Sample {
    fn width(self) -> f64 {
        match self {
            Self::Heading => 0.0,
            _ => SAMPLE + AFTER_SAMPLE,
        }
    }

    fn draw(self, canvas: &mut Canvas, (left, y): Place) {
        let (x, right) = (left + SAMPLE / 2.0, left + SAMPLE);
        match self {
            Self::Marker(look) => look.mark(canvas, (x, y)),
            Self::Disc(look) => canvas.circle((x, y), 3.0, Some(look.colour), None),
            Self::MarkerWithBar(look) => {
                look.error_bar(canvas, x, [y + 4.0, y - 4.0]);
                look.mark(canvas, (x, y));
            }
            Self::MarkerOnLine(look) => {
                canvas.line(&[(left, y), (right, y)], look.solid());
                look.mark(canvas, (x, y));
            }
            Self::Bar(look) => look.bar(
                canvas,
                Area::between((left + 2.0, y - 3.5), (right, y + 3.5)),
            ),
            Self::ErrorBar => Look::NEUTRAL.error_bar(canvas, x, [y + 3.5, y - 3.5]),
            Self::Line(pen) => canvas.line(&[(left, y), (right, y)], pen),
            Self::Heading => {}
            Self::Doubt => canvas.text("?", (x, y), Anchor::Middle),
        }
    }
}
