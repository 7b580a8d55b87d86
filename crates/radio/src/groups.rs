//! Placed nodes in small groups, so that far senders can be summed group by group.
//!
//! Two groups are *near* if a signal from one may matter on its own at the other. Such signals are
//! followed one by one. All others only add to a background, each with the mean power between its
//! group and the receiver's.

use std::f64::consts::LN_10;

use crate::node_id::NodeId;
use crate::path_loss::Position;
use crate::reception::SinrModel;
use crate::topology::Placement;
use crate::units::{Dbm, Decibels};

const LARGEST_GROUP: usize = 8;
/// A link is followed if its mean SNR is above this, or if it is detected with so many deviations
/// of shadowing, and such a fade, in its favour.
const FAINT: Decibels = Decibels(-6.0);
const DEVIATIONS: f64 = 3.5;
const FADE: Decibels = Decibels(8.0);
/// It is also followed if it is within this of the level of energy detection.
const BELOW_ENERGY_DETECTION: Decibels = Decibels(20.0);
/// A few far senders make no steady background, so each group follows at least so many nodes,
/// unless they are this far below the noise.
const FEWEST_NEAR_NODES: usize = 160;
const NEGLIGIBLE: Decibels = Decibels(-30.0);
/// Groups this many times their size apart are taken as points.
const POINT_LIKE: f64 = 5.0;

/// The groups of a network, and the mean power from each at each.
pub struct Groups {
    of_node: Vec<u32>,
    members: Vec<Vec<NodeId>>,
    /// Per group, the rising nodes of the groups that are near it, its own included.
    near: Vec<Vec<NodeId>>,
    /// By sending and receiving group: the mean power over the noise that the loudest sender of
    /// the network would give; zero if they are near.
    far_powers: Vec<Vec<f32>>,
    /// Each node's transmit power over that of the loudest.
    loudness: Vec<f64>,
}

/// A group's nodes with their positions, their centre and their greatest distance from it.
struct Cluster<'a> {
    nodes: &'a [(NodeId, Position)],
    centre: Position,
    radius: f64,
}

impl Groups {
    /// The groups of `placement`, whose nodes all have positions, under `model`.
    pub fn new(placement: &Placement, model: &SinrModel) -> Self {
        let placed = NodeId::each(&placement.positions).filter_map(|(id, at)| Some((id, (*at)?)));
        let (mut placed, mut clusters) = (Vec::from_iter(placed), Vec::new());
        split(&mut placed, &mut clusters);
        let mut of_node = vec![0; placement.positions.len()];
        for (group, cluster) in (0..).zip(&clusters) {
            cluster
                .nodes
                .iter()
                .for_each(|(id, _)| of_node[id.index()] = group);
        }
        let powers = &placement.transmit_powers;
        let loudest = Dbm(powers
            .iter()
            .fold(f64::MIN, |most, power| most.max(power.0)));
        let mut groups = Self {
            of_node,
            members: (clusters.iter())
                .map(|cluster| cluster.nodes.iter().map(|node| node.0).collect())
                .collect(),
            near: vec![Vec::new(); clusters.len()],
            far_powers: vec![vec![0.0; clusters.len()]; clusters.len()],
            loudness: powers
                .iter()
                .map(|&power| (power - loudest).ratio())
                .collect(),
        };

        let sigma = placement.deviation.0;
        let fade = model.nakagami_m.map_or(Decibels(0.0), |_| FADE);
        let floor = (model.detection - fade - Decibels(DEVIATIONS * sigma))
            .0
            .min((model.energy_detection - BELOW_ENERGY_DETECTION).0)
            .min(FAINT.0);
        // The mean of a log-normal gain.
        let shadowing = libm::exp(0.5 * (sigma * LN_10 / 10.0).powi(2));
        let snr = |a, b| loudest - placement.noise - placement.path_loss.loss(a, b);
        for (a, first) in clusters.iter().enumerate() {
            for (b, second) in clusters.iter().enumerate().skip(a) {
                match far_power(first, second, snr, Decibels(floor)).filter(|_| a != b) {
                    Some(power) => {
                        groups.far_powers[a][b] = (power * shadowing) as f32;
                        groups.far_powers[b][a] = (power * shadowing) as f32;
                    }
                    None => groups.make_near(a, b),
                }
            }
        }
        for group in 0..clusters.len() {
            groups.follow_the_strongest(group);
        }
        for &(a, b) in placement.measured.keys() {
            groups.make_near(groups.of(a), groups.of(b));
        }
        for near in &mut groups.near {
            near.sort_unstable();
            near.dedup();
        }
        groups
    }

    /// The group of `node`.
    #[inline]
    pub fn of(&self, node: NodeId) -> usize {
        self.of_node[node.index()] as usize
    }

    /// The nodes of each group.
    pub fn members(&self) -> &[Vec<NodeId>] {
        &self.members
    }

    /// The nodes at which a signal of `node` may matter on its own, itself included, in rising order.
    pub fn near(&self, node: NodeId) -> &[NodeId] {
        &self.near[self.of(node)]
    }

    /// The power at each group of a sender in `group` whose [`loudness`](Self::loudness) is 1.
    pub fn far_powers(&self, group: usize) -> &[f32] {
        &self.far_powers[group]
    }

    /// The transmit power of `node`, as a share of the highest.
    #[inline]
    pub fn loudness(&self, node: NodeId) -> f64 {
        self.loudness[node.index()]
    }

    fn follow_the_strongest(&mut self, group: usize) {
        while self.near[group].len() < FEWEST_NEAR_NODES {
            let powers = self.far_powers[group].iter().copied().enumerate();
            match powers.max_by(|a, b| a.1.total_cmp(&b.1)) {
                Some((other, power)) if f64::from(power) > NEGLIGIBLE.ratio() => {
                    self.make_near(group, other)
                }
                _ => return,
            }
        }
    }

    fn make_near(&mut self, a: usize, b: usize) {
        for (one, other) in [(a, b), (b, a)] {
            self.far_powers[one][other] = 0.0;
            self.near[one].extend(&self.members[other]);
        }
    }
}

/// The mean power between two groups, unless a link between them is above `floor`.
fn far_power(
    first: &Cluster<'_>,
    second: &Cluster<'_>,
    snr: impl Fn(Position, Position) -> Decibels,
    floor: Decibels,
) -> Option<f64> {
    let between_centres = snr(first.centre, second.centre);
    if between_centres > floor {
        return None;
    }
    if first.centre.distance(second.centre).0 > POINT_LIKE * (first.radius + second.radius) {
        return Some(between_centres.ratio());
    }
    let mut sum = 0.0;
    for &(_, a) in first.nodes {
        for &(_, b) in second.nodes {
            sum += Some(snr(a, b)).filter(|snr| *snr <= floor)?.ratio();
        }
    }
    Some(sum / (first.nodes.len() * second.nodes.len()) as f64)
}

/// Halves `nodes` across their longest extent until the parts are small.
fn split<'a>(nodes: &'a mut [(NodeId, Position)], clusters: &mut Vec<Cluster<'a>>) {
    let along = |at: Position, axis: usize| [at.x, at.y, at.z][axis].0;
    let values = |axis| nodes.iter().map(move |node| along(node.1, axis));
    if nodes.len() <= LARGEST_GROUP {
        let [x, y, z] = [0, 1, 2].map(|axis| values(axis).sum::<f64>() / nodes.len() as f64);
        let centre = Position::new(x, y, z);
        let radius = (nodes.iter()).fold(0.0, |most, node| node.1.distance(centre).0.max(most));
        return clusters.push(Cluster {
            nodes,
            centre,
            radius,
        });
    }
    let extents = [0, 1, 2]
        .map(|axis| values(axis).fold(f64::MIN, f64::max) - values(axis).fold(f64::MAX, f64::min));
    let axis = (0..3)
        .max_by(|&a, &b| extents[a].total_cmp(&extents[b]))
        .unwrap_or(0);
    nodes.sort_by(|a, b| along(a.1, axis).total_cmp(&along(b.1, axis)));
    let (low, high) = nodes.split_at_mut(nodes.len() / 2);
    split(low, clusters);
    split(high, clusters);
}
