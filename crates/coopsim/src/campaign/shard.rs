//! Which part of a campaign simulates which piece.

use std::fmt;
use std::str::FromStr;

use coopsim_report::words::counted;
use serde::{Deserialize, Serialize};

use crate::scenario::Scenario;
use crate::study::Piece;

/// Far beyond any job array, and few enough for `merge` to list.
pub(crate) const MOST_SHARDS: u64 = 100_000;

/// Part `index` of `count`, from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Shard {
    pub(crate) index: u64,
    pub(crate) count: u64,
}

impl Shard {
    pub(crate) const WHOLE: Self = Self { index: 0, count: 1 };

    pub(super) fn is_valid(self) -> bool {
        self.index < self.count && self.count <= MOST_SHARDS
    }

    /// The index of the shard that simulates `piece`. A point with a precision stays in one, for
    /// whether a replication is needed depends on all before it.
    pub(super) fn owner(self, piece: Piece<'_>) -> u64 {
        let turn = if piece.point.precision.is_some() {
            0
        } else {
            piece.replication
        };
        (piece.index as u64 + turn) % self.count
    }

    /// Why `count` shards will share the work of `scenario` less evenly than one may expect.
    pub(crate) fn imbalances(scenario: &Scenario, count: u64) -> Vec<String> {
        let (mut unsplit, mut busy) = (0, 0);
        for index in 0..scenario.point_count() {
            let point = scenario.checked.outline(index);
            let pieces = point.layout.replications();
            let is_unsplit = point.precision.is_some() && pieces > 1 && count > 1;
            unsplit += u64::from(is_unsplit);
            busy = busy.max(index as u64 + if is_unsplit { 1 } else { pieces });
        }
        let whole = (unsplit > 0).then(|| {
            format!(
                "a point with `run.precision` goes to one shard whole, and this scenario has {}; a fixed `run.rounds` or `run.duration_s` is split",
                counted(unsplit, "such point")
            )
        });
        let idle =
            (busy < count).then(|| format!("there is work for only {busy} of the {count} shards"));
        whole.into_iter().chain(idle).collect()
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers = text
            .split_once('/')
            .and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
        let shard = numbers
            .map(|(index, count)| Self { index, count })
            .filter(|shard| shard.is_valid());
        shard
            .ok_or_else(|| format!("write I/N, with I from 0 to N − 1 and N at most {MOST_SHARDS}"))
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}/{}", self.index, self.count)
    }
}
