//! Each record as a log line. Logging reads the records as a trace does, so it costs nothing when
//! it is off.

use tracing::Level;

use crate::description::Description;
use crate::packet::PacketId;
use crate::record::{Event, Record};

pub(super) fn log(records: &[Record], network: &Description) {
    if !tracing::enabled!(Level::DEBUG) {
        return;
    }
    for record in records {
        let (name, time_us) = (network.name(record.node), record.at.elapsed().as_micros());
        let _span = tracing::debug_span!("node", name, time_us).entered();
        log_event(&record.event, network);
    }
}

fn log_event(event: &Event, network: &Description) {
    let packet = |id: &PacketId| format!("{}#{}", network.name(id.source), id.sequence);
    match event {
        Event::Frame(frame) => tracing::debug!(
            frame = frame.id,
            kind = frame.kind.name(),
            to = frame.to.map_or("all", |to| network.name(to)),
            packet = packet(&frame.packet),
            "sends"
        ),
        Event::Sent { .. } => tracing::debug!("sends"),
        Event::Sensed { frame, .. } => tracing::trace!(frame, "senses"),
        Event::Reception {
            frame,
            outcome,
            snr,
            ..
        } => tracing::debug!(frame, ?outcome, snr_db = snr.0, "receives"),
        Event::Collision { frame, .. } => tracing::debug!(frame, "collides"),
        Event::Request { responders } => tracing::debug!(responders, "has made a request"),
        Event::Observed { metric, value } => {
            tracing::debug!(metric = metric.name(), value, "observes");
        }
        Event::Note(text) => tracing::debug!(text = &**text, "notes"),
        Event::BackoffDrawn { slots, window } => tracing::debug!(slots, window, "draws a backoff"),
        Event::Countdown { left, end, .. } => tracing::debug!(?end, left, "stops counting"),
        Event::Nav { until } => tracing::debug!(until_us = until.elapsed().as_micros(), "defers"),
        Event::Timeout => tracing::debug!("times out"),
        Event::Signal(signal) => tracing::debug!(signal = signal.name(), "is told"),
        Event::Offered(id) => tracing::debug!(packet = packet(id), "queues"),
        Event::Forwarding(id) => tracing::debug!(packet = packet(id), "queues to forward"),
        Event::Delivered { packet: id, .. } => tracing::debug!(packet = packet(id), "delivers"),
        Event::Dropped {
            packet: id, reason, ..
        } => tracing::debug!(packet = packet(id), ?reason, "drops"),
    }
}
