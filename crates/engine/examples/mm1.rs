//! An M/M/1 queue on the bare engine, beside its formula: mean time in system = 1/(μ − λ).
//!
//! `cargo run --release -p coopsim-engine --example mm1`

use std::collections::VecDeque;

use coopsim_engine::{Duration, Entity, EntityId, Instant, Mailer, Simulation, Stream, Streams};
use rand::RngExt;
use rand_distr::Exp1;

enum Message {
    Arrival,
    Departure,
}

struct Source {
    rate_per_s: f64,
    server: EntityId,
    random: Stream,
}

impl Entity<Message> for Source {
    fn handle(&mut self, _: Message, mailer: &mut Mailer<'_, Message>) {
        mailer.send(self.server, Duration::ZERO, Message::Arrival);
        mailer.send(
            mailer.me(),
            exponential(&mut self.random, self.rate_per_s),
            Message::Arrival,
        );
    }
}

struct Server {
    rate_per_s: f64,
    random: Stream,
    arrivals: VecDeque<Instant>,
    served: u64,
    time_in_system: Duration,
}

impl Entity<Message> for Server {
    fn handle(&mut self, message: Message, mailer: &mut Mailer<'_, Message>) {
        let starts_service = match message {
            Message::Arrival => {
                self.arrivals.push_back(mailer.now());
                self.arrivals.len() == 1
            }
            Message::Departure => {
                if let Some(arrival) = self.arrivals.pop_front() {
                    self.served += 1;
                    self.time_in_system += mailer.now().since(arrival);
                }
                !self.arrivals.is_empty()
            }
        };
        if starts_service {
            let service = exponential(&mut self.random, self.rate_per_s);
            mailer.send(mailer.me(), service, Message::Departure);
        }
    }
}

fn exponential(random: &mut Stream, rate_per_s: f64) -> Duration {
    Duration::from_secs(random.sample::<f64, _>(Exp1) / rate_per_s)
}

fn mean_time_in_system_s(arrivals_per_s: f64, services_per_s: f64, length: Duration) -> f64 {
    let streams = Streams::new(1, 0);
    let mut simulation = Simulation::default();
    let server = simulation.add(Server {
        rate_per_s: services_per_s,
        random: streams.stream("service", 0),
        arrivals: VecDeque::new(),
        served: 0,
        time_in_system: Duration::ZERO,
    });
    let random = streams.stream("arrivals", 0);
    let source = simulation.add(Source {
        rate_per_s: arrivals_per_s,
        server,
        random,
    });
    simulation.send(source, Duration::ZERO, Message::Arrival);
    simulation.run_until(Instant::ZERO + length);
    let server: &Server = simulation.entity(server).expect("added above");
    server.time_in_system.as_secs() / server.served as f64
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
