//! One draw of the shadowing of all links, correlated in space.

use coopsim_engine::{Stream, Streams};

use super::chains::Chains;
use super::spatial::Spatial;
use crate::links::Links;
use crate::topology::Topology;
use crate::units::Decibels;

enum Correlation {
    Chains(Chains),
    Spatial(Spatial),
}

/// Draws standard normal values, laid out like the table of [`Links`], and turns them into SNRs.
pub(super) struct Field {
    pub(super) mean: Links,
    deviations: Vec<f64>,
    correlation: Correlation,
}

impl Field {
    /// The field of the links of the first `rows` nodes; `None` without shadowing.
    pub(super) fn new(topology: &Topology, rows: usize) -> Option<Self> {
        let correlation = match topology {
            _ if !topology.has_shadowing() => return None,
            Topology::Row { sides, .. } => Correlation::Chains(Chains::new(sides)),
            Topology::Placed(placement) => Correlation::Spatial(Spatial::new(placement, rows)),
            Topology::Connected { .. } => return None,
        };
        let mean = Links::mean_of_rows(topology, rows);
        let mut deviations = vec![0.0; mean.table.len()];
        for (a, b) in mean.stored_pairs() {
            deviations[mean.position(a, b)] = topology.link(a, b).deviation.0;
        }
        Some(Self {
            mean,
            deviations,
            correlation,
        })
    }

    /// The streams that a run of draws needs.
    pub(super) fn streams(&self, streams: Streams) -> Vec<Stream> {
        match &self.correlation {
            Correlation::Chains(chains) => chains.streams(streams),
            Correlation::Spatial(spatial) => spatial.streams(streams),
        }
    }

    pub(super) fn draw(&mut self, streams: &mut [Stream], values: &mut Vec<f64>) {
        values.resize(self.deviations.len(), 0.0);
        match &mut self.correlation {
            Correlation::Chains(chains) => chains.draw(streams, values),
            Correlation::Spatial(spatial) => spatial.draw(streams, values),
        }
    }

    /// Sets `links`, which began as a copy of the mean ones, to the drawn `values`.
    pub(super) fn apply(&self, values: &[f64], links: &mut Links) {
        let statistics = self.mean.table.iter().zip(&self.deviations);
        for ((snr, (mean, deviation)), value) in links.table.iter_mut().zip(statistics).zip(values)
        {
            *snr = Decibels(mean.0 + deviation * value);
        }
    }
}
