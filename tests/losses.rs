//! Whatever frames are lost, the protocols go on and keep their books.

use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value, json};

use crate::books::audit;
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
        audit(&scenario, 200)?;
    }
}
