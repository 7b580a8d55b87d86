//! The released layer of entities keeps working.

use coopsim_engine::{Duration, Entity, Instant, Mailer, Simulation, Timer};

/// Notes when each message comes, and lets a 0 set its timer twice.
struct Diary(Timer, Vec<(u64, u32)>);

impl Entity<u32> for Diary {
    fn handle(&mut self, message: u32, mailer: &mut Mailer<'_, u32>) {
        self.1.push((mailer.now().elapsed().as_picos(), message));
        if message == 0 {
            mailer.set_timer(self.0, Duration::from_picos(1), 1);
            mailer.set_timer(self.0, Duration::from_picos(5), 2);
            mailer.send(mailer.me(), Duration::from_picos(3), 3);
            mailer.send(mailer.me(), Duration::from_picos(100), 4);
        }
    }
}

#[test]
fn messages_and_timers_arrive_in_order_up_to_the_limit() {
    let mut simulation = Simulation::default();
    let timer = simulation.new_timer();
    let diary = simulation.add(Diary(timer, Vec::new()));
    simulation.send(diary, Duration::from_picos(10), 0);
    simulation.run_until(Instant::ZERO + Duration::from_picos(15));
    let Diary(_, seen) = simulation.entity(diary).unwrap();
    assert_eq!(seen, &[(10, 0), (13, 3), (15, 2)]);
}
