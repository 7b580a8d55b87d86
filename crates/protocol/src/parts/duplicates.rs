//! Telling a new packet from one whose ACK was lost.

use coopsim_network::{Frame, NodeId, PacketId};

/// Remembers the last packet from each neighbour (IEEE 802.11, 10.3.2.14).
///
/// It goes by the last hop and not by the source, since it is the last hop that repeats a frame.
#[derive(Clone, Debug, Default)]
pub struct DuplicateFilter {
    last: Vec<(NodeId, PacketId)>,
}

impl DuplicateFilter {
    /// Whether the packet of `frame` differs from the last that its sender has sent here.
    pub fn is_new(&mut self, frame: &Frame) -> bool {
        let id = frame.packet_id();
        match self.last.iter_mut().find(|last| last.0 == frame.from) {
            Some((_, last)) => std::mem::replace(last, id) != id,
            None => {
                self.last.push((frame.from, id));
                true
            }
        }
    }
}
