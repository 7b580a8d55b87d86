//! The air between the nodes: who senses a frame, and who decodes it.
//!
//! `local` is the plain path, in which each node has a receiver of its own. `ideal` is the medium
//! of the ideal rules. `clique` is a shortcut that gives the plain path's results.

mod clique;
mod far_field;
mod footprint;
mod ideal;
mod interface;
mod local;
mod witness;

use coopsim_engine::Streams;
use coopsim_radio::{Decoder, Decoding, FadingReceiver, NodeId, SinrReceiver, ThresholdReceiver};

pub(crate) use interface::{Heard, Medium, OnAir, Overhearing};

use crate::description::{Description, Rules};
use crate::record::Detail;
use clique::Clique;
use ideal::Ideal;
use local::Local;

/// The silent medium of `network`.
pub(crate) fn of(network: &Description, detail: Detail, streams: Streams) -> Box<dyn Medium> {
    let (model, phy) = (&network.reception, &network.phy);
    let nodes = (0..network.node_count() as u32).map(NodeId);
    if network.rules == Rules::Ideal {
        return Box::new(Ideal::new(network, streams));
    }
    match &model.decoding {
        Decoding::Threshold => {
            let receiver = ThresholdReceiver::new(model, phy.header);
            let plain = Local::new(
                network,
                vec![receiver.clone(); network.node_count()],
                detail,
                streams,
            );
            if model.loss_probability == 0.0 && detail == Detail::Metrics {
                Box::new(Clique::new(plain, receiver))
            } else {
                Box::new(plain)
            }
        }
        Decoding::Fading(fading, errors) => {
            let decoder = |node| Decoder::under(*fading, errors.clone(), node, streams);
            let receivers =
                nodes.map(|node| FadingReceiver::new(model, phy, *fading, decoder(node)));
            Box::new(Local::new(network, receivers.collect(), detail, streams))
        }
        Decoding::Sinr(sinr) => {
            let receivers = SinrReceiver::of_network(sinr, phy, network.node_count(), streams);
            Box::new(Local::new(network, receivers, detail, streams))
        }
    }
}
