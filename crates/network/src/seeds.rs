//! Which draws a network runs on.

use coopsim_engine::Streams;
use coopsim_radio::{Channel, NodeId, Shadowing};

use crate::description::{Description, Rules};
use crate::random::Random;

/// Which draws a network runs on.
#[derive(Clone, Copy, Debug)]
pub struct Seeds {
    /// The scenario's.
    pub seed: u64,
    /// With `seed`, it fixes every draw but fixed shadowing.
    pub replication: u64,
    /// With `seed`, it fixes fixed shadowing.
    pub deployment: u64,
}

impl Seeds {
    /// Those of the first replication under `seed`.
    pub fn first_of(seed: u64) -> Self {
        Self {
            seed,
            replication: 0,
            deployment: 0,
        }
    }

    pub(crate) fn streams(self) -> Streams {
        Streams::new(self.seed, self.replication)
    }

    /// Where the backoffs of `node` come from.
    pub fn backoff_draws(self, node: NodeId) -> Random {
        Random::new(self.streams().stream("backoff", node.0.into()))
    }

    /// The links of `network` as time goes by.
    pub fn channel(self, network: &Description) -> Channel {
        // Under the ideal rules only the links of the first two nodes can fail.
        let rows = match network.rules {
            Rules::Ideal => 2,
            Rules::Standard => network.node_count(),
        };
        let streams = match network.shadowing {
            Shadowing::Fixed => Streams::new(self.seed, self.deployment),
            Shadowing::Exchange { .. } | Shadowing::Timed { .. } => self.streams(),
        };
        Channel::new(&network.topology, network.shadowing, rows, streams)
    }
}
