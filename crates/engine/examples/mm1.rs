//! An M/M/1 queue on the bare engine, beside its formula: mean time in system = 1/(μ − λ).
//!
//! `cargo run --release -p coopsim-engine --example mm1`

use std::collections::VecDeque;

use coopsim_engine::{Duration, Instant, Scheduler, Stream, Streams};
use rand::RngExt;
use rand_distr::Exp1;

enum Event {
    Arrival,
    Departure,
}

fn exponential(random: &mut Stream, rate_per_s: f64) -> Duration {
    Duration::from_secs(random.sample::<f64, _>(Exp1) / rate_per_s)
}

fn mean_time_in_system_s(arrivals_per_s: f64, services_per_s: f64, length: Duration) -> f64 {
    let streams = Streams::new(1, 0);
    let (mut gaps, mut services) = (streams.stream("arrivals", 0), streams.stream("service", 0));
    let mut customers = VecDeque::new();
    let (mut served, mut time_in_system) = (0.0, Duration::ZERO);

    let mut scheduler = Scheduler::new();
    scheduler.schedule_in(Duration::ZERO, Event::Arrival);
    while let Some(event) = scheduler.pop_until(Instant::ZERO + length) {
        let starts_service = match event {
            Event::Arrival => {
                scheduler.schedule_in(exponential(&mut gaps, arrivals_per_s), Event::Arrival);
                customers.push_back(scheduler.now());
                customers.len() == 1
            }
            Event::Departure => {
                let arrival = customers.pop_front().expect("someone was in service");
                served += 1.0;
                time_in_system += scheduler.now().since(arrival);
                !customers.is_empty()
            }
        };
        if starts_service {
            scheduler.schedule_in(exponential(&mut services, services_per_s), Event::Departure);
        }
    }
    time_in_system.as_secs() / served
}

fn main() {
    let (arrivals_per_s, services_per_s) = (500.0, 1000.0);
    let simulated = mean_time_in_system_s(arrivals_per_s, services_per_s, Duration::from_secs(4e3));
    let formula = 1.0 / (services_per_s - arrivals_per_s);
    println!(
        "mean time in system: {:.4} ms, formula {:.4} ms",
        simulated * 1e3,
        formula * 1e3
    );
}

#[test]
fn matches_the_formula() {
    // At half load the mean of a million customers has a relative standard error near 0.3%.
    let simulated = mean_time_in_system_s(500.0, 1000.0, Duration::from_secs(2e3));
    assert!((simulated / 0.002 - 1.0).abs() < 0.012, "{simulated}");
}
