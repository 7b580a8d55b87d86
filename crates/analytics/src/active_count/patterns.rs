//! Decoding patterns: bit i of a pattern is set when link i decodes.

use super::chain::Chain;

/// The probability of each of one side's 2ⁿ patterns.
pub(super) fn probabilities(chain: &Chain) -> Vec<f64> {
    // One column of state masses for each pattern of the links so far.
    let mut mass = vec![1.0];
    for (link, step) in chain.steps().enumerate() {
        crate::halt::checkpoint();
        let patterns = 1 << link;
        if let Some(transition) = &step.transition {
            let mut moved = vec![0.0; step.states * patterns];
            transition.move_rows(&mass, patterns, &mut moved);
            mass = moved;
        }
        let mut decoded = vec![0.0; mass.len()];
        for (failed, decoded) in mass
            .chunks_mut(step.states)
            .zip(decoded.chunks_mut(step.states))
        {
            for (failed, decoded) in failed.iter_mut().zip(decoded).skip(step.first_decoded) {
                *decoded = *failed * step.decodes;
                *failed *= step.fails;
            }
        }
        mass.append(&mut decoded);
    }
    mass.chunks(mass.len() >> chain.links())
        .map(|column| column.iter().sum())
        .collect()
}

/// For each k, the sum of `a[χ]·b[ψ]` over the pattern pairs that share exactly k set bits.
///
/// Summing out one bit of χ at a time regroups the 4ⁿ terms into n²·2ⁿ additions.
pub(crate) fn double_sum(a: &[f64], b: &[f64]) -> Vec<f64> {
    let links = a.len().ilog2() as usize;
    // `shared[k][i]`: the bits of i already passed belong to ψ and share k with χ; the rest are χ's.
    let mut shared = vec![a.to_vec()];
    for link in 0..links {
        crate::halt::checkpoint();
        let bit = 1 << link;
        shared.push(vec![0.0; a.len()]);
        for count in (0..=link).rev() {
            let (lower, higher) = shared.split_at_mut(count + 1);
            let pairs = lower[count]
                .chunks_mut(2 * bit)
                .zip(higher[0].chunks_mut(2 * bit));
            for (same, one_more) in pairs {
                for i in 0..bit {
                    let (failed, decoded) = (same[i], same[bit + i]);
                    same[i] = failed + decoded;
                    same[bit + i] = failed;
                    one_more[bit + i] += decoded;
                }
            }
        }
    }
    shared
        .iter()
        .map(|a| a.iter().zip(b).map(|(a, b)| a * b).sum())
        .collect()
}
