//! The distribution of delays, cut down to the few dozen quantiles that draw it.

use crate::results::DelayDistribution;

/// The quantiles are 2.5% apart up to 90%.
const EVEN_STEPS: u32 = 40;
/// Beyond that, each decade of the tail has these, in hundredths of its start.
const TAIL_STEPS: [f64; 6] = [70.0, 50.0, 30.0, 20.0, 15.0, 10.0];

/// The distribution of so many `packets`, from the `quantile` at each share of them.
pub(super) fn sampled(
    packets: u64,
    trusted_to_share: f64,
    quantile: impl Fn(f64) -> Option<f64>,
) -> Option<DelayDistribution> {
    let even = (0..=EVEN_STEPS * 9 / 10).map(|step| f64::from(step) / f64::from(EVEN_STEPS));
    let tail = (3..15)
        .flat_map(|digits| TAIL_STEPS.map(|step| (step, 10_u64.pow(digits) as f64)))
        .take_while(|(step, whole)| step * packets as f64 >= *whole)
        .map(|(step, whole)| (whole - step) / whole);
    let (mut delay_us, mut share) = (Vec::new(), Vec::new());
    for next in even.chain(tail).chain([1.0]) {
        let delay = quantile(next)?;
        // A step of the distribution needs only its two ends.
        if delay_us.ends_with(&[delay, delay]) {
            delay_us.pop();
            share.pop();
        }
        delay_us.push(delay);
        share.push(next);
    }
    Some(DelayDistribution {
        packets,
        trusted_to_share,
        delay_us,
        share,
    })
}

/// The distribution of all packets of these `parts`.
pub(super) fn mixed(parts: &[&DelayDistribution]) -> Option<DelayDistribution> {
    let packets: u64 = parts.iter().map(|part| part.packets).sum();
    let mut knots: Vec<f64> = parts.iter().flat_map(|one| one.delay_us.clone()).collect();
    knots.sort_by(f64::total_cmp);
    let range = *knots.first()?..*knots.last()?;
    let within = |delay_us: f64| {
        let counts = parts.iter().map(|part| packets_within(part, delay_us));
        counts.sum::<f64>()
    };
    let trusted = parts.iter().map(|part| part.trusted_to_share);
    sampled(packets, trusted.fold(1.0, f64::min), |share| {
        // Bisects whole nanoseconds, which are what the histograms count.
        let [mut low, mut high] = [range.start, range.end].map(|us| (us * 1e3).round() as u64);
        while low < high {
            let middle = low.midpoint(high);
            match within(middle as f64 / 1e3) >= share * packets as f64 {
                true => high = middle,
                false => low = middle + 1,
            }
        }
        Some(low as f64 / 1e3)
    })
}

/// How many packets took no longer than `delay_us`, along straight lines between the quantiles.
fn packets_within(part: &DelayDistribution, delay_us: f64) -> f64 {
    let (delays, shares) = (&part.delay_us, &part.share);
    let share = match delays.partition_point(|&delay| delay <= delay_us) {
        0 => 0.0,
        all if all == delays.len() => 1.0,
        next => {
            let along = (delay_us - delays[next - 1]) / (delays[next] - delays[next - 1]);
            shares[next - 1] + along * (shares[next] - shares[next - 1])
        }
    };
    share * part.packets as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tail_ends_at_one_packet_and_a_step_keeps_its_ends() {
        let even = sampled(1000, 1.0, Some).unwrap();
        assert!(even.share.ends_with(&[0.998, 0.9985, 0.999, 1.0]));
        let constant = sampled(1000, 1.0, |_| Some(7.0)).unwrap();
        assert_eq!(constant.delay_us, [7.0, 7.0]);
        assert_eq!(constant.share, [0.0, 1.0]);
    }

    #[test]
    fn a_mixture_weighs_its_parts_by_their_packets() {
        // Three quarters are even on 0 to 300 and one on 300 to 400, so all are even on 0 to 400.
        let low = sampled(3000, 0.99, |share| Some(300.0 * share)).unwrap();
        let high = sampled(1000, 0.95, |share| Some(300.0 + 100.0 * share)).unwrap();
        let all = mixed(&[&low, &high]).unwrap();
        assert_eq!((all.packets, all.trusted_to_share), (4000, 0.95));
        for (delay_us, share) in all.delay_us.iter().zip(&all.share) {
            assert!((delay_us - 400.0 * share).abs() < 0.002, "{share}");
        }
    }
}
