//! What large networks do otherwise: shadowing sender by sender, and far senders in groups.

use std::sync::Arc;

use coopsim_engine::Streams;
use coopsim_radio::{
    Channel, Coded, Dbm, Decibels, Groups, NodeId, Placement, Shadowing, SinrModel, Topology,
};
use nalgebra::DMatrix;
use rand::RngExt;

use crate::at;
use crate::shadowing::{FRESH, POINTS, TIMED, channel, placed_by_formula, placement};

/// So many copies of the five points, 10 km apart.
fn clusters(count: u32, independent_share: f64) -> Topology {
    let copy = |cluster| POINTS.map(|(x, y)| (x, y + 1e4 * f64::from(cluster)));
    let points: Vec<_> = (0..count).flat_map(copy).collect();
    Topology::Placed(Placement {
        independent_share,
        ..placement(&points)
    })
}

/// The ten links of the cluster that begins with node `first`, standardised.
fn cluster_links(channel: &mut Channel, initiator: u32, first: u32, micros: u64) -> Vec<f64> {
    let cluster: Vec<_> = (first..first + 5).map(NodeId).collect();
    let (mut snrs, mut signals) = ([[0.0; 5]; 5], Vec::new());
    for (row, &from) in snrs.iter_mut().zip(&cluster).rev() {
        channel.signals(
            [NodeId(initiator), from],
            at(micros),
            Some(&cluster),
            &mut signals,
        );
        for signal in &signals {
            row[(signal.node.0 - first) as usize] = signal.snr.0;
        }
    }
    let standard = |(a, b, link): (u32, u32, coopsim_radio::Link)| {
        let (there, back) = (snrs[a as usize][b as usize], snrs[b as usize][a as usize]);
        assert!((there - back).abs() < 1e-4, "links are reciprocal");
        (there - link.mean.0) / link.deviation.0
    };
    LINKS.with(|links| links.iter().copied().map(standard).collect())
}

thread_local! {
    static LINKS: Vec<(u32, u32, coopsim_radio::Link)> = placed_by_formula().0;
}

/// The mean products of two lists of draws of ten links.
fn covariance(first: &[f64], second: &[f64]) -> DMatrix<f64> {
    let draws = first.len() / 10;
    let [first, second] =
        [first, second].map(|values| DMatrix::from_column_slice(10, draws, values));
    first * second.transpose() / draws as f64
}

fn expected(independent_share: f64) -> DMatrix<f64> {
    placed_by_formula().1 * (1.0 - independent_share)
        + DMatrix::identity(10, 10) * independent_share
}

#[test]
fn an_exchange_that_draws_sender_by_sender_has_the_formula_covariance() {
    const DRAWS: u64 = 20_000;
    for (ends, share) in [([0, 1], 0.0), ([3, 2], 0.0), ([4, 1], 0.25)] {
        let (mut channel, mut values) = (channel(&clusters(4, share), FRESH, 0), Vec::new());
        for t in 0..DRAWS {
            channel.begin_exchange(NodeId(ends[0]), NodeId(ends[1]), at(t));
            values.extend(cluster_links(&mut channel, ends[0], 0, t));
        }
        let error = covariance(&values, &values) - expected(share);
        assert!(error.amax() < 5.0 * (2.0 / DRAWS as f64).sqrt(), "{error}");
    }
}

#[test]
fn the_links_of_an_exchanges_ends_do_not_depend_on_who_else_sends() {
    let [mut alone, mut among] = [(); 2].map(|()| channel(&clusters(4, 0.25), FRESH, 0));
    let row = |channel: &mut Channel, initiator, from, t| {
        let mut signals = Vec::new();
        channel.signals([NodeId(initiator), NodeId(from)], at(t), None, &mut signals);
        Vec::from_iter(signals.iter().map(|signal| signal.snr.0))
    };
    for t in 0..20 {
        alone.begin_exchange(NodeId(0), NodeId(1), at(t));
        among.begin_exchange(NodeId(2), NodeId(4), at(t));
        among.begin_exchange(NodeId(1), NodeId(0), at(t));
        row(&mut among, 1, 4, t);
        let pairs = row(&mut alone, 0, 0, t)
            .into_iter()
            .zip(row(&mut among, 1, 0, t));
        assert!(
            pairs
                .into_iter()
                .all(|(alone, among)| (alone - among).abs() < 1e-9)
        );
    }
}

#[test]
fn waves_have_the_formula_covariance_in_space_and_in_time() {
    const DRAWS: u64 = 200;
    const CLUSTERS: u32 = 61;
    // The clusters of one draw share its 128 waves, and so their error.
    let standard_error = ((2.0 / f64::from(CLUSTERS) + 2.0 / 128.0) / DRAWS as f64).sqrt();
    for (shadowing, share, kept) in [(Shadowing::Fixed, 0.0, 1.0), (TIMED, 0.25, (-0.5f64).exp())] {
        let (topology, mut values) = (clusters(CLUSTERS, share), [Vec::new(), Vec::new()]);
        for draw in 0..DRAWS {
            let mut channel = channel(&topology, shadowing, draw);
            for (values, micros) in values.iter_mut().zip([2000, 2500]) {
                let links = |cluster| cluster_links(&mut channel, 0, 5 * cluster, micros);
                values.extend((0..CLUSTERS).flat_map(links));
            }
        }
        for (later, kept) in [(&values[0], 1.0), (&values[1], kept)] {
            let error = covariance(&values[0], later) - expected(share) * kept;
            assert!(
                error.amax() < 5.0 * standard_error,
                "{shadowing:?}: {error}"
            );
        }
    }
}

#[test]
fn a_further_node_moves_no_link_of_a_large_network() {
    let [few, more] = [61, 70].map(|count| channel(&clusters(count, 0.25), Shadowing::Fixed, 0));
    let known = few.constant_links().unwrap()(NodeId(10), NodeId(11));
    let [few, more] = [few, more].map(|mut channel| cluster_links(&mut channel, 0, 10, 0));
    assert_eq!(few, more);
    // Routes go by the same links as frames.
    let (_, _, link) = placed_by_formula().0[0];
    assert!((known.0 - (link.mean.0 + 6.0 * few[0])).abs() < 1e-9);
}

#[test]
fn groups_follow_every_link_that_matters_and_keep_the_sum_of_the_rest() {
    let mut random = Streams::new(1, 0).stream("places", 0);
    let points: Vec<_> = (0..800)
        .map(|_| {
            (
                random.random_range(0.0..3000.0),
                random.random_range(0.0..2000.0),
            )
        })
        .collect();
    let mut placement = placement(&points);
    placement
        .transmit_powers
        .iter_mut()
        .step_by(3)
        .for_each(|power| *power = Dbm(10.0));
    placement
        .measured
        .insert((NodeId(5), NodeId(700)), Decibels(60.0));
    let model = SinrModel {
        detection: Decibels(12.0),
        energy_detection: Decibels(32.0),
        nakagami_m: None,
        errors: Arc::new(Coded),
    };
    let groups = Groups::new(&placement, &model);
    // The mean of a log-normal gain with a deviation of 6 dB.
    let shadowing = (0.5 * (0.6 * 10f64.ln()).powi(2)).exp();
    let (mut exact, mut grouped, mut followed) = (0.0, 0.0, 0);
    for (from, to) in (0..800).flat_map(|from| (0..800).map(move |to| (NodeId(from), NodeId(to)))) {
        let far_power = groups.far_powers(groups.of(from))[groups.of(to)];
        let snr = placement.link(from.index(), to.index()).mean;
        if groups.near(from).binary_search(&to).is_ok() {
            assert_eq!(far_power, 0.0);
            followed += 1;
        } else {
            assert!(
                snr.0 + 3.5 * 6.0 <= 12.0,
                "{from:?} may be detected at {to:?}"
            );
            exact += snr.ratio() * shadowing;
            grouped += groups.loudness(from) * f64::from(far_power);
        }
    }
    assert!(followed < 800 * 800 / 2);
    assert!(
        (grouped / exact - 1.0_f64).abs() < 0.02,
        "{grouped} and {exact}"
    );
}
