//! Each metric's sums, cut where the points of a sweep share their draws, so that two points can
//! be compared stretch by stretch.

use std::collections::BTreeMap;
use std::ops::Range;

use coopsim_engine::{Duration, Instant};
use coopsim_network::{Description, Flow, Layout, Metric};
use coopsim_radio::Shadowing;
use serde::{Deserialize, Serialize};

use super::ratio::Ratio;

/// Stretches are dealt in turn to this many groups, which keeps the memory flat. Student's t for
/// so many is within 2% of its limit.
const GROUPS: u64 = 64;

/// Σx and Σy of a ratio.
pub(super) type Sums = [f64; 2];

/// Where a replication is cut. The warm-up counts, since it uses up draws too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Cut {
    Nowhere,
    Rounds(u64),
    Picoseconds(u64),
}

/// Two points with the same grid put the same draws into the same group.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Grid {
    pub(super) cut: Cut,
    /// Each replication starts this many groups after the one before.
    stride: u64,
}

impl Grid {
    fn of(network: &Description, layout: Layout) -> Self {
        let stride = layout.length_of(0).div_ceil(layout.stretch);
        let round = network.typical_round().as_picos();
        let is_by_time = layout.progress(1, Duration::ZERO) == 0;
        let (rounds, picos) = if is_by_time {
            ((layout.stretch / round).max(1), layout.stretch)
        } else {
            (layout.stretch, layout.stretch.saturating_mul(round))
        };
        let is_shadowed = network.topology.has_shadowing();
        let cut = match network.shadowing {
            _ if stride == 1 => Cut::Nowhere,
            Shadowing::Timed { .. } if is_shadowed => Cut::Picoseconds(picos),
            Shadowing::Exchange { .. } if is_shadowed && is_one_busy_pair(network) => {
                Cut::Rounds(rounds)
            }
            _ if is_by_time => Cut::Picoseconds(picos),
            _ => Cut::Rounds(rounds),
        };
        Self { cut, stride }
    }

    /// The number of the stretch that begins after so many `rounds`, at `now`.
    fn stretch(self, rounds: u64, now: Instant) -> u64 {
        match self.cut {
            Cut::Nowhere => 0,
            Cut::Rounds(length) => rounds / length,
            Cut::Picoseconds(length) => now.elapsed().as_picos() / length,
        }
    }
}

/// Each pair of nodes counts its own exchanges, so only a lone pair's draws go by the round.
fn is_one_busy_pair(network: &Description) -> bool {
    let ends = |flow: &Flow| (flow.from.min(flow.to), flow.from.max(flow.to));
    let mut neighbours = network.flows.windows(2);
    network.is_saturated() && neighbours.all(|flows| ends(&flows[0]) == ends(&flows[1]))
}

/// The stretches of any number of replications. Campaigns store them, so their names stay.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Stretches {
    pub(super) grid: Grid,
    /// The numbers of the stretches that the first replication measured.
    pub(super) measured: Range<u64>,
    /// By the metric's name, the sums of each group.
    pub(super) groups: BTreeMap<String, Vec<Sums>>,
}

impl Stretches {
    /// Adds to `own`, which holds so many `replications`, those that follow. If some were stored
    /// without their stretches, the whole has none.
    pub(super) fn merge(own: &mut Option<Self>, replications: u64, later: Option<&Self>) {
        match (own.as_mut(), later) {
            _ if replications == 0 => *own = later.cloned(),
            (Some(own), Some(later)) if own.grid == later.grid => {
                let first = replications % GROUPS * (own.grid.stride % GROUPS);
                for (name, groups) in &later.groups {
                    for (stretch, &sums) in (first..).zip(groups) {
                        own.add(name, stretch, sums);
                    }
                }
            }
            _ => *own = None,
        }
    }

    fn add(&mut self, name: &str, stretch: u64, [x, y]: Sums) {
        if x == 0.0 && y == 0.0 {
            return;
        }
        let groups = self.groups.entry(name.into()).or_default();
        let group = (stretch % GROUPS) as usize;
        groups.resize(groups.len().max(group + 1), [0.0; 2]);
        groups[group][0] += x;
        groups[group][1] += y;
    }
}

/// Cuts one replication into stretches as it runs.
pub(super) struct Cutter {
    stretches: Stretches,
    warmup_rounds: u64,
    current: u64,
    /// Each metric's sums when the current stretch began.
    before: BTreeMap<String, Sums>,
    /// Of the current stretch. The tally learns of delays only section by section.
    delays_us: Sums,
}

impl Cutter {
    pub(super) fn new(network: &Description, layout: Layout, start: Instant) -> Self {
        let (grid, groups) = (Grid::of(network, layout), BTreeMap::new());
        let current = grid.stretch(layout.warmup_rounds, start);
        let measured = current..current;
        Self {
            stretches: Stretches {
                grid,
                measured,
                groups,
            },
            warmup_rounds: layout.warmup_rounds,
            current,
            before: BTreeMap::new(),
            delays_us: [0.0; 2],
        }
    }

    #[inline]
    pub(super) fn add_delay(&mut self, delay: Duration) {
        self.delays_us[0] += delay.as_micros();
        self.delays_us[1] += 1.0;
    }

    /// The next stretch, if the current one is over after so many measured `rounds`.
    #[inline]
    pub(super) fn due(&self, rounds: u64, now: Instant) -> Option<u64> {
        let grid = self.stretches.grid;
        let stretch = grid.stretch(self.warmup_rounds + rounds, now);
        (stretch != self.current).then_some(stretch)
    }

    /// Ends the current stretch and begins the `next`. The ratios of `so_far` add up, by name, to
    /// all that the replication has measured.
    pub(super) fn cut<'a>(
        &mut self,
        so_far: impl Iterator<Item = (&'a str, &'a Ratio)>,
        next: u64,
    ) {
        let mut totals = BTreeMap::<String, Sums>::new();
        for (name, ratio) in so_far {
            let [x, y] = totals.entry(name.into()).or_default();
            (*x, *y) = (*x + ratio.x, *y + ratio.y);
        }
        for (name, [x, y]) in &totals {
            let [x_before, y_before] = self.before.get(name).copied().unwrap_or_default();
            let sums = [x - x_before, y - y_before];
            self.stretches.add(name, self.current, sums);
        }
        let (name, delays) = (Metric::DelayMeanUs.name(), &mut self.delays_us);
        self.stretches
            .add(name, self.current, std::mem::take(delays));
        (self.before, self.current) = (totals, next);
    }

    /// Ends the last stretch.
    pub(super) fn finish<'a>(
        mut self,
        all: impl Iterator<Item = (&'a str, &'a Ratio)>,
    ) -> Stretches {
        self.stretches.measured.end = self.current + 1;
        self.cut(all, 0);
        self.stretches
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn replication(stretches: u64) -> Stretches {
        let grid = Grid {
            cut: Cut::Rounds(10),
            stride: stretches,
        };
        let groups = [("m".into(), vec![[2.0, 1.0]; stretches as usize])].into();
        Stretches {
            grid,
            measured: 0..stretches,
            groups,
        }
    }

    #[test]
    fn a_long_run_keeps_all_its_sums_in_a_fixed_number_of_groups() {
        let mut total = None;
        for before in 0..6400 {
            Stretches::merge(&mut total, before, Some(&replication(3)));
        }
        assert_eq!(total.unwrap().groups["m"], [[600.0, 300.0]; 64]);
    }

    #[test]
    fn one_replication_without_stretches_leaves_the_whole_without() {
        for lacking in 0..3 {
            let mut total = None;
            for before in 0..3 {
                let later = (before != lacking).then(|| replication(2));
                Stretches::merge(&mut total, before, later.as_ref());
            }
            assert_eq!(total, None);
        }
    }
}
