//! Which sites look promising among named nodes, by their mean links alone.
//!
//! It only picks the choices that are worth a simulation. A flow that needs three relays delivers
//! nothing with one or two, so simulations alone would not lead the way there.

use std::collections::{BTreeMap, BTreeSet};

use coopsim_network::{Description, NodeId, Route};

use super::subsets;

/// A weaker link, or none, counts as this SNR in dB.
const WEAKEST_DB: f64 = -60.0;

pub(super) struct Guide<'a> {
    network: &'a Description,
    sites: &'a [NodeId],
    /// The nodes that stand whatever is chosen.
    others: Vec<usize>,
    /// Noise over signal between any two nodes, in the weaker direction. Along a route it adds up.
    weakness: Vec<Vec<f64>>,
    /// By destination, the sources of the flows with automatic routes.
    routed: BTreeMap<usize, Vec<usize>>,
    /// The sites on the best routes, and what is left of them as the least useful go one by one.
    thinned: Vec<Vec<usize>>,
}

impl<'a> Guide<'a> {
    pub(super) fn new(network: &'a Description, sites: &'a [NodeId]) -> Self {
        let nodes = || (0..network.node_count() as u32).map(NodeId);
        let weakness = |a, b| {
            let snr = |from, to| network.topology.link(from, to).mean.0;
            libm::exp10(-snr(a, b).min(snr(b, a)).max(WEAKEST_DB) / 10.0)
        };
        let mut routed = BTreeMap::<_, Vec<_>>::new();
        for flow in network
            .flows
            .iter()
            .filter(|flow| flow.route == Route::Auto)
        {
            routed
                .entry(flow.to.index())
                .or_default()
                .push(flow.from.index());
        }
        let others = nodes().filter(|node| sites.binary_search(node).is_err());
        let mut guide = Self {
            network,
            sites,
            others: others.map(NodeId::index).collect(),
            weakness: nodes()
                .map(|a| nodes().map(|b| weakness(a, b)).collect())
                .collect(),
            routed,
            thinned: Vec::new(),
        };
        let thinner = |chosen: &Vec<usize>| guide.best(subsets::removals(chosen), 1).pop();
        guide.thinned = std::iter::successors(Some(guide.on_best_routes()), thinner).collect();
        guide.thinned.reverse();
        guide
    }

    /// How many sites the best routes pass. More are of little use to a flow that is cut off.
    pub(super) fn useful(&self) -> usize {
        self.thinned.len() - 1
    }

    /// The most promising so many of `choices`.
    pub(super) fn best(&self, choices: Vec<Vec<usize>>, count: usize) -> Vec<Vec<usize>> {
        let mut costed: Vec<_> = choices
            .into_iter()
            .map(|one| (self.cost(&one), one))
            .collect();
        costed.sort_by(|a, b| a.0.total_cmp(&b.0));
        costed.into_iter().take(count).map(|(_, one)| one).collect()
    }

    /// A promising choice of this `size` that owes nothing to the smaller ones.
    pub(super) fn proposal(&self, size: usize) -> Option<Vec<usize>> {
        let mut chosen = self.thinned.get(size)?.clone();
        for _ in 0..size {
            match self
                .best(subsets::swaps(&chosen, self.sites.len()), 1)
                .pop()
            {
                Some(moved) if self.cost(&moved) < self.cost(&chosen) => chosen = moved,
                _ => break,
            }
        }
        Some(chosen)
    }

    fn cost(&self, chosen: &[usize]) -> f64 {
        let relays: Vec<_> = chosen
            .iter()
            .map(|&site| self.sites[site].index())
            .collect();
        let mut cost = 0.0;
        for (&destination, sources) in &self.routed {
            let ways = self.ways_to(destination, &relays);
            cost += sources.iter().map(|&source| ways[source].0).sum::<f64>();
        }
        for flow in &self.network.flows {
            if let Route::Via(via) = &flow.route {
                let stops = [&[flow.from], &via[..], &[flow.to]].concat();
                let helped = |hop: &[NodeId]| self.helped(hop[0].index(), hop[1].index(), &relays);
                cost += stops.windows(2).map(helped).sum::<f64>();
            }
        }
        cost
    }

    /// The weakness of a hop that `relays` help with. The ways through them stand side by side.
    fn helped(&self, from: usize, to: usize, relays: &[usize]) -> f64 {
        let through =
            |&relay: &usize| 1.0 / (self.weakness[from][relay] + self.weakness[relay][to]);
        1.0 / (1.0 / self.weakness[from][to] + relays.iter().map(through).sum::<f64>())
    }

    /// By Dijkstra's search: each node's least weakness to `destination`, and its next hop.
    fn ways_to(&self, destination: usize, relays: &[usize]) -> Vec<(f64, usize)> {
        let mut ways = vec![(f64::INFINITY, destination); self.weakness.len()];
        ways[destination].0 = 0.0;
        let mut open = [&self.others, relays].concat();
        while let Some(nearest) =
            (0..open.len()).min_by(|&a, &b| ways[open[a]].0.total_cmp(&ways[open[b]].0))
        {
            let hop = open.swap_remove(nearest);
            if hop == destination || self.network.nodes[hop].forwards() {
                for &node in &open {
                    let through = ways[hop].0 + self.weakness[hop][node];
                    if through < ways[node].0 {
                        ways[node] = (through, hop);
                    }
                }
            }
        }
        ways
    }

    fn on_best_routes(&self) -> Vec<usize> {
        let relays: Vec<_> = self.sites.iter().map(|site| site.index()).collect();
        let mut passed = BTreeSet::new();
        for (&destination, sources) in &self.routed {
            let ways = self.ways_to(destination, &relays);
            for &source in sources {
                let next = |&node: &usize| (node != destination).then(|| ways[node].1);
                let route = std::iter::successors(Some(source), next);
                passed.extend(route.filter_map(|node| relays.binary_search(&node).ok()));
            }
        }
        passed.into_iter().collect()
    }
}
