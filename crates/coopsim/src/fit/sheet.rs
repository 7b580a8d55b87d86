//! The rows of a table, however a spreadsheet saved it.

use std::borrow::Cow;

use coopsim_report::words::{cut, plain};
use csv::{ReaderBuilder, StringRecord};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

const DELIMITERS: [u8; 4] = *b",;\t|";
/// The header is looked for in so many lines that are not blank.
const MOST_TITLE_LINES: usize = 50;
const SHORTEST_HEADER: usize = "name,xm,ym".len();

/// The text of a file, and a warning if its encoding had to be guessed.
pub(super) fn decode(bytes: &[u8]) -> Result<(Cow<'_, str>, Option<String>), String> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err("it is a workbook; save the sheet as CSV".into());
    }
    // In UTF-16, every other byte of the headings is zero.
    let zeros = |first: usize| {
        bytes
            .iter()
            .take(1024)
            .skip(first)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or(match [zeros(0), zeros(1)] {
        [even, odd] if even + odd < SHORTEST_HEADER => (UTF_8, 0),
        [even, odd] if even > odd => (UTF_16BE, 0),
        _ => (UTF_16LE, 0),
    });
    let (text, is_damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if !is_damaged {
        return Ok((text, None));
    }
    let before = text.find(char::REPLACEMENT_CHARACTER).unwrap_or_default();
    let row = 1 + line_ends(&text.as_bytes()[..before]);
    let fault = format!("row {row} is not {} text", encoding.name());
    if encoding != UTF_8 || mark > 0 {
        return Err(format!("{fault}; save the file as UTF-8"));
    }
    let warning = format!("{fault}, so the file is read as Windows-1252; check the names");
    Ok((WINDOWS_1252.decode(bytes).0, Some(warning)))
}

fn line_ends(text: &[u8]) -> usize {
    let ends_line = |at: usize| match text[at] {
        b'\r' => text.get(at + 1) != Some(&b'\n'),
        byte => byte == b'\n',
    };
    (0..text.len()).filter(|&at| ends_line(at)).count()
}

/// Users' text within a message.
pub(super) fn quoted(text: &str) -> String {
    format!("`{}`", cut(&plain(text), 64))
}

/// A table from its header on.
pub(super) struct Sheet<'a, const N: usize> {
    text: &'a str,
    /// Where the header begins in the text.
    start: usize,
    pub(super) delimiter: u8,
    header: StringRecord,
    /// Where each wanted column is, if it is there.
    pub(super) columns: [Option<usize>; N],
}

impl<'a, const N: usize> Sheet<'a, N> {
    /// Finds the first row that has the first so many `required` of the `wanted` headings.
    pub(super) fn new(text: &'a str, wanted: [&str; N], required: usize) -> Result<Self, String> {
        let mut end = 0;
        let lines = text.split_inclusive(['\n', '\r']).map(|line| {
            end += line.len();
            (end - line.len(), line)
        });
        let lines = lines.filter(|(_, line)| line.contains(char::is_alphanumeric));
        let mut nearest: Option<(Vec<&str>, usize, &str)> = None;
        for (start, line) in lines.take(MOST_TITLE_LINES) {
            for delimiter in DELIMITERS {
                let header = records(line, delimiter).next().unwrap_or_default();
                let places = wanted.map(|wanted| places_of(wanted, &header));
                let absent = (0..required).filter(|&column| places[column].is_empty());
                let absent: Vec<_> = absent.map(|column| wanted[column]).collect();
                if !absent.is_empty() {
                    if (nearest.as_ref()).is_none_or(|best| absent.len() < best.0.len()) {
                        nearest = Some((absent, start, line));
                    }
                    continue;
                }
                if let Some(column) = places.iter().position(|places| places.len() > 1) {
                    let (row, heading) = (row_at(text, start), wanted[column]);
                    return Err(format!("row {row} has two columns called `{heading}`"));
                }
                return Ok(Self {
                    text,
                    start,
                    delimiter,
                    header,
                    columns: places.map(|places| places.first().copied()),
                });
            }
        }
        let needed = format!("it needs a header with {}", wanted[..required].join(", "));
        Err(match nearest {
            None => format!("it is empty; {needed}"),
            Some((absent, start, line)) => format!(
                "row {}, {}, has no column `{}`; {needed}",
                row_at(text, start),
                quoted(line.trim()),
                absent[0]
            ),
        })
    }

    /// Gives `read` the number and the wanted cells of each row that holds data. A complaint gets
    /// the row's number.
    pub(super) fn each_row(
        &self,
        mut read: impl FnMut(usize, [&str; N]) -> Result<(), String>,
    ) -> Result<(), String> {
        let body = &self.text[self.start..];
        let (mut row, mut counted) = (row_at(self.text, self.start), 0);
        for record in records(body, self.delimiter) {
            // The reader's position may lie before line ends that it skips.
            let at = record.position().map_or(0, |at| at.byte() as usize);
            let rest = body.as_bytes()[at..].iter();
            let at = at + rest.take_while(|byte| b"\r\n".contains(byte)).count();
            row += line_ends(&body.as_bytes()[counted..at]);
            counted = at;
            let cell = |column: Option<usize>| record.get(column?).map(trimmed);
            let cells = self.columns.map(|column| cell(column).unwrap_or_default());
            match self.holds_data(&record) {
                Ok(true) => read(row, cells),
                other => other.map(drop),
            }
            .map_err(|complaint| format!("row {row} {complaint}"))?;
        }
        Ok(())
    }

    /// Blank rows, comments and repeats of the header hold none.
    fn holds_data(&self, record: &StringRecord) -> Result<bool, String> {
        let cells = || record.iter().map(trimmed);
        let width = self.header.len();
        // An unclosed quote takes in the rows after it, which would be lost in silence.
        let is_row = |line: &str| line.split(char::from(self.delimiter)).count() >= width;
        if cells().any(|cell| cell.split(['\n', '\r']).skip(1).any(is_row)) {
            return Err("has a quotation mark that is not closed".into());
        }
        let is_comment = cells().next().is_some_and(|cell| cell.starts_with('#'));
        if cells().skip(is_comment.into()).all(str::is_empty)
            || cells().eq(self.header.iter().map(trimmed))
        {
            return Ok(false);
        }
        if !cells().skip(width).all(str::is_empty) {
            return Err(format!(
                "has {} cells under {width} headings; a cell that holds a `{}` needs quotation marks",
                record.len(),
                char::from(self.delimiter).escape_default()
            ));
        }
        Ok(true)
    }
}

fn row_at(text: &str, at: usize) -> usize {
    1 + line_ends(&text.as_bytes()[..at])
}

fn records(text: &str, delimiter: u8) -> impl Iterator<Item = StringRecord> {
    let mut builder = ReaderBuilder::new();
    builder
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true);
    let records = builder.from_reader(text.as_bytes()).into_records();
    records.map(|record| record.expect("text in memory, with rows of any length"))
}

/// Without spaces, invisible ones too, and without quotes that a space hid from the reader.
fn trimmed(cell: &str) -> &str {
    let cell =
        cell.trim_matches(|c: char| c.is_whitespace() || "\u{feff}\u{200b}\u{1a}".contains(c));
    let inner = cell
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'));
    inner.unwrap_or(cell)
}

/// Only letters and digits count, so `RSSI (dBm)` is `rssi_dbm`.
fn places_of(wanted: &str, header: &StringRecord) -> Vec<usize> {
    let bare = |text: &str| (text.to_lowercase()).replace(|c: char| !c.is_alphanumeric(), "");
    let places = (0..header.len()).filter(|&at| bare(&header[at]) == bare(wanted));
    places.collect()
}
