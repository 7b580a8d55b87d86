//! Shadowing that is drawn anew for each exchange.

use std::collections::BTreeMap;
use std::rc::Rc;

use coopsim_engine::{Instant, Stream, Streams};

use super::field::Field;
use crate::links::Links;
use crate::node_id::NodeId;

/// The successive exchanges between two nodes. No other exchange moves their draws.
struct Pair {
    streams: Vec<Stream>,
    /// The standard values of the last one, if the next is correlated with them.
    remembered: Vec<f64>,
    /// When the last one began, and who began it.
    last: Option<(Instant, NodeId)>,
}

pub(super) struct PerExchange {
    field: Field,
    correlation: f64,
    streams: Streams,
    pairs: BTreeMap<(NodeId, NodeId), Pair>,
    /// Per node, the links of the last exchange that it began.
    current: Vec<Option<Rc<Links>>>,
    values: Vec<f64>,
}

impl PerExchange {
    pub(super) fn new(field: Field, nodes: usize, correlation: f64, streams: Streams) -> Self {
        Self {
            field,
            correlation,
            streams,
            pairs: BTreeMap::new(),
            current: vec![None; nodes],
            values: Vec::new(),
        }
    }

    pub(super) fn begin(&mut self, initiator: NodeId, peer: NodeId, now: Instant) {
        let (low, high) = (initiator.min(peer), initiator.max(peer));
        let pair = self.pairs.entry((low, high)).or_insert_with(|| {
            let number = u64::from(low.0) << 32 | u64::from(high.0.wrapping_sub(1));
            Pair {
                streams: self.field.streams(self.streams.part(number)),
                remembered: Vec::new(),
                last: None,
            }
        });
        // Two nodes that begin together, and collide, are in one exchange.
        if let Some((at, first)) = pair.last.replace((now, initiator))
            && at == now
        {
            self.current[initiator.index()] = self.current[first.index()].clone();
            return;
        }
        self.field.draw(&mut pair.streams, &mut self.values);
        if self.correlation > 0.0 {
            // The first exchange keeps its fresh values, so the process is stationary throughout.
            let innovation_weight = (1.0 - self.correlation * self.correlation).sqrt();
            for (value, before) in self.values.iter_mut().zip(&pair.remembered) {
                *value = self.correlation * before + innovation_weight * *value;
            }
            pair.remembered.clone_from(&self.values);
        }
        let links =
            self.current[initiator.index()].get_or_insert_with(|| Rc::new(self.field.mean.clone()));
        self.field.apply(&self.values, Rc::make_mut(links));
    }

    /// The links of the last exchange that `initiator` began, if it has begun one.
    #[inline]
    pub(super) fn links(&self, initiator: NodeId) -> Option<Rc<Links>> {
        self.current[initiator.index()].clone()
    }
}
