//! A site's two tables: where its nodes are, and how strongly they hear each other.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fs::File;
use std::io::Read;
use std::ops::RangeInclusive;
use std::path::Path;

use coopsim_radio::{Dbm, Position};
use coopsim_report::words::counted;

use super::number::{self, DecimalMarks};
use super::sheet::{self, Sheet, quoted};
use crate::error::Error;

const FILE_BYTES: u64 = 256 << 20;
/// Anything else is a logger's code for no signal, or another unit.
pub(super) const STRENGTHS_DBM: RangeInclusive<f64> = -200.0..=60.0;
/// As in a scenario.
const COORDINATES_M: RangeInclusive<f64> = -1e9..=1e9;
const LONGEST_NAME: usize = 64;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Node {
    pub(super) name: String,
    pub(super) position: Option<Position>,
}

/// The signal strengths between the nodes of a site, and the nodes' positions.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Measurements {
    /// Those of the table of positions in its order, then those that only links name.
    pub(super) nodes: Vec<Node>,
    /// By pair of nodes, the lower first: the mean of the directions, each the mean of its samples.
    pub(super) strengths: BTreeMap<[usize; 2], Dbm>,
    pub(super) warnings: Vec<String>,
    /// By name in lower case.
    numbers: HashMap<String, usize>,
}

impl Measurements {
    /// Reads a CSV with the columns `from`, `to` and `rssi_dbm`, and one with `name`, `x_m`, `y_m`
    /// and optionally `z_m`, as spreadsheets save them. An error names the row.
    pub fn from_csv(links: &[u8], nodes: &[u8]) -> Result<Self, Error> {
        let names = ["the links", "the nodes"].map(Path::new);
        Self::read((names[0], links), (names[1], nodes))
    }

    /// The same, from files.
    pub fn from_files(links: impl AsRef<Path>, nodes: impl AsRef<Path>) -> Result<Self, Error> {
        Self::from_files_or([links.as_ref(), nodes.as_ref()], |_| None)
    }

    /// The same, unless `text_of` has a table in place of its file.
    pub(crate) fn from_files_or(
        [links, nodes]: [&Path; 2],
        text_of: fn(&Path) -> Option<String>,
    ) -> Result<Self, Error> {
        let bytes = |path| text_of(path).map_or_else(|| contents(path), |text| Ok(text.into()));
        Self::read((links, &bytes(links)?), (nodes, &bytes(nodes)?))
    }

    fn read(links: (&Path, &[u8]), nodes: (&Path, &[u8])) -> Result<Self, Error> {
        type Reader = fn(&mut Measurements, &str) -> Result<Vec<String>, String>;
        let mut all = Self::default();
        let tables: [(_, Reader); 2] = [(nodes, Self::read_nodes), (links, Self::read_links)];
        for ((path, bytes), read) in tables {
            let unreadable = |reason| Error::unreadable(path, reason);
            let (text, guess) = sheet::decode(bytes).map_err(unreadable)?;
            let note = String::from_iter(guess.iter().map(|guess| format!(" ({guess})")));
            let warnings = read(&mut all, &text).map_err(|reason| unreadable(reason + &note))?;
            let place = |warning| format!("in {}, {warning}", crate::error::shown(path));
            (all.warnings).extend(guess.into_iter().chain(warnings).map(place));
        }
        Ok(all)
    }

    /// The number of the node called `name`, in any letter case.
    pub(crate) fn find(&self, name: &str) -> Option<usize> {
        self.numbers.get(&name.trim().to_lowercase()).copied()
    }

    pub(super) fn strength(&self, a: usize, b: usize) -> Option<Dbm> {
        self.strengths.get(&[a.min(b), a.max(b)]).copied()
    }

    /// In metres, if both nodes are placed.
    pub(super) fn distance(&self, a: usize, b: usize) -> Option<f64> {
        Some(self.nodes[a].position?.distance(self.nodes[b].position?).0)
    }

    /// The nodes of which some link has a strength.
    pub(super) fn measured_nodes(&self) -> BTreeSet<usize> {
        self.strengths.keys().flatten().copied().collect()
    }

    fn find_or_add(&mut self, name: &str, heading: &str) -> Result<usize, String> {
        if let Some(number) = self.find(name) {
            return Ok(number);
        }
        let name = name.trim();
        if name.is_empty() {
            return Err(format!("has no node in the column `{heading}`"));
        }
        if name == "*" || name.contains(char::is_control) || name.chars().count() > LONGEST_NAME {
            return Err(format!(
                "calls a node {}; a name has at most {LONGEST_NAME} characters on one line, and is not `*`",
                quoted(name)
            ));
        }
        self.numbers.insert(name.to_lowercase(), self.nodes.len());
        self.nodes.push(Node {
            name: name.into(),
            position: None,
        });
        Ok(self.nodes.len() - 1)
    }

    fn read_nodes(&mut self, text: &str) -> Result<Vec<String>, String> {
        let sheet = Sheet::new(text, ["name", "x_m", "y_m", "z_m"], 3)?;
        let (mut marks, mut without_height) = (DecimalMarks::default(), Rows::default());
        sheet.each_row(|row, [name, x, y, z]| {
            let node = self.find_or_add(name, "name")?;
            if x.is_empty() && y.is_empty() {
                return Ok(());
            }
            if z.is_empty() && sheet.columns[3].is_some() {
                without_height.add(row);
            }
            let mut metres = |cell, heading| {
                marks.note(row, cell, "m");
                number::read(cell, heading, "m", COORDINATES_M)
            };
            let z = if z.is_empty() { "0" } else { z };
            let position = Position::new(metres(x, "x_m")?, metres(y, "y_m")?, metres(z, "z_m")?);
            match self.nodes[node].position.replace(position) {
                Some(earlier) if earlier != position => {
                    Err(format!("gives {} a second position", quoted(name)))
                }
                _ => Ok(()),
            }
        })?;
        marks.check(sheet.delimiter)?;
        Ok(Vec::from_iter(
            without_height.warning("z_m is blank, and is taken as 0"),
        ))
    }

    fn read_links(&mut self, text: &str) -> Result<Vec<String>, String> {
        let sheet = Sheet::new(text, ["from", "to", "rssi_dbm"], 3)?;
        let (mut blank, mut loops) = (Rows::default(), Rows::default());
        // The sum and the count of each direction's samples.
        let mut samples: BTreeMap<[usize; 2], [(f64, f64); 2]> = BTreeMap::new();
        sheet.each_row(|row, [from, to, strength]| {
            let (from, to) = (self.find_or_add(from, "from")?, self.find_or_add(to, "to")?);
            if from == to {
                loops.add(row);
            } else if strength.is_empty() {
                blank.add(row);
            } else {
                let pair = samples.entry([from.min(to), from.max(to)]).or_default();
                let (sum, count) = &mut pair[usize::from(from > to)];
                *sum += number::read(strength, "rssi_dbm", "dBm", STRENGTHS_DBM)?;
                *count += 1.0;
            }
            Ok(())
        })?;
        for (pair, directions) in samples {
            let heard = || directions.iter().filter(|(_, count)| *count > 0.0);
            let total: f64 = heard().map(|(sum, count)| sum / count).sum();
            (self.strengths).insert(pair, Dbm(total / heard().count() as f64));
        }
        let warnings = [
            blank.warning("rssi_dbm is blank, so the row is left out"),
            loops.warning("a node is linked to itself, so the row is left out"),
        ];
        Ok(warnings.into_iter().flatten().collect())
    }
}

fn contents(path: &Path) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(FILE_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| Error::unreadable(path, error))?;
    if bytes.len() as u64 > FILE_BYTES {
        let reason = format!(
            "it is larger than {} MiB; average each link's samples first",
            FILE_BYTES >> 20
        );
        return Err(Error::unreadable(path, reason));
    }
    Ok(bytes)
}

/// The rows that share a flaw.
#[derive(Default)]
struct Rows {
    first: Option<usize>,
    count: u64,
}

impl Rows {
    fn add(&mut self, row: usize) {
        self.first.get_or_insert(row);
        self.count += 1;
    }

    fn warning(&self, flaw: &str) -> Option<String> {
        let first = self.first?;
        Some(match self.count - 1 {
            0 => format!("row {first}: {flaw}"),
            more => format!("row {first} and {}: {flaw}", counted(more, "other")),
        })
    }
}
