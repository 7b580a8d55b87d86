//! What the checker remembers of one node, in bounded memory.

use std::collections::{BTreeSet, HashMap, HashSet, VecDeque};

use coopsim_network::{FrameKind, Instant, NodeId, PacketId};

/// An answer's cue is looked for among so many of the node's last frames.
const REMEMBERED_FRAMES: usize = 16;
const REMEMBERED_DELIVERIES: usize = 4096;

/// When frames end. One that starts in this very instant cannot have been sensed yet.
#[derive(Clone, Copy, Default)]
pub(crate) struct Carrier {
    latest_start: Instant,
    until: Option<Instant>,
    until_before_latest: Option<Instant>,
}

impl Carrier {
    pub(crate) fn add(&mut self, start: Instant, end: Instant) {
        if start > self.latest_start {
            (self.latest_start, self.until_before_latest) = (start, self.until);
        }
        self.until = self.until.max(Some(end));
    }

    pub(crate) fn known_at(&self, now: Instant) -> Option<Instant> {
        if now > self.latest_start {
            self.until
        } else {
            self.until_before_latest
        }
    }
}

/// The packets that a node has decoded.
#[derive(Default)]
pub(crate) struct Copies {
    held: HashSet<PacketId>,
    oldest_first: VecDeque<PacketId>,
    /// Per source, the highest sequence number that has been forgotten.
    forgotten: HashMap<NodeId, u64>,
}

impl Copies {
    pub(crate) fn add(&mut self, packet: PacketId, capacity: usize) {
        if self.held.insert(packet) {
            self.oldest_first.push_back(packet);
        }
        if self.held.len() > capacity
            && let Some(oldest) = self.oldest_first.pop_front()
        {
            self.held.remove(&oldest);
            let forgotten = self.forgotten.entry(oldest.source).or_default();
            *forgotten = oldest.sequence.max(*forgotten);
        }
    }

    pub(crate) fn may_hold(&self, packet: PacketId) -> bool {
        self.held.contains(&packet) || self.forgotten.get(&packet.source) >= Some(&packet.sequence)
    }
}

#[derive(Default)]
pub(crate) struct NodeHistory {
    pub(crate) carrier: Carrier,
    pub(crate) nav_until: Option<Instant>,
    /// The end of a frame whose body failed, unless the node has decoded or sent one since.
    pub(crate) garbled_at: Option<Instant>,
    /// The kind and end of its own last frame.
    pub(crate) sent: Option<(FrameKind, Instant)>,
    /// The kinds and ends of the last frames whose headers reached it, the latest first.
    pub(crate) heard: VecDeque<(FrameKind, Instant)>,
    pub(crate) payload_decoded_at: Option<Instant>,
    pub(crate) copies: Copies,
    /// Of its own packets: the first that the trace saw arrive, and those last delivered.
    pub(crate) first_offered: Option<u64>,
    delivered: BTreeSet<u64>,
}

impl NodeHistory {
    pub(crate) fn hear(&mut self, kind: FrameKind, end: Instant) {
        self.heard.push_front((kind, end));
        self.heard.truncate(REMEMBERED_FRAMES);
    }

    /// Returns whether this is the first delivery of the node's packet with that `sequence`.
    pub(crate) fn deliver(&mut self, sequence: u64) -> bool {
        let is_first = self.delivered.insert(sequence);
        if self.delivered.len() > REMEMBERED_DELIVERIES {
            self.delivered.pop_first();
        }
        is_first
    }
}
