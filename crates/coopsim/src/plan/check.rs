//! One figure against its limit.

use serde::Serialize;

/// What the evidence says of a constraint. The worse comes later.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Finding {
    Met,
    Undecided,
    NotMet,
}

#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Limit {
    AtLeast(f64),
    AtMost(f64),
}

impl Limit {
    pub(crate) fn value(self) -> f64 {
        let (Self::AtLeast(limit) | Self::AtMost(limit)) = self;
        limit
    }

    /// By how much `value` misses it, as a share of the larger of the two; 0 if it does not.
    pub(super) fn miss(self, value: f64) -> f64 {
        let (small, large) = match self {
            Self::AtLeast(least) => (value, least),
            Self::AtMost(most) => (most, value),
        };
        if large > small {
            1.0 - small / large
        } else {
            0.0
        }
    }

    /// Only a whole `interval` on one side decides.
    pub(super) fn judge(self, interval: [f64; 2]) -> Finding {
        match interval.map(|end| self.miss(end) == 0.0) {
            [true, true] => Finding::Met,
            [false, false] => Finding::NotMet,
            _ => Finding::Undecided,
        }
    }
}

/// One figure against its limit.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Check {
    /// The name of a metric, or `share`.
    pub(crate) metric: &'static str,
    /// The ends of the flow that it is of.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) flow: Option<[String; 2]>,
    #[serde(flatten)]
    pub(crate) limit: Limit,
    /// `None` if it was never observed.
    pub(crate) value: Option<f64>,
    /// `None` if the run was too short to tell.
    pub(crate) interval: Option<[f64; 2]>,
    /// Whether the run says that this interval cannot be trusted.
    pub(crate) doubtful: bool,
    pub(crate) method: &'static str,
    pub(crate) finding: Finding,
}

impl Check {
    pub(super) fn new(
        metric: &'static str,
        limit: Limit,
        method: &'static str,
        value: Option<f64>,
        interval: Option<[f64; 2]>,
    ) -> Self {
        Self {
            metric,
            flow: None,
            limit,
            value,
            interval,
            doubtful: false,
            method,
            finding: interval.map_or(Finding::Undecided, |interval| limit.judge(interval)),
        }
    }

    /// As [`Limit::miss`]. What was never observed misses in full.
    pub(super) fn miss(&self) -> f64 {
        self.value.map_or(1.0, |value| self.limit.miss(value))
    }

    /// Whether a closer look may find it met, if this interval is taken at its word.
    pub(super) fn is_hopeful(&self) -> bool {
        let is_refuted = |interval| self.limit.judge(interval) == Finding::NotMet;
        self.value.is_some() && !self.interval.is_some_and(is_refuted)
    }

    /// How many times the draws would shrink the interval off the limit, if the value stayed.
    pub(super) fn shortfall(&self) -> f64 {
        let (Some(value), Some([low, high])) = (self.value, self.interval) else {
            return 1.0;
        };
        let limit = self.limit.value();
        let arm = if limit < value {
            value - low
        } else {
            (high - value).max(value - low)
        };
        let ratio = if arm > 0.0 {
            arm / (limit - value).abs()
        } else {
            0.0
        };
        ratio * ratio
    }
}

/// The worst finding among `checks`.
pub(super) fn finding(checks: &[Check]) -> Finding {
    let findings = checks.iter().map(|check| check.finding);
    findings.max().unwrap_or(Finding::Met)
}

/// Of each metric's checks, the one that stands most in the way.
pub(super) fn worst(checks: &[Check]) -> Vec<Check> {
    let rank = |check: &Check| (check.finding, check.miss(), check.shortfall());
    let worse = |a: &&Check, b: &&Check| rank(a).partial_cmp(&rank(b)).expect("no figure is NaN");
    let of_metrics = checks.chunk_by(|a, b| a.metric == b.metric);
    let worst = of_metrics.filter_map(|flows| flows.iter().max_by(worse));
    worst.cloned().collect()
}
