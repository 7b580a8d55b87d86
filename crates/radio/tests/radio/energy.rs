use coopsim_engine::Duration;
use coopsim_radio::{EnergyLedger, Milliwatts, NodeId, PowerDraw, StateTimes};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::at;

#[test]
fn elapsed_time_is_billed_to_the_state_in_which_it_passed() {
    let mut ledger = EnergyLedger::new(2, at(0));
    ledger.sent(NodeId::A, at(100), at(400), true);
    let power = PowerDraw {
        transmit: Milliwatts(2000.0),
        receive: Milliwatts(1000.0),
        idle: Milliwatts(10.0),
    };
    let microjoules = |node, now| power.energy(ledger.times(node, at(now))).0 * 1e6;
    assert!((microjoules(NodeId::A, 100) - 1.0).abs() < 1e-9);
    assert!((microjoules(NodeId::A, 500) - 602.0).abs() < 1e-9);
    assert!((microjoules(NodeId::B, 250) - 151.0).abs() < 1e-9);
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn state_times_match_a_microsecond_by_microsecond_count(
        frames in prop::collection::vec((0..12u64, 1..25u64, 0..4usize, 0..24u8), 1..30),
    ) {
        let mut ledger = EnergyLedger::new(4, at(0));
        let (mut sending, mut busy) = ([[false; 400]; 4], [[false; 400]; 4]);
        let mut now = 0;
        for (gap, length, from, mask) in frames {
            now += gap;
            let (start, end, by_all) = (at(now), at(now + length), mask >= 16);
            let span = now as usize..(now + length) as usize;
            ledger.sent(NodeId(from as u32), start, end, by_all);
            sending[from][span.clone()].fill(true);
            for (node, busy) in busy.iter_mut().enumerate() {
                if by_all || node == from || mask >> node & 1 == 1 {
                    busy[span.clone()].fill(true);
                    if !by_all && node != from {
                        ledger.sensed(NodeId(node as u32), start, end);
                    }
                }
            }
            for node in 0..4 {
                let micros = |states: &[bool]| {
                    Duration::from_micros(states[..now as usize].iter().filter(|on| **on).count() as f64)
                };
                let (transmit, busy) = (micros(&sending[node]), micros(&busy[node]));
                let expected =
                    StateTimes { transmit, receive: busy - transmit, idle: start.elapsed() - busy };
                prop_assert_eq!(ledger.times(NodeId(node as u32), start), expected);
            }
        }
    }
}
