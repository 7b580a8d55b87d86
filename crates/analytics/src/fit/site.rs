//! What was measured, as the fit sees it.

use coopsim_radio::{Decibels, Position};

/// One pair of nodes.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    /// The numbers of its nodes.
    pub ends: [usize; 2],
    /// `None` if it is censored: more than [`Site::greatest_loss`], by an unknown amount.
    pub loss: Option<Decibels>,
}

/// Placed nodes, and the pairs of them of which something is known.
#[derive(Clone, Debug)]
pub struct Site {
    /// Of each node.
    pub positions: Vec<Position>,
    /// Each pair at most once, and none of length 0.
    pub links: Vec<Link>,
    /// The greatest loss at which a link is heard, if any.
    pub greatest_loss: Option<Decibels>,
}

impl Site {
    /// The length of `link`, in metres.
    pub fn length(&self, link: &Link) -> f64 {
        let [a, b] = link.ends.map(|node| self.positions[node]);
        a.distance(b).0
    }

    /// How many links have a loss.
    pub fn heard(&self) -> usize {
        self.links.iter().filter(|link| link.loss.is_some()).count()
    }

    /// The distances between nodes, in metres, by rows.
    pub(super) fn distances(&self) -> Vec<f64> {
        let from = |a: &Position| Vec::from_iter(self.positions.iter().map(|b| a.distance(*b).0));
        self.positions.iter().flat_map(from).collect()
    }
}
