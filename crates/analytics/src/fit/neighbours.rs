//! For each link, the earlier links that say most about it.
//!
//! The links are put in a random order, so that early ones are compared with distant links and late
//! ones with close links. Neither the order nor the choice looks at a measured value: if it did,
//! censoring would bias the fit.

use coopsim_engine::Streams;
use rand::seq::SliceRandom;
use rayon::prelude::*;

use super::site::Site;

const ABSENT: u32 = u32::MAX;
/// Some neighbours come from ever thinner samples of the links, and so from further away. Without
/// them the slow changes across a site would pass for information on the mean loss.
const COARSE_SCALES: usize = 3;

/// For each link, the numbers of at most `most` earlier links.
///
/// Links ab and cd correlate about as exp(−(d(a,c) + d(b,d))/d_c), so that sum says which are
/// nearest whatever d_c is.
pub(super) fn earlier_links(site: &Site, distances: &[f64], most: usize) -> Vec<Vec<u32>> {
    let nodes = site.positions.len();
    let mut order = Vec::from_iter(0..site.links.len() as u32);
    order.shuffle(&mut Streams::new(0, 0).stream("order of links", 0));
    let mut ranks = vec![ABSENT; nodes * nodes];
    for (rank, &link) in (0..).zip(&order) {
        let [a, b] = site.links[link as usize].ends;
        (ranks[a * nodes + b], ranks[b * nodes + a]) = (rank, rank);
    }
    let by_distance = |row: &[f64]| {
        let mut others: Vec<_> = row.iter().copied().zip(0..nodes).collect();
        others.sort_by(|x, y| x.0.total_cmp(&y.0));
        others
    };
    let around: Vec<_> = distances.chunks(nodes).map(by_distance).collect();

    let nearest = |[a, b]: [usize; 2], before: u32, most: usize, taken: &[u32]| {
        let mut found: Vec<(f64, u32)> = Vec::with_capacity(most + 1);
        let mut reach = if most == 0 { 0.0 } else { f64::INFINITY };
        for &(first, c) in &around[a] {
            if first >= reach {
                break;
            }
            for &(second, d) in &around[b] {
                let (apart, rank) = (first + second, ranks[c * nodes + d]);
                if apart >= reach {
                    break;
                }
                // Each link comes up both ways round, and counts in the nearer.
                let crossed = || distances[a * nodes + d] + distances[b * nodes + c];
                if rank >= before
                    || (crossed(), d) < (apart, c)
                    || taken.contains(&order[rank as usize])
                {
                    continue;
                }
                let place = found.partition_point(|other| other.0 <= apart);
                found.insert(place, (apart, rank));
                found.truncate(most);
                if found.len() == most {
                    reach = found[most - 1].0;
                }
            }
        }
        Vec::from_iter(found.iter().map(|&(_, rank)| order[rank as usize]))
    };
    let choose = |[a, b]: [usize; 2]| {
        crate::halt::checkpoint();
        let rank = ranks[a * nodes + b];
        let per_scale = most / (COARSE_SCALES + 2);
        let mut chosen = nearest([a, b], rank, most - COARSE_SCALES * per_scale, &[]);
        let thinning = (f64::from(rank) / most as f64).max(1.0).sqrt().sqrt();
        let mut before = f64::from(rank);
        for _ in 0..COARSE_SCALES {
            before /= thinning;
            chosen.extend(nearest([a, b], before as u32, per_scale, &chosen));
        }
        chosen
    };
    site.links
        .par_iter()
        .map(|link| choose(link.ends))
        .collect()
}
