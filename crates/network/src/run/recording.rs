//! The records of a frame's start and of its receptions.

use std::rc::Rc;

use coopsim_radio::{Decibels, Decoding, Outcome, Reception};

use super::network::Network;
use crate::medium::Heard;
use crate::port::Outgoing;
use crate::record::{Event, FrameRecord, Interference, Log, Record};
use crate::state::State;

impl Network {
    /// Has the medium sense a new frame, and records that and the frame.
    #[inline]
    pub(super) fn sense_and_record(&mut self, outgoing: &Outgoing) {
        let state = &mut self.state;
        let (at, node, end) = (
            outgoing.air.signal.start,
            outgoing.air.signal.from,
            outgoing.air.signal.end,
        );
        let (position, log) = (state.log.records.len(), &mut state.log);
        let sensing =
            (state.medium).start(&outgoing.air, &mut state.channel, &mut state.access, log);
        if !log.detailed {
            let sent = Event::Sent {
                end,
                is_attempt: outgoing.contended || outgoing.begins_exchange,
                helps: outgoing.helps,
                sensed_by: sensing.map(Box::from),
            };
            return log.push(at, node, sent);
        }
        // It goes ahead of the backoffs that it has frozen.
        let event = Event::Frame(Box::new(frame_record(outgoing, sensing.is_none())));
        log.records.insert(position, Record { at, node, event });
        for &node in sensing.unwrap_or_default() {
            let frame = outgoing.id();
            log.push(at, node, Event::Sensed { frame, end });
        }
    }
}

/// Records what the addressee of a data frame made of it, which is all that metrics need.
pub(super) fn record_data_reception(log: &mut Log, outgoing: &Outgoing, heard: &Heard) {
    let reception = reception(outgoing, heard, None, None);
    log.push(outgoing.air.signal.end, heard.node, reception);
}

/// Records for a trace what a node made of a frame, and why.
#[cold]
pub(super) fn record_reception(state: &mut State, outgoing: &Outgoing, heard: &Heard) {
    let (frame, air) = (&outgoing.frame, &outgoing.air);
    let Reception { outcome, header } = heard.reception;
    let threshold = match &state.network.reception.decoding {
        Decoding::Threshold if !air.guaranteed => Some(state.network.threshold() - air.signal.gain),
        // In a large network most nodes never notice a frame.
        Decoding::Sinr(_) if outcome == Outcome::Weak && !header && !heard.addressed => return,
        _ => None,
    };
    let mut interference = None;
    if matches!(outcome, Outcome::Weak | Outcome::Collided) {
        interference = state.medium.interference(frame.from, heard.node);
    }
    let (now, log) = (air.signal.end, &mut state.log);
    log.push(
        now,
        heard.node,
        reception(outgoing, heard, threshold, interference),
    );
    let until = state.access.nav_until(heard.node);
    if outcome == Outcome::Decoded && air.reservation.is_some_and(|own| own.until == until) {
        log.push(now, heard.node, Event::Nav { until });
    }
}

fn reception(
    outgoing: &Outgoing,
    heard: &Heard,
    threshold: Option<Decibels>,
    interference: Option<Interference>,
) -> Event {
    Event::Reception {
        frame: outgoing.id(),
        kind: outgoing.frame.kind,
        from: Some(outgoing.frame.from),
        addressed: heard.addressed,
        outcome: heard.reception.outcome,
        header: heard.reception.header,
        snr: heard.snr,
        threshold,
        interference: interference.map(Rc::new),
    }
}

#[cold]
fn frame_record(outgoing: &Outgoing, sensed_by_all: bool) -> FrameRecord {
    let (frame, signal) = (&outgoing.frame, &outgoing.air.signal);
    FrameRecord {
        id: outgoing.id(),
        kind: frame.kind,
        to: frame.to,
        end: signal.end,
        size: signal.size,
        rate: signal.rate,
        packet: frame.packet_id(),
        coded_with: frame.coded_with(),
        reserves: frame.reserves,
        followed: frame.followed,
        retry: frame.retry,
        contended: outgoing.contended,
        begins_exchange: outgoing.begins_exchange,
        helps: outgoing.helps,
        sensed_by_all,
        whole: Some(Rc::new(frame.clone())),
    }
}
