//! Shadowing that each exchange of placed nodes draws afresh, one sender's links at a time.
//!
//! `spatial.rs` draws all links as L S Lᵀ, which costs n³. The links of node a alone are L (S vₐ),
//! where vₐ is row a of L, and S vₐ can be drawn without S: it is normal, but for its parts along
//! the senders so far, which the symmetry of S has fixed. That costs n², and is as exact.
//!
//! The two ends of an exchange always come first, so their links are the same whoever else sends.

use std::collections::BTreeMap;
use std::f64::consts::SQRT_2;

use coopsim_engine::{Instant, Stream, Streams};
use rand::{Rng, RngExt};

use super::spatial::cholesky;
use super::sums::{add_scaled, dot};
use crate::draws::StandardNormal;
use crate::node_id::NodeId;
use crate::topology::{Link, Placement};
use crate::units::Decibels;

/// A node this close to the span of the senders so far adds no direction to it.
const ROUNDING: f64 = 1e-6;

/// The successive exchanges between two nodes. No other exchange moves their draws.
struct Pair {
    seeds: Stream,
    /// When the last one began, and its seed.
    last: Option<(Instant, u64)>,
}

/// One exchange's field, as far as it is drawn.
struct Draw {
    streams: Streams,
    /// Orthonormal directions that span the senders so far, each with S times it.
    directions: Vec<[Vec<f64>; 2]>,
    /// The SNRs at every node of those that have sent.
    rows: Vec<(NodeId, Vec<Decibels>)>,
}

pub(super) struct BySender {
    /// By sender and receiver: the link, and 1/√(2 + 2k²).
    links: Vec<Vec<(Link, f64)>>,
    root: Vec<Vec<f64>>,
    independent_share: f64,
    streams: Streams,
    pairs: BTreeMap<u64, Pair>,
    /// Per node, the last exchange that it began.
    current: Vec<Option<Draw>>,
}

impl BySender {
    pub(super) fn new(placement: &Placement, streams: Streams) -> Self {
        let nodes = placement.positions.len();
        let link = |from, to| (placement.link(from, to), placement.scale(from, to));
        let row = |from| (0..nodes).map(|to| link(from, to)).collect();
        Self {
            links: (0..nodes).map(row).collect(),
            root: cholesky(nodes, |a, b| placement.kernel(a, b)),
            independent_share: placement.independent_share,
            streams,
            pairs: BTreeMap::new(),
            current: (0..nodes).map(|_| None).collect(),
        }
    }

    pub(super) fn begin(&mut self, initiator: NodeId, peer: NodeId, now: Instant) {
        let number = initiator.pair_number(peer);
        let pair = self.pairs.entry(number).or_insert_with(|| Pair {
            seeds: self.streams.stream("exchanges", number),
            last: None,
        });
        // Two nodes that begin together, and collide, are in one exchange.
        let seed = match pair.last {
            Some((at, seed)) if at == now => seed,
            _ => pair.seeds.next_u64(),
        };
        pair.last = Some((now, seed));
        let mut draw = Draw {
            streams: Streams::new(seed, 0),
            directions: Vec::new(),
            rows: Vec::new(),
        };
        for end in [initiator.min(peer), initiator.max(peer)] {
            draw.include(end, &self.root);
        }
        self.current[initiator.index()] = Some(draw);
    }

    /// The SNR at each node of what `from` sends, in the last exchange that `initiator` began.
    pub(super) fn snrs_of(&mut self, initiator: NodeId, from: NodeId, now: Instant) -> &[Decibels] {
        if self.current[initiator.index()].is_none() {
            self.begin(initiator, initiator, now);
        }
        let draw = self.current[initiator.index()]
            .as_mut()
            .expect("it has begun one");
        if let Some(known) = draw.rows.iter().position(|row| row.0 == from) {
            return &draw.rows[known].1;
        }
        draw.include(from, &self.root);
        let mut mixed = vec![0.0; self.root.len()];
        for [direction, image] in &draw.directions {
            add_scaled(&mut mixed, dot(direction, &self.root[from.index()]), image);
        }
        let weights = [1.0 - self.independent_share, self.independent_share].map(f64::sqrt);
        let links = NodeId::each(self.links[from.index()].iter().zip(&self.root));
        let snrs = links.map(|(to, (&(link, scale), root))| {
            let mut value = weights[0] * scale * dot(root, &mixed);
            if weights[1] > 0.0 {
                let mut own = draw.streams.stream("link", from.pair_number(to));
                value += weights[1] * own.sample::<f64, _>(StandardNormal);
            }
            link.mean + Decibels(link.deviation.0 * value)
        });
        let row = (from, snrs.collect());
        draw.rows.push(row);
        &draw.rows[draw.rows.len() - 1].1
    }
}

impl Draw {
    /// Draws S along what is new in the direction of `node`: a step of Gram and Schmidt.
    fn include(&mut self, node: NodeId, root: &[Vec<f64>]) {
        let mut direction = root[node.index()].clone();
        direction.resize(root.len(), 0.0);
        for [earlier, _] in &self.directions {
            let part = dot(earlier, &direction);
            add_scaled(&mut direction, -part, earlier);
        }
        let length = dot(&direction, &direction).sqrt();
        if length < ROUNDING {
            return;
        }
        direction.iter_mut().for_each(|value| *value /= length);
        // S has the variance 2, and 4 on its diagonal.
        let mut random = self.streams.stream("row", node.0.into());
        let normal = |_| SQRT_2 * random.sample::<f64, _>(StandardNormal);
        let mut image: Vec<_> = (0..root.len()).map(normal).collect();
        let diagonal = dot(&image, &direction);
        add_scaled(&mut image, (SQRT_2 - 1.0) * diagonal, &direction);
        for [earlier, its_image] in &self.directions {
            let correction = dot(its_image, &direction) - dot(&image, earlier);
            add_scaled(&mut image, correction, earlier);
        }
        self.directions.push([direction, image]);
    }
}
