//! The medium of the ideal rules: all nodes sense every frame, any overlap destroys all frames in
//! it, a header always arrives, and there is neither NAV nor EIFS.

use std::rc::Rc;

use coopsim_engine::{Duration, Instant, Streams};
use coopsim_radio::{Channel, Decibels, Decoder, Decoding, Links, NodeId, Outcome, Reception};

use super::interface::{Heard, Medium, OnAir, Overhearing};
use crate::access::Access;
use crate::description::Description;
use crate::record::Log;

pub(super) struct Ideal {
    threshold: Decibels,
    sifs: Duration,
    /// One per node, unless the threshold decides.
    decoders: Vec<Decoder>,
    busy_until: Instant,
    /// Those of the latest frame; no other can be decoded.
    links: Option<Rc<Links>>,
    /// When a frame last began while another was on the air.
    last_overlap: Option<Instant>,
}

impl Ideal {
    pub(super) fn new(network: &Description, streams: Streams) -> Self {
        let mut decoders = Vec::new();
        if let Decoding::Fading(fading, errors) = &network.reception.decoding {
            for node in (0..network.node_count() as u32).map(NodeId) {
                decoders.push(Decoder::under(*fading, errors.clone(), node, streams));
            }
        }
        Self {
            threshold: network.reception.threshold,
            sifs: network.mac.sifs,
            decoders,
            busy_until: Instant::ZERO,
            links: None,
            last_overlap: None,
        }
    }

    #[inline(always)]
    fn hear(&mut self, frame: &OnAir, node: NodeId, snr: Decibels) -> Heard {
        let decoded = frame.guaranteed
            || match self.decoders.get_mut(node.index()) {
                None => snr > self.threshold - frame.signal.gain,
                Some(decoder) => decoder.decodes_alone(&frame.signal, snr),
            };
        let outcome = if decoded {
            Outcome::Decoded
        } else {
            Outcome::Weak
        };
        Heard {
            node,
            reception: Reception {
                outcome,
                header: true,
            },
            addressed: frame.to == Some(node),
            listens: true,
            snr,
        }
    }
}

impl Medium for Ideal {
    fn start(
        &mut self,
        frame: &OnAir,
        channel: &mut Channel,
        access: &mut Access,
        log: &mut Log,
    ) -> Option<&[NodeId]> {
        let signal = &frame.signal;
        self.links = Some(channel.links(frame.initiator, signal.start));
        if self.busy_until > signal.start {
            self.last_overlap = Some(signal.start);
        }
        self.busy_until = self.busy_until.max(signal.end);
        access.set_common_carrier(signal.start, signal.end, log);
        None
    }

    fn end(
        &mut self,
        frame: &OnAir,
        overhearing: &Overhearing,
        heard: &mut Vec<Heard>,
        access: &mut Access,
        log: &mut Log,
    ) -> bool {
        let signal = &frame.signal;
        let is_alone = self.last_overlap < Some(signal.start);
        let Some(links) = self.links.take().filter(|_| is_alone) else {
            // All wait out the SIFS in which an answer would have begun.
            access.hold_all(signal.end, signal.end + self.sifs, log);
            return true;
        };
        let snr_at = links.snrs_of(signal.from);
        let bystanders = overhearing
            .nodes
            .iter()
            .filter(|&&node| node != signal.from && Some(node) != frame.to);
        if let Some(addressee) = frame.to {
            heard.push(self.hear(frame, addressee, snr_at(addressee)));
        }
        if log.detailed || !self.decoders.is_empty() {
            let all = bystanders.map(|&node| self.hear(frame, node, snr_at(node)));
            heard.extend(all.filter(|heard| log.detailed || heard.reception == Reception::DECODED));
            return false;
        }
        // The same as above, where the threshold alone decides.
        let needed = self.threshold - signal.gain;
        for &node in bystanders {
            let snr = snr_at(node);
            if frame.guaranteed || snr > needed {
                heard.push(Heard::overhearing(node, snr));
            }
        }
        false
    }
}
