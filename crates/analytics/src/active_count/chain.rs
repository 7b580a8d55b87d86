//! One side as a finite Markov chain, produced link by link.

use std::sync::Arc;

use super::grid::{Layout, REACH, State};
use super::normal;
use super::side::Side;
use super::transition::{BLOCK_ROWS, Transition};

/// Beyond this threshold the rarer outcome (below 2e-33) does not justify a wider grid.
const FARTHEST_THRESHOLD: f64 = 12.0;

/// What happens at one link.
pub(super) struct Step {
    /// How the state moves on reaching the link; `None` leaves it as it is.
    pub transition: Option<Arc<Transition>>,
    /// The number of states after the move.
    pub states: usize,
    /// States below this index fail.
    pub first_decoded: usize,
    /// The probability that the other states decode: 1, unless the link is taken as independent.
    pub decodes: f64,
    /// The complement of `decodes`, accurate when it is tiny.
    pub fails: f64,
}

/// The size of one link's transition, known without building it.
#[derive(Default)]
pub(super) struct StepSize {
    /// Stored entries per row; 0 when the state does not move.
    pub band: f64,
    /// Whether the matrix differs from the previous one and has to be built.
    pub is_new: bool,
}

/// What determines a transition: source threshold, target threshold and correlation.
type Move = (f64, f64, f64);

pub(super) struct Chain<'a> {
    pub side: &'a Side,
    /// For each link, the move that reaches it; `None` for a link taken as independent.
    /// Such a link is stepped over, and its neighbours correlate by a higher power of ρ.
    moves: Vec<Option<Move>>,
    layout: Layout,
}

impl<'a> Chain<'a> {
    pub fn new(side: &'a Side) -> Self {
        let Side {
            thresholds,
            correlation,
        } = side;
        let mut linked: Vec<usize> = (0..thresholds.len())
            .filter(|&i| *correlation > 0.0 && thresholds[i].abs() <= FARTHEST_THRESHOLD)
            .collect();
        if linked.len() == 1 {
            linked.clear();
        }
        let mut moves = vec![None; thresholds.len()];
        let mut previous = linked.first().copied().unwrap_or(0);
        let span = linked.last().map_or(0, |last| last - previous);
        for &link in &linked {
            let across = libm::pow(*correlation, (link - previous) as f64);
            moves[link] = Some((thresholds[previous], thresholds[link], across));
            previous = link;
        }
        let linked_thresholds = linked.iter().map(|&i| thresholds[i]).collect();
        Self {
            side,
            moves,
            layout: Layout::new(linked_thresholds, *correlation, span),
        }
    }

    pub fn links(&self) -> usize {
        self.moves.len()
    }

    pub fn most_states(&self) -> usize {
        self.layout.most_states()
    }

    pub fn step_sizes(&self) -> impl Iterator<Item = StepSize> {
        let states = self.most_states() as f64;
        let mut latest = None;
        self.moves.iter().map(move |&link| match link {
            Some((_, _, correlation)) if correlation < 1.0 => {
                let width = 2.0 * REACH * normal::conditional_deviation(correlation) / correlation;
                let band = states.min(width * self.layout.nodes_per_unit + BLOCK_ROWS as f64);
                StepSize {
                    band,
                    is_new: std::mem::replace(&mut latest, link) != link,
                }
            }
            _ => StepSize::default(),
        })
    }

    /// The steps in relay order, starting from a single state.
    pub fn steps(&self) -> impl Iterator<Item = Step> {
        let mut states: Vec<State> = Vec::new();
        let mut latest: Option<(Move, Arc<Transition>)> = None;
        self.moves
            .iter()
            .zip(&self.side.thresholds)
            .map(move |(&link, &threshold)| {
                let Some(link @ (_, _, correlation)) = link else {
                    return Step {
                        transition: None,
                        states: states.len().max(1),
                        first_decoded: 0,
                        decodes: normal::cdf(-threshold),
                        fails: normal::cdf(threshold),
                    };
                };
                let transition = match &latest {
                    None => {
                        states = self.layout.states(threshold);
                        Some(Arc::new(Transition::initial(&states)))
                    }
                    Some(_) if self.layout.is_frozen() => None,
                    Some((known, transition)) if *known == link => Some(Arc::clone(transition)),
                    Some(_) => {
                        let sources = std::mem::replace(&mut states, self.layout.states(threshold));
                        Some(Arc::new(Transition::between(
                            &sources,
                            &states,
                            correlation,
                        )))
                    }
                };
                if let Some(transition) = &transition {
                    latest = Some((link, Arc::clone(transition)));
                }
                Step {
                    transition,
                    states: states.len(),
                    first_decoded: states.partition_point(|state| state.high() <= threshold),
                    decodes: 1.0,
                    fails: 0.0,
                }
            })
    }
}
