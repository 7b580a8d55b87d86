//! Whatever frames are lost, the protocols go on and keep their books.

use std::collections::HashSet;

use coopsim_protocol::{Detail, Event, Network};
use coopsim_report::trace::{Cast, Invariants, TracedRound};
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value, json};

use crate::support::*;

prop_compose! {
    fn lossy_scenario()(
        protocol in select(&["nccarq", "nccarq", "carq", "arq", "dcf"][..]),
        helpers in 0..5_usize,
        loss in select(&[0.0, 0.05, 0.3, 0.7, 1.0][..]),
        (direct_snr_db, relay_snr_db, sigma_db) in (-5..25, 0..30, 0..12),
        (window, attempts, rts) in (2..20_u32, proptest::option::of(1..5_u32), any::<bool>()),
        timeout_us in proptest::option::weighted(0.3, 0..2000),
        rate in proptest::option::of(50..5000),
        (a_bytes, b_bytes) in (1..200, 1..200),
        (fading, seed) in (any::<bool>(), any::<u32>()),
    ) -> Value {
        let mut scenario = json!({
            "protocol": protocol, "rules": "standard",
            "reception": { "loss_probability": loss },
            "traffic": { "payload_bytes": a_bytes },
            "mac": { "min_window_slots": window, "max_attempts": attempts },
            "run": { "seed": seed, "warmup_rounds": 0 },
        });
        let mut add = |changes| scenario = changed(scenario.take(), changes);
        if protocol == "dcf" {
            add(json!({ "stations": helpers + 3, "channel": { "hidden_pairs": [["S1", "S3"]] }, "mac": { "rts": rts } }));
        } else {
            let channel = json!({ "direct_snr_db": direct_snr_db, "relay_snr_db": relay_snr_db, "sigma_db": sigma_db });
            add(json!({ "relays": helpers, "channel": channel, "traffic": { "b_payload_bytes": b_bytes }, "mac": { "timeout_us": timeout_us } }));
            if fading {
                add(json!({ "reception": { "model": "fading", "coherence": "frame" } }));
            }
        }
        if let Some(rate) = rate {
            add(json!({ "traffic": { "arrivals": "poisson", "packets_per_s": rate, "queue_packets": 3 } }));
        }
        scenario
    }
}

proptest! {
    #![proptest_config(cases(400))]

    #[test]
    fn no_deadlock_no_double_delivery_no_wrong_byte(scenario in lossy_scenario()) {
        let point = load(&scenario).point(0);
        let mut network = Network::new(&point.spec, point.protocol.as_ref(), point.seed, 0, Detail::Full);
        let cast = Cast::new(&point.spec, point.protocol.family(), "");
        let (mut invariants, mut traced) = (Invariants::new(&cast, true, false), TracedRound::default());
        let (mut offered, mut delivered, mut dropped) = (0, HashSet::new(), HashSet::new());
        for number in 1..=200 {
            let round = network.next_round()?;
            for record in round.records {
                match record.event {
                    Event::Offered(_) => offered += 1,
                    Event::Dropped { packet, .. } => prop_assert!(!delivered.contains(&packet) && dropped.insert(packet)),
                    Event::Delivered { packet, intact, after_drop, .. } => {
                        prop_assert!(intact && delivered.insert(packet));
                        prop_assert_eq!(dropped.remove(&packet), after_drop);
                        prop_assert!(point.spec.flows.iter().any(|flow| (flow.from, flow.to) == (packet.source, record.node)));
                    }
                    _ => {}
                }
            }
            traced.fill(&round, Default::default());
            (traced.number, traced.backlog) = (number, (number == 1).then_some(0));
            invariants.check(&traced).map_err(|violation| TestCaseError::fail(format!("{violation:?}")))?;
            prop_assert_eq!(offered, (delivered.len() + dropped.len()) as u64 + network.undelivered_packets());
        }
    }
}
