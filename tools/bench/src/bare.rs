//! The floor for an NCCARQ round: only its shadowing and its first backoffs, with no protocol.

use std::hint::black_box;

use coopsim_engine::Streams;
use cpu_time::ProcessTime;
use rand::RngExt;
use rand_distr::StandardNormal;

/// μ = 20 dB, σ = 4 dB and ρ = 0.5, with a direct link of 8 dB.
pub fn rounds_per_s(relays: usize, rounds: u64) -> f64 {
    let (correlation, threshold, direct_threshold): (f64, f64, f64) =
        black_box((0.5, (16.14 - 20.0) / 4.0, (16.14 - 8.0) / 4.0));
    let (innovation, window) = ((1.0 - correlation * correlation).sqrt(), black_box(32));
    let (mut random, mut slots) = (Streams::new(1, 0).stream("bare", 0), 0_u64);
    let start = ProcessTime::now();
    for _ in 0..rounds {
        let needs_help = random.sample::<f64, _>(StandardNormal) <= direct_threshold;
        let (mut a, mut b, mut weight, mut active) = (0.0, 0.0, 1.0, 0);
        for _ in 0..relays {
            a = correlation * a + weight * random.sample::<f64, _>(StandardNormal);
            b = correlation * b + weight * random.sample::<f64, _>(StandardNormal);
            weight = innovation;
            active += u32::from(needs_help & (a > threshold) & (b > threshold));
        }
        slots += u64::from(
            (0..active)
                .map(|_| random.random_range(0..window))
                .min()
                .unwrap_or(0_u32),
        );
    }
    black_box(slots);
    rounds as f64 / start.elapsed().as_secs_f64()
}
