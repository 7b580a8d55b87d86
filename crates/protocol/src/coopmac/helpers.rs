//! A source's table of helpers, and how each has served it.

use std::collections::BTreeMap;

use coopsim_network::FrameKind::{Ack, Cts, Data, Forward, Rts};
use coopsim_network::{Bytes, Context, Duration, Instant, NodeId, Packet};

use super::frames::HTS;
use crate::parts::data_and_ack;

/// A helper that has failed so often in a row is passed over for [`REST`]: 100 ms. An idle helper
/// sends nothing, so only trying it again can show that it is back.
const MOST_FAILURES: u32 = 3;
const REST: Duration = Duration::from_picos(100_000_000_000);

/// One helper for one hop and payload.
#[derive(Clone, Copy)]
pub(super) struct Helper {
    pub(super) node: NodeId,
    /// From the start of the data frame to the end of the ACK.
    pub(super) data_to_ack: Duration,
    /// SIFS and the helper's frame.
    pub(super) onward: Duration,
    failures: u32,
    rests_until: Instant,
}

/// Per next hop and payload, the helpers that shorten the exchange, the best first.
#[derive(Default)]
pub(super) struct Helpers(BTreeMap<(NodeId, Bytes), Vec<Helper>>);

impl Helpers {
    /// The best helper for `packet` that is not resting.
    pub(super) fn best(&mut self, context: &Context<'_>, packet: &Packet) -> Option<Helper> {
        let mut helpers = self.of(context, packet).iter().copied();
        helpers.find(|helper| helper.rests_until <= context.now())
    }

    /// Notes whether `node` has helped with the first packet of the queue.
    pub(super) fn record(&mut self, context: &mut Context<'_>, node: NodeId, has_helped: bool) {
        let Some(packet) = context.packet() else {
            return;
        };
        let mut helpers = self.of(context, packet).iter_mut();
        let Some(helper) = helpers.find(|helper| helper.node == node) else {
            return;
        };
        helper.failures = if has_helped {
            0
        } else {
            MOST_FAILURES.min(helper.failures + 1)
        };
        if helper.failures == MOST_FAILURES {
            helper.rests_until = context.now() + REST;
            context.note("its helper keeps failing, and is given a rest");
        }
    }

    fn of(&mut self, context: &Context<'_>, packet: &Packet) -> &mut Vec<Helper> {
        let hop = (context.next_hop(packet), packet.size());
        self.0.entry(hop).or_insert_with(|| find(context, packet))
    }
}

fn find(context: &Context<'_>, packet: &Packet) -> Vec<Helper> {
    let (next_hop, sifs) = (context.next_hop(packet), context.mac().sifs);
    let airtime = |kind, rate| context.airtime_at(kind, packet.size(), rate);
    let ack = sifs + airtime(Ack, context.data_rate(next_hop));
    let through = |&node: &NodeId| {
        let data = airtime(Data, context.link_rate(context.me(), node)?);
        let onward = sifs + airtime(Forward, context.link_rate(node, next_hop)?);
        Some(Helper {
            node,
            data_to_ack: data + onward + ack,
            onward,
            failures: 0,
            rests_until: Instant::ZERO,
        })
    };
    // Each frame of the handshake comes with one SIFS. DCF has two of them too, under `mac.rts`.
    let mut surplus = context.answer_time(HTS);
    if !context.mac().rts {
        surplus += context.answer_time(Rts) + context.answer_time(Cts);
    }
    let direct = data_and_ack(context, packet);
    let mut helpers: Vec<_> = context.helpers().iter().filter_map(through).collect();
    helpers.retain(|helper| surplus + helper.data_to_ack < direct);
    helpers.sort_by_key(|helper| helper.data_to_ack);
    helpers
}
