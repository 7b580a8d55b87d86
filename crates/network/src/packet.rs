//! Packets, their bytes, and XOR coding.

use std::cell::Cell;
use std::fmt;
use std::panic::RefUnwindSafe;
use std::rc::Rc;

use coopsim_engine::{Instant, Streams};
use coopsim_radio::{Bytes, NodeId};
use rand::Rng;

/// Names a packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PacketId {
    /// Where it comes from.
    pub source: NodeId,
    /// Counts that source's packets from 1. A frame that concerns no packet gives 0.
    pub sequence: u64,
}

/// Why a packet was given up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DropReason {
    /// It found a queue full.
    QueueFull,
    /// The last node that held it ran out of attempts.
    RetryLimit,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Status {
    Underway,
    Delivered,
    /// A copy that some node kept may still arrive, which undoes this.
    Dropped(NodeId, DropReason),
}

/// What all copies of a packet share: its label, and the network's account of it.
pub(crate) struct Original {
    pub(crate) id: PacketId,
    pub(crate) destination: NodeId,
    pub(crate) size: Bytes,
    pub(crate) born: Instant,
    pub(crate) flow: u32,
    /// How many queues hold it.
    pub(crate) holders: Cell<u32>,
    pub(crate) status: Cell<Status>,
}

impl Original {
    /// The bytes that its source gives it.
    pub(crate) fn bytes(&self) -> Vec<u8> {
        let mut bytes = vec![0; self.size.0 as usize];
        let streams = Streams::new(self.id.source.0.into(), self.id.sequence);
        streams.stream("payload", 0).fill_bytes(&mut bytes);
        bytes
    }
}

// Packets and frames were released as such. A panic ends their network, and its books with it.
impl RefUnwindSafe for Original {}

impl PartialEq for Original {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Eq for Original {}

/// Leaves out the account, which no node may see.
impl fmt::Debug for Original {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            out,
            "{:?} of {:?} for {:?}",
            self.id, self.size, self.destination
        )
    }
}

/// The latest packets. Their memory serves again once no node holds them, which saves allocations.
#[derive(Default)]
pub(crate) struct Recent {
    originals: [Option<Rc<Original>>; 16],
    latest: usize,
}

impl Recent {
    /// As `Rc::new`, in the place of the oldest.
    pub(crate) fn share(&mut self, original: Original) -> Rc<Original> {
        self.latest = (self.latest + 1) % self.originals.len();
        let place = &mut self.originals[self.latest];
        if let Some(shared) = place
            && let Some(unused) = Rc::get_mut(shared)
        {
            *unused = original;
            return shared.clone();
        }
        place.insert(Rc::new(original)).clone()
    }
}

/// The bytes of a payload, which only a traced network carries.
pub(crate) type Payload = Option<Rc<Vec<u8>>>;

/// One payload on its way from a source to a destination. Cheap to clone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Packet {
    pub(crate) original: Rc<Original>,
    pub(crate) bytes: Payload,
}

impl Packet {
    /// Its name.
    pub fn id(&self) -> PacketId {
        self.original.id
    }

    /// Where it is going.
    pub fn destination(&self) -> NodeId {
        self.original.destination
    }

    /// The place of its flow among the network's.
    pub fn flow(&self) -> usize {
        self.original.flow as usize
    }

    /// The size of its payload.
    pub fn size(&self) -> Bytes {
        self.original.size
    }

    /// When it arrived at its source.
    pub fn created_at(&self) -> Instant {
        self.original.born
    }
}

/// The XOR of two packets, the shorter one padded with zeros.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Coded {
    pub(crate) originals: [Rc<Original>; 2],
    pub(crate) bytes: Payload,
}

impl Coded {
    /// Codes two packets.
    #[inline]
    pub fn new(first: &Packet, second: &Packet) -> Self {
        Self {
            originals: [first.original.clone(), second.original.clone()],
            bytes: xor(&first.bytes, &second.bytes, first.size().max(second.size())),
        }
    }

    /// The two packets' names.
    pub fn ids(&self) -> [PacketId; 2] {
        [self.originals[0].id, self.originals[1].id]
    }

    /// The size of the longer packet.
    pub fn size(&self) -> Bytes {
        self.originals[0].size.max(self.originals[1].size)
    }

    /// The other packet, if `known` is one of the two.
    #[inline]
    pub fn recover(&self, known: &Packet) -> Option<Packet> {
        let position = self.ids().iter().position(|id| *id == known.id())?;
        let original = self.originals[1 - position].clone();
        let bytes = xor(&self.bytes, &known.bytes, original.size);
        Some(Packet { original, bytes })
    }
}

#[inline]
fn xor(a: &Payload, b: &Payload, length: Bytes) -> Payload {
    Some(Rc::new(xor_bytes(a.as_ref()?, b.as_ref()?, length)))
}

fn xor_bytes(a: &[u8], b: &[u8], length: Bytes) -> Vec<u8> {
    let byte = |bytes: &[u8], at: usize| bytes.get(at).copied().unwrap_or(0);
    (0..length.0 as usize)
        .map(|at| byte(a, at) ^ byte(b, at))
        .collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn original(source: u32, size: usize) -> Original {
        Original {
            id: PacketId {
                source: NodeId(source),
                sequence: 1,
            },
            destination: NodeId(9),
            size: Bytes(size as u32),
            born: Instant::ZERO,
            flow: 0,
            holders: Cell::new(0),
            status: Cell::new(Status::Underway),
        }
    }

    fn packet(source: u32, bytes: Vec<u8>) -> Packet {
        Packet {
            original: Rc::new(original(source, bytes.len())),
            bytes: Some(Rc::new(bytes)),
        }
    }

    #[test]
    fn a_packet_that_is_still_held_keeps_its_label() {
        let mut recent = Recent::default();
        let all = (0..100).map(|source| recent.share(original(source, 1)));
        let held: Vec<_> = all.step_by(3).collect();
        let sources = held.iter().map(|original| original.id.source.0);
        assert!(sources.eq((0..100).step_by(3)));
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
