//! Packets, their bytes, and XOR coding.

use std::rc::Rc;

use coopsim_engine::{Instant, Streams};
use coopsim_radio::{Bytes, NodeId};
use rand::Rng;

/// Names a packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PacketId {
    /// Where it comes from.
    pub source: NodeId,
    /// Counts that source's packets from 1.
    pub sequence: u64,
}

/// What travels beside a packet's bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Label {
    pub(crate) id: PacketId,
    pub(crate) destination: NodeId,
    pub(crate) size: Bytes,
    pub(crate) born: Instant,
}

/// The bytes that its source gives a packet.
pub(crate) fn original_bytes(id: PacketId, size: Bytes) -> Vec<u8> {
    let mut bytes = vec![0; size.0 as usize];
    let streams = Streams::new(id.source.0.into(), id.sequence);
    streams.stream("payload", 0).fill_bytes(&mut bytes);
    bytes
}

/// One payload on its way from a source to a destination. Cheap to clone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Packet {
    pub(crate) label: Label,
    pub(crate) bytes: Option<Rc<Vec<u8>>>,
}

impl Packet {
    /// Its name.
    #[inline]
    pub fn id(&self) -> PacketId {
        self.label.id
    }

    /// Where it is going.
    #[inline]
    pub fn destination(&self) -> NodeId {
        self.label.destination
    }

    /// The size of its payload.
    #[inline]
    pub fn size(&self) -> Bytes {
        self.label.size
    }
}

/// The XOR of two packets, the shorter one padded with zeros.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Coded {
    labels: [Label; 2],
    pub(crate) bytes: Option<Rc<Vec<u8>>>,
}

impl Coded {
    /// Codes two packets. The destination of `first` acknowledges first.
    #[inline]
    pub fn new(first: &Packet, second: &Packet) -> Self {
        let length = first.size().max(second.size());
        Self {
            labels: [first.label, second.label],
            bytes: xor(&first.bytes, &second.bytes, length),
        }
    }

    /// The two packets' names.
    #[inline]
    pub fn ids(&self) -> [PacketId; 2] {
        self.labels.map(|label| label.id)
    }

    /// The size of the longer packet.
    #[inline]
    pub fn size(&self) -> Bytes {
        self.labels[0].size.max(self.labels[1].size)
    }

    /// The other packet, if `known` is one of the two.
    #[inline]
    pub fn recover(&self, known: &Packet) -> Option<Packet> {
        let label = self.labels[1 - self.ids().iter().position(|id| *id == known.id())?];
        Some(Packet {
            label,
            bytes: xor(&self.bytes, &known.bytes, label.size),
        })
    }
}

#[inline(always)]
fn xor(a: &Option<Rc<Vec<u8>>>, b: &Option<Rc<Vec<u8>>>, length: Bytes) -> Option<Rc<Vec<u8>>> {
    Some(xor_bytes(a.as_ref()?, b.as_ref()?, length))
}

fn xor_bytes(a: &[u8], b: &[u8], length: Bytes) -> Rc<Vec<u8>> {
    let byte = |bytes: &[u8], at: usize| bytes.get(at).copied().unwrap_or(0);
    Rc::new(
        (0..length.0 as usize)
            .map(|at| byte(a, at) ^ byte(b, at))
            .collect(),
    )
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn packet(source: u32, bytes: Vec<u8>) -> Packet {
        let id = PacketId {
            source: NodeId(source),
            sequence: 1,
        };
        let size = Bytes(bytes.len() as u32);
        let label = Label {
            id,
            destination: NodeId(9),
            size,
            born: Instant::ZERO,
        };
        Packet {
            label,
            bytes: Some(Rc::new(bytes)),
        }
    }

    #[test]
    fn the_shorter_packet_is_padded_with_zeros() {
        let coded = Coded::new(&packet(0, vec![0x0f]), &packet(1, vec![0xff, 0x12]));
        assert_eq!(coded.bytes.as_deref(), Some(&vec![0xf0, 0x12]));
        assert_eq!(coded.recover(&packet(2, vec![0x0f])), None);
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn each_end_recovers_the_other_packet(a: Vec<u8>, b: Vec<u8>) {
            let (a, b) = (packet(0, a), packet(1, b));
            let coded = Coded::new(&a, &b);
            prop_assert_eq!(coded.recover(&a), Some(b.clone()));
            prop_assert_eq!(coded.recover(&b), Some(a));
        }
    }
}
