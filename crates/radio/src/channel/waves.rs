//! The shadowing of a large network, link by link on demand.
//!
//! The field is a sum of random waves over the positions of a link's two ends and over time,
//! which are known as random Fourier features. Over many draws it has
//! exactly the covariance of `spatial.rs`; within one draw that is off by about 1/√128. A further
//! node moves no other link.

use std::f64::consts::TAU;

use coopsim_engine::{Duration, Stream, Streams};
use rand::RngExt;

use super::sums::dot;
use crate::draws::StandardNormal;
use crate::node_id::NodeId;
use crate::topology::Placement;
use crate::units::Decibels;

const WAVES: usize = 128;
/// Stands for a correlation distance of zero.
const LEAST_DISTANCE_M: f64 = 1e-6;

/// The cosine and the sine of each wave's phase at one node, as the first end of a link and then
/// as the second.
type Phases = [f32; 4 * WAVES];

pub(super) struct Waves {
    placement: Placement,
    phases: Vec<Phases>,
    /// Each wave's radians per coherence time.
    speeds: [f64; WAVES],
    streams: Streams,
}

/// How far each wave has moved on by some time, as a cosine and a sine.
pub(super) struct Moment {
    coherence_times: f64,
    turns: [(f32, f32); WAVES],
}

impl Moment {
    pub(super) const START: Self = Self {
        coherence_times: 0.0,
        turns: [(1.0, 0.0); WAVES],
    };
}

impl Waves {
    pub(super) fn new(placement: &Placement, streams: Streams) -> Self {
        let mut random = streams.stream("waves", 0);
        let distance = placement.correlation_distance.0.max(LEAST_DISTANCE_M);
        // Cauchy wave vectors give the correlation exp(−d/d_c), and Cauchy speeds exp(−Δt/T).
        let waves: [_; WAVES] = std::array::from_fn(|_| {
            let vectors = [cauchy::<3>(&mut random), cauchy::<3>(&mut random)];
            (vectors, [TAU * random.random::<f64>(), 0.0])
        });
        let phases = placement.positions.iter().map(|position| {
            let place = position.map_or([0.0; 3], |at| [at.x, at.y, at.z].map(|x| x.0 / distance));
            let mut phases = [0.0; 4 * WAVES];
            for (wave, (vectors, offsets)) in waves.iter().enumerate() {
                for end in 0..2 {
                    let (cos, sin) = turn(dot(&vectors[end], &place) + offsets[end]);
                    phases[2 * end * WAVES + wave] = cos;
                    phases[(2 * end + 1) * WAVES + wave] = sin;
                }
            }
            phases
        });
        Self {
            phases: phases.collect(),
            placement: placement.clone(),
            speeds: std::array::from_fn(|_| cauchy::<1>(&mut random)[0]),
            streams,
        }
    }

    pub(super) fn moment(&self, time: Duration, coherence_time: Duration) -> Moment {
        let coherence_times = time.as_secs() / coherence_time.as_secs();
        Moment {
            coherence_times,
            turns: self.speeds.map(|speed| turn(speed * coherence_times)),
        }
    }

    /// Gives the mean SNR at each node of what `from` sends at `moment`.
    pub(super) fn snrs_of(&self, from: NodeId, moment: &Moment) -> impl Fn(NodeId) -> Decibels {
        // cos(α + β) = cos α cos β − sin α sin β makes G(from, to) + G(to, from) one dot product.
        let (own, mut weights) = (&self.phases[from.index()], [0.0; 4 * WAVES]);
        for (end, other_end) in [(0, 2 * WAVES), (2 * WAVES, 0)] {
            for (wave, (cos_turn, sin_turn)) in moment.turns.iter().enumerate() {
                let (cos, sin) = (own[end + wave], own[end + WAVES + wave]);
                weights[other_end + wave] = cos * cos_turn - sin * sin_turn;
                weights[other_end + WAVES + wave] = -(sin * cos_turn + cos * sin_turn);
            }
        }
        let (placement, time) = (&self.placement, moment.coherence_times);
        move |to| {
            let link = placement.link(from.index(), to.index());
            let kernel = placement.kernel(from.index(), to.index());
            let sum = f64::from(dot(&weights, &self.phases[to.index()]));
            let variance = WAVES as f64 * (1.0 + kernel * kernel);
            let mut value = sum * ((1.0 - placement.independent_share) / variance).sqrt();
            if placement.independent_share > 0.0 {
                value += placement.independent_share.sqrt() * self.own_part(from, to, time);
            }
            link.mean + Decibels(link.deviation.0 * value)
        }
    }

    /// A standard normal value of this link alone: one wave in time, with normal weights.
    fn own_part(&self, a: NodeId, b: NodeId, coherence_times: f64) -> f64 {
        let mut random = self.streams.stream("link", a.pair_number(b));
        let weights: [f64; 2] = [(); 2].map(|()| random.sample(StandardNormal));
        let (cos, sin) = turn(cauchy::<1>(&mut random)[0] * coherence_times);
        weights[0] * f64::from(cos) + weights[1] * f64::from(sin)
    }
}

/// A Cauchy vector is a normal one over the size of a further normal value.
fn cauchy<const LENGTH: usize>(random: &mut Stream) -> [f64; LENGTH] {
    let size = random.sample::<f64, _>(StandardNormal).abs().max(1e-12);
    std::array::from_fn(|_| random.sample::<f64, _>(StandardNormal) / size)
}

fn turn(radians: f64) -> (f32, f32) {
    let (sin, cos) = libm::sincosf((radians - TAU * libm::floor(radians / TAU)) as f32);
    (cos, sin)
}
