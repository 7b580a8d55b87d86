//! An audit of a network's records, for the property tests.

use std::collections::HashSet;

use coopsim::engine::Instant;
use coopsim_analytics::Collector;
use coopsim_network::{Detail, Event};
use coopsim_trace::{Checker, Names, TracedRound};
use proptest::prelude::*;
use serde_json::Value;

use crate::support::load;

/// Checks over so many `rounds` that each packet is delivered once and intact, dropped or queued,
/// that the trace passes its checks, and that a run counts the same as the trace.
pub fn audit(scenario: &Value, rounds: u64) -> Result<(), TestCaseError> {
    let point = load(scenario).point(0);
    let [mut run, mut trace] =
        [Detail::Metrics, Detail::Full].map(|detail| coopsim::network(&point, 0, detail));
    let [mut of_run, mut of_trace] =
        [(); 2].map(|()| Collector::new(&point.network, point.layout, Instant::ZERO, 0));
    let names = Names::of(&point.network);
    let claims = point.protocol.trace_rules(&point.network);
    let (mut checker, mut traced) = (
        Checker::new(&names, claims, Instant::ZERO),
        TracedRound::default(),
    );
    let (mut offered, mut delivered, mut dropped) = (0, HashSet::new(), HashSet::new());
    for number in 1..=rounds {
        let round = run.next_round()?;
        of_run.observe(round.records, round.end);
        let round = trace.next_round()?;
        of_trace.observe(round.records, round.end);
        for record in round.records {
            match record.event {
                Event::Offered(_) => offered += 1,
                Event::Dropped { packet, .. } => {
                    prop_assert!(!delivered.contains(&packet) && dropped.insert(packet));
                }
                Event::Delivered {
                    packet,
                    flow,
                    intact,
                    after_drop,
                    ..
                } => {
                    prop_assert!(intact && delivered.insert(packet));
                    prop_assert_eq!(dropped.remove(&packet), after_drop.is_some());
                    let flow = &point.network.flows[flow as usize];
                    prop_assert_eq!((flow.from, flow.to), (packet.source, record.node));
                }
                _ => {}
            }
        }
        traced.fill(&round, Default::default());
        (traced.number, traced.backlog) = (number, (number == 1).then_some(0));
        let checked = checker.check(&traced);
        checked
            .map_err(|violation| TestCaseError::fail(format!("round {number}: {violation:?}")))?;
        let settled = (delivered.len() + dropped.len()) as u64;
        prop_assert_eq!(offered, settled + trace.undelivered_packets());
    }
    prop_assert!(
        of_run.finish() == of_trace.finish(),
        "the run differs from the trace"
    );
    Ok(())
}
