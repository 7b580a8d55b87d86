//! The written order of events, on both queues, against a sorted list.

use coopsim_engine::{Duration, Instant, Phase, QueueKind, Scheduler, Streams};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::RngExt;

const QUEUES: [QueueKind; 2] = [QueueKind::Adaptive, QueueKind::PriorityQueue];

/// Runs seeded random operations on a scheduler and on a plain list, which must agree.
fn follows_the_contract(kind: QueueKind, seed: u64, delay_bits: u32, timers: usize, push: f64) {
    let mut random = Streams::new(seed, 0).stream("operations", 0);
    let mut scheduler = Scheduler::with_queue(kind);
    let timers: Vec<_> = (0..timers).map(|_| scheduler.new_timer()).collect();
    let mut list: Vec<(Instant, Phase, usize, Option<usize>)> = Vec::new();
    for step in 0..6000 {
        let bits = random.random_range(delay_bits / 2..=delay_bits);
        let at = scheduler.now() + Duration::from_picos(random.random_range(0..1 << bits));
        let phase = Phase(random.random_range(0..3));
        let timer = random.random_range(0..timers.len());
        if step < 4000 && random.random_bool(push) {
            let owner = random.random_bool(0.7).then_some(timer);
            list.retain(|entry| owner.is_none() || entry.3 != owner);
            list.push((at, phase, step, owner));
            match owner {
                Some(timer) => scheduler.set_timer(timers[timer], at, phase, step),
                None => scheduler.schedule_at(at, phase, step),
            }
        } else if random.random_bool(0.1) {
            let due = list
                .iter()
                .find(|entry| entry.3 == Some(timer))
                .map(|entry| entry.0);
            assert_eq!(scheduler.deadline(timers[timer]), due);
            list.retain(|entry| entry.3 != Some(timer));
            scheduler.cancel_timer(timers[timer]);
        } else {
            let first = list.iter().copied().min();
            let (popped, next) = match random.random_range(0..10) {
                0 => (scheduler.pop_until(at), first.filter(|entry| entry.0 <= at)),
                1 => (
                    scheduler.pop_before(at, phase),
                    first.filter(|entry| (entry.0, entry.1) < (at, phase)),
                ),
                _ => (scheduler.pop(), first),
            };
            list.retain(|entry| Some(*entry) != next);
            assert_eq!(popped, next.map(|entry| entry.2));
            assert!(first.is_none() || scheduler.now() == next.map_or(at, |entry| entry.0));
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn both_queues_give_the_written_order(
        seed: u64, delay_bits in 0..48u32, timers in 1..300usize, push in 0.4..0.95f64,
    ) {
        for kind in QUEUES {
            follows_the_contract(kind, seed, delay_bits, timers, push);
        }
    }
}

#[test]
fn a_timer_reset_many_times_among_many_events_fires_once() {
    for kind in QUEUES {
        let mut scheduler = Scheduler::with_queue(kind);
        let far = Instant::ZERO + Duration::from_secs(1.0);
        let timer = scheduler.new_timer();
        (0..100).for_each(|event| scheduler.schedule_at(far, Phase(0), event));
        (100..=10_000).for_each(|event| scheduler.set_timer(timer, far, Phase(0), event));
        let fired: Vec<_> = std::iter::from_fn(|| scheduler.pop()).collect();
        assert_eq!(fired, (0..100).chain([10_000]).collect::<Vec<_>>());
    }
}

#[test]
fn an_event_in_the_past_runs_now() {
    let mut scheduler = Scheduler::new();
    scheduler.schedule_in(Duration::from_micros(5.0), 'a');
    scheduler.pop();
    scheduler.schedule_at(Instant::ZERO, Phase(0), 'b');
    assert_eq!(
        (scheduler.pop(), scheduler.now().elapsed().as_picos()),
        (Some('b'), 5_000_000)
    );
}

#[test]
fn streams_differ_by_seed_replication_name_and_index() {
    let first = |seed, replication, name, index| -> u64 {
        Streams::new(seed, replication).stream(name, index).random()
    };
    let mut draws = vec![
        first(1, 0, "a", 0),
        first(0, 1, "a", 0),
        first(1, 1, "a", 0),
        first(1, 0, "b", 0),
        first(1, 0, "a", 1),
    ];
    assert_eq!(draws[0], first(1, 0, "a", 0));
    draws.sort_unstable();
    draws.dedup();
    assert_eq!(draws.len(), 5);
}
