//! Sentences and grids that belong together, for a terminal or a notebook.

use std::fmt;

use comfy_table::{CellAlignment, Table, presets};
use serde_json::json;

use crate::template;
use crate::words::counted;

/// A notebook stores what it shows, and becomes slow to open.
const MOST_HTML_ROWS: usize = 60;

/// One paragraph of output. It displays as plain text.
#[derive(Clone, Default)]
pub struct Block(Vec<Part>);

#[derive(Clone)]
enum Part {
    Text(String),
    Grid {
        headings: Vec<String>,
        rows: Vec<Vec<String>>,
        labels: usize,
    },
}

impl Block {
    /// This, and from the next line on `more`.
    pub fn then(mut self, more: impl Into<Self>) -> Self {
        self.0.extend(more.into().0);
        self
    }
}

impl From<String> for Block {
    fn from(text: String) -> Self {
        Self(Vec::from_iter(
            (!text.is_empty()).then_some(Part::Text(text)),
        ))
    }
}

impl fmt::Display for Block {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = |part: &Part| match part {
            Part::Text(text) => text.clone(),
            Part::Grid {
                headings,
                rows,
                labels,
            } => aligned(headings, rows, *labels),
        };
        out.write_str(&Vec::from_iter(self.0.iter().map(text)).join("\n"))
    }
}

/// `rows` under `headings`, with the first `labels` columns set left and the rest right.
pub fn grid(
    headings: Vec<String>,
    rows: impl IntoIterator<Item = Vec<String>>,
    labels: usize,
) -> Block {
    Block(vec![Part::Grid {
        headings,
        rows: rows.into_iter().collect(),
        labels,
    }])
}

/// `blocks` for a terminal, with blank lines between them.
pub fn text(blocks: &[Block]) -> String {
    let filled = blocks.iter().filter(|block| !block.0.is_empty());
    Vec::from_iter(filled.map(Block::to_string)).join("\n\n") + "\n"
}

/// `blocks` as a part of a page. Long grids are cut short.
pub fn html(blocks: &[Block]) -> String {
    let part = |part: &Part| match part {
        Part::Text(text) => json!({ "text": text }),
        Part::Grid {
            headings,
            rows,
            labels,
        } => {
            let (shown, rest) = rows.split_at(rows.len().min(MOST_HTML_ROWS));
            let rest = (!rest.is_empty()).then(|| counted(rest.len() as u64, "more row"));
            json!({ "headings": headings, "rows": shown, "labels": labels, "rest": rest })
        }
    };
    let parts: Vec<_> = blocks.iter().flat_map(|it| &it.0).map(part).collect();
    let template = include_str!("../../templates/tables.html");
    template::render(template, &json!({ "parts": parts }))
}

fn aligned(headings: &[String], rows: &[Vec<String>], labels: usize) -> String {
    let mut table = Table::new();
    table
        .load_style(presets::NOTHING)
        .set_header(headings)
        .add_rows(rows);
    for (index, column) in table.column_iter_mut().enumerate() {
        column.set_padding((0, 2));
        column.set_cell_alignment(if index < labels {
            CellAlignment::Left
        } else {
            CellAlignment::Right
        });
    }
    table.trim_fmt()
}
