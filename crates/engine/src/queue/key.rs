//! What orders events.

/// Time in the high half; phase and scheduling order in the low half. No two events share one.
pub(crate) type Key = u128;
/// The lowest bits of a key are zero. A tournament notes there where it keeps the event.
pub(crate) const SEAT_BITS: u32 = 8;

/// The key in a `handle` that may name a seat.
pub(super) fn unseated(handle: Key) -> Key {
    handle >> SEAT_BITS << SEAT_BITS
}
