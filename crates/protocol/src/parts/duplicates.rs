//! Telling a new packet from one whose ACK was lost.

use coopsim_network::{Frame, NodeId, PacketId};

/// Remembers the last packet from each neighbour (IEEE 802.11, 10.3.2.14).
///
/// The default goes by the last hop, since it is the last hop that repeats a frame.
#[derive(Clone, Debug, Default)]
pub struct DuplicateFilter {
    by_source: bool,
    last: Vec<(NodeId, PacketId)>,
}

impl DuplicateFilter {
    /// One that goes by a packet's source, for when the source repeats it until it is acknowledged,
    /// and each copy may come by another helper.
    pub fn by_source() -> Self {
        Self {
            by_source: true,
            last: Vec::new(),
        }
    }

    /// Whether the packet of `frame` differs from the last that came from its sender, or source.
    pub fn is_new(&mut self, frame: &Frame) -> bool {
        let id = frame.packet_id();
        let origin = if self.by_source {
            id.source
        } else {
            frame.from
        };
        match self.last.iter_mut().find(|last| last.0 == origin) {
            Some((_, last)) => std::mem::replace(last, id) != id,
            None => {
                self.last.push((origin, id));
                true
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use coopsim_network::FrameKind;

    use super::*;

    #[test]
    fn only_a_filter_by_source_sees_a_repeat_behind_a_shared_helper() {
        let copies = [1, 2, 1].map(|source| {
            let id = PacketId {
                source: NodeId(source),
                sequence: 1,
            };
            Frame::control(FrameKind::Data, NodeId(3), id)
        });
        let are_new =
            |mut filter: DuplicateFilter| copies.each_ref().map(|copy| filter.is_new(copy));
        assert_eq!(are_new(DuplicateFilter::default()), [true, true, true]);
        assert_eq!(are_new(DuplicateFilter::by_source()), [true, true, false]);
    }
}
