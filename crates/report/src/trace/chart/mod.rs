//! The sequence chart: one lane per node, one panel per round or window of time, frames to scale.

mod legend;
mod panel;
mod shapes;

use std::collections::BTreeSet;
use std::io::{self, Write};

use coopsim_network::Duration;
use svg::Document;
use svg::node::element::{Group, Rectangle, Title};

use coopsim_trace::TracedRound;

use super::sink::Sink;
use super::view::View;
use crate::words::cut;
use panel::Panel;
use shapes::{Symbol, WIDTH, label};

const TITLE_HEIGHT: f32 = 32.0;
/// As many of the widest letters as fit.
const TITLE_CHARACTERS: usize = 64;

/// Draws all rounds into one SVG, on one time scale.
pub struct ChartSink<'a, W> {
    view: &'a View<'a>,
    out: W,
    rounds: Vec<TracedRound>,
}

impl<'a, W: Write> ChartSink<'a, W> {
    /// An empty chart.
    pub fn new(view: &'a View<'a>, out: W) -> Self {
        Self {
            view,
            out,
            rounds: Vec::new(),
        }
    }
}

impl<W: Write> Sink for ChartSink<'_, W> {
    fn add(&mut self, round: &TracedRound) -> io::Result<()> {
        self.view.gather(round, &mut self.rounds);
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        writeln!(
            self.out,
            "{}",
            draw(self.view, &self.rounds, Some(&self.view.title))
        )?;
        self.out.flush()
    }
}

pub(super) fn draw(view: &View<'_>, rounds: &[TracedRound], title: Option<&str>) -> String {
    let longest = rounds
        .iter()
        .map(|round| panel::extent(view, round).1)
        .max()
        .unwrap_or(Duration::ZERO);
    let (mut body, mut height, mut symbols) = (Group::new(), 0.0, BTreeSet::<Symbol>::new());
    if let Some(title) = title {
        // Wide scripts take a whole em per character.
        let room = if title.chars().all(|c| c < '\u{2e80}') {
            100
        } else {
            TITLE_CHARACTERS
        };
        let heading = label(cut(title, room), (12.0, 22.0), "start")
            .set("font-size", 15)
            .set("font-weight", "bold");
        (body, height) = (body.add(Title::new(title)).add(heading), TITLE_HEIGHT);
    }
    for round in rounds {
        let (panel, panel_height) = Panel::new(view, round, longest).draw(&mut symbols);
        body = body.add(panel.set("transform", format!("translate(0 {height})")));
        height += panel_height;
    }
    let (legend, legend_height) = legend::draw(&symbols, height);
    height += legend_height;
    Document::new()
        .set("viewBox", (0, 0, WIDTH, height))
        .set("width", WIDTH)
        .set("height", height)
        .set("font-family", "Helvetica, Arial, sans-serif")
        .set("font-size", 12)
        .add(shapes::definitions())
        .add(
            Rectangle::new()
                .set("width", WIDTH)
                .set("height", height)
                .set("fill", "white"),
        )
        .add(body)
        .add(legend)
        .to_string()
}
