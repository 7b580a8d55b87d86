//! Mistakes in a scenario, and how they are shown.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use crate::key_path::KeyPath;

/// Users' text is cut to this many characters when a message quotes it.
const QUOTED_CHARACTERS: usize = 60;
/// In bytes. Laying out an excerpt takes seconds if a program wrote megabytes on one line.
const LONGEST_QUOTED_LINE: usize = 50_000;

/// Why a scenario cannot be used. It displays as a report with file, line, key, reason and advice.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{report}")]
pub struct ScenarioError {
    pub(crate) report: String,
}

impl ScenarioError {
    pub(crate) fn unreadable(name: &str, reason: &str) -> Self {
        Problem::new(KeyPath::default(), format!("cannot read {name}: {reason}"))
            .report(Place::Nowhere)
    }
}

/// One mistake.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub(crate) path: KeyPath,
    /// Whether the key is at fault, not its value.
    pub(crate) in_key: bool,
    message: String,
    help: Option<String>,
    notes: Vec<String>,
}

/// Where a mistake was made.
pub(crate) enum Place<'a> {
    Text {
        name: &'a str,
        text: &'a str,
        span: Range<usize>,
    },
    File(&'a str),
    Nowhere,
}

impl Problem {
    pub(crate) fn new(path: KeyPath, message: impl Into<String>) -> Self {
        Self {
            path,
            in_key: false,
            message: message.into(),
            help: None,
            notes: Vec::new(),
        }
    }

    /// A mistake in the value at `path`; `complaint` completes a sentence that begins with the key.
    pub(crate) fn at(path: KeyPath, complaint: impl AsRef<str>) -> Self {
        let message = format!("`{}` {}", shortened(&path.to_string()), complaint.as_ref());
        Self::new(path, message)
    }

    /// As [`Problem::at`], for a dotted key.
    pub(crate) fn with(key: &str, complaint: impl AsRef<str>) -> Self {
        Self::at(KeyPath::parse(key), complaint)
    }

    pub(crate) fn in_key(self) -> Self {
        Self {
            in_key: true,
            ..self
        }
    }

    pub(crate) fn help(self, help: impl Into<String>) -> Self {
        Self {
            help: Some(help.into()),
            ..self
        }
    }

    pub(crate) fn note(mut self, note: String) -> Self {
        self.notes.push(note);
        self
    }

    pub(crate) fn report(&self, place: Place<'_>) -> ScenarioError {
        let mut group = Group::with_title(Level::ERROR.primary_title(printable(&self.message)));
        group = match place {
            Place::Text { name, text, span }
                if text.lines().any(|line| line.len() > LONGEST_QUOTED_LINE) =>
            {
                let before = &text[..span.start];
                let on_its_line = before.rsplit('\n').next().unwrap_or_default();
                let origin = Origin::path(printable(name)).line(before.matches('\n').count() + 1);
                group.element(origin.char_column(on_its_line.chars().count() + 1))
            }
            Place::Text { name, text, span } => {
                let snippet = Snippet::source(text).path(printable(name));
                group.element(snippet.annotation(AnnotationKind::Primary.span(span)))
            }
            Place::File(name) => group.element(Origin::path(printable(name))),
            Place::Nowhere => group,
        };
        let notes = self
            .notes
            .iter()
            .map(|note| Level::NOTE.message(printable(note)));
        let help = self
            .help
            .iter()
            .map(|help| Level::HELP.message(printable(help)));
        ScenarioError {
            report: Renderer::plain().render(&[group.elements(notes.chain(help))]),
        }
    }
}

pub(crate) fn shortened(text: &str) -> String {
    match text.char_indices().nth(QUOTED_CHARACTERS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}

/// Keeps users' control characters from reaching the terminal.
pub(crate) fn printable(text: &str) -> String {
    text.replace(char::is_control, "\u{fffd}")
}
