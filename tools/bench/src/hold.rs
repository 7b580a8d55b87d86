//! The hold model: a fixed number of events is pending, and each schedules one successor after an
//! exponential delay. Speeds are events per CPU second, after a warm-up.

use std::time::Duration as WallDuration;

use coopsim_engine::{Duration, Entity, Instant, Mailer, Simulation};
use cpu_time::ProcessTime;
use nexosim::model::{Context, Model, schedulable};
use nexosim::simulation::{Mailbox, SimInit};
use nexosim::time::MonotonicTime;
use serde::{Deserialize, Serialize};

use crate::effort::{TRIES, length, race};
use crate::process::peer;
use crate::table::{Bound, row};

const WARMUP_EVENTS: f64 = 1e6;

/// Delays with a mean of one second, from the generator that the ns-3 peer uses.
#[derive(Serialize, Deserialize)]
struct Delays(u64);

impl Delays {
    fn next_s(&mut self) -> f64 {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        -(((self.0 >> 11) + 1) as f64 / (1_u64 << 53) as f64).ln()
    }
}

/// `pending` events make that many per simulated second, to within 0.1% over a million.
fn rate(pending: u64, events: f64, mut run_until_s: impl FnMut(f64)) -> f64 {
    let events = length(events);
    run_until_s(WARMUP_EVENTS / pending as f64);
    let start = ProcessTime::now();
    run_until_s((WARMUP_EVENTS + events) / pending as f64);
    events / start.elapsed().as_secs_f64()
}

impl Entity<()> for Delays {
    fn handle(&mut self, (): (), mailer: &mut Mailer<'_, ()>) {
        mailer.send(mailer.me(), Duration::from_secs(self.next_s()), ());
    }
}

fn coopsim(pending: u64) -> f64 {
    let (mut simulation, mut first) = (Simulation::default(), Delays(2));
    let holder = simulation.add(Delays(1));
    (0..pending).for_each(|_| simulation.send(holder, Duration::from_secs(first.next_s()), ()));
    rate(pending, 6e6, |seconds| {
        simulation.run_until(Instant::ZERO + Duration::from_secs(seconds))
    })
}

#[derive(Serialize, Deserialize)]
struct Holder {
    delays: Delays,
    pending: u64,
}

#[Model]
impl Holder {
    #[nexosim(init)]
    async fn init(&mut self, context: &Context<Self>) {
        (0..self.pending).for_each(|_| self.fire((), context));
    }

    #[nexosim(schedulable)]
    fn fire(&mut self, _message: (), context: &Context<Self>) {
        let delay = WallDuration::from_nanos(1 + (1e9 * self.delays.next_s()) as u64);
        context
            .schedule_event(delay, schedulable!(Self::fire), ())
            .expect("the delay is positive");
    }
}

fn nexosim(pending: u64) -> f64 {
    let bench = SimInit::with_num_threads(1).add_model(
        Holder {
            delays: Delays(1),
            pending,
        },
        Mailbox::new(),
        "hold",
    );
    let mut simulation = bench.init(MonotonicTime::EPOCH).expect("the model starts");
    rate(pending, 2e6, |seconds| {
        simulation
            .step_until(MonotonicTime::EPOCH + WallDuration::from_secs_f64(seconds))
            .expect("the model runs");
    })
}

pub fn beside_peers() {
    for (pending, least) in [(100, 3.0), (10_000, 3.0), (1_000_000, 2.0)] {
        let ns3 = |scheduler: &str| {
            let flags = [
                format!("--scheduler={scheduler}"),
                format!("--population={pending}"),
                "--rng=lcg".into(),
            ];
            peer("ns3_hold", &flags).number("/events_per_cpu_s")
        };
        // Its calendar queue is the slowest, and takes minutes with a million events.
        let rates = ["Map", "Heap", "PriorityQueue"].map(|scheduler| (scheduler, ns3(scheduler)));
        let (best, _) = rates
            .into_iter()
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .expect("there are schedulers");
        let (ours, theirs) = race(TRIES, || coopsim(pending), || ns3(best));
        let nexosim = nexosim(pending);
        let peers = format!(
            "ns-3 ({best}): {:.2}; NeXosim: {:.2}",
            theirs / 1e6,
            nexosim / 1e6
        );
        let work = format!("Hold model, {pending} pending: million events per CPU second");
        row(
            &work,
            format!("{:.1}", ours / 1e6),
            peers,
            ours / theirs.max(nexosim),
            Bound::AtLeast(least),
        );
    }
}
