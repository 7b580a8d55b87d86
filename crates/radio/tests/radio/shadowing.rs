//! The three kinds of shadowing, against the covariances that define them.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use coopsim_engine::{Duration, Streams};
use coopsim_radio::{
    Channel, Dbm, Decibels, Link, Links, LogDistance, Metres, NodeId, Placement, Position,
    Shadowing, Side, Topology,
};
use nalgebra::DMatrix;
use rand::RngExt;

use crate::at;

const DRAWS: u64 = 100_000;
/// Five standard errors of a sampled covariance of standard values, which is at most √(2/draws).
const SAMPLING_ERROR: f64 = 5.0 * 0.004_473;

pub const FRESH: Shadowing = Shadowing::Exchange { correlation: 0.0 };
const LINGERING: Shadowing = Shadowing::Exchange { correlation: 0.6 };
/// With a coherence time of 1000 µs.
pub const TIMED: Shadowing = Shadowing::Timed {
    coherence_time: Duration::from_picos(1_000_000_000),
};

/// Nodes 2 and 3 are in one place.
pub const POINTS: [(f64, f64); 5] = [
    (0.0, 0.0),
    (50.0, 0.0),
    (20.0, 5.0),
    (20.0, 5.0),
    (30.0, -10.0),
];

/// Two nodes, and what their link is expected to be.
type Expected = (u32, u32, Link);

fn link(mean: f64, deviation: f64) -> Link {
    Link {
        mean: Decibels(mean),
        deviation: Decibels(deviation),
    }
}

fn relay_link(index: u32) -> Link {
    link(20.0 - f64::from(index), 3.0 + f64::from(index))
}

fn row(relays: u32, correlation: f64) -> Topology {
    let links = (0..relays).map(relay_link).collect();
    let side = Side { links, correlation };
    Topology::Row {
        direct: link(8.0, 4.0),
        sides: [side.clone(), side],
    }
}

/// 70 dB at one metre, an exponent of 3, σ = 6 dB and d_c = 20 m.
pub fn placement(points: &[(f64, f64)]) -> Placement {
    Placement {
        positions: points
            .iter()
            .map(|&(x, y)| Some(Position::new(x, y, 0.0)))
            .collect(),
        transmit_powers: vec![Dbm(16.0); points.len()],
        noise: Dbm(-94.0),
        path_loss: Arc::new(LogDistance {
            reference_loss: Decibels(40.0),
            exponent: 3.0,
        }),
        measured: BTreeMap::new(),
        deviation: Decibels(6.0),
        correlation_distance: Metres(20.0),
        independent_share: 0.0,
    }
}

fn placed(points: &[(f64, f64)]) -> Topology {
    Topology::Placed(placement(points))
}

/// The links among [`POINTS`], and their correlations.
pub fn placed_by_formula() -> (Vec<Expected>, DMatrix<f64>) {
    let distance = |a: u32, b: u32| {
        let (a, b) = (POINTS[a as usize], POINTS[b as usize]);
        f64::hypot(a.0 - b.0, a.1 - b.1)
    };
    let k = |a, b| (-distance(a, b) / 20.0).exp();
    let links: Vec<_> = (0..5)
        .flat_map(|a| (a + 1..5).map(move |b| (a, b)))
        .map(|(a, b)| {
            (
                a,
                b,
                link(70.0 - 30.0 * distance(a, b).max(1.0).log10(), 6.0),
            )
        })
        .collect();
    let correlations = DMatrix::from_fn(10, 10, |i, j| {
        let ((a, b, _), (c, d, _)) = (links[i], links[j]);
        (k(a, c) * k(b, d) + k(a, d) * k(b, c))
            / ((1.0 + k(a, b).powi(2)) * (1.0 + k(c, d).powi(2))).sqrt()
    });
    (links, correlations)
}

pub fn channel(topology: &Topology, shadowing: Shadowing, replication: u64) -> Channel {
    Channel::new(
        topology,
        shadowing,
        topology.nodes(),
        Streams::new(1, replication),
    )
}

/// The links of an exchange that `from` begins with `to` at `micros`.
fn exchange(channel: &mut Channel, (from, to): (u32, u32), micros: u64) -> Rc<Links> {
    channel.begin_exchange(NodeId(from), NodeId(to), at(micros));
    channel.links(NodeId(from), at(micros))
}

fn snr(links: &Links, from: u32, to: u32) -> f64 {
    links.snr(NodeId(from), NodeId(to)).0
}

/// All links among the first `nodes`.
fn table(links: &Links, nodes: u32) -> Vec<f64> {
    (0..nodes)
        .flat_map(|a| (a + 1..nodes).map(move |b| snr(links, a, b)))
        .collect()
}

/// Draws by rows, each link standardised by its expected mean and deviation.
fn sample(links: &[Expected], mut draw: impl FnMut(u64) -> Rc<Links>) -> DMatrix<f64> {
    let mut values = Vec::new();
    for index in 0..DRAWS {
        let drawn = draw(index);
        for &(a, b, link) in links {
            assert_eq!(snr(&drawn, a, b), snr(&drawn, b, a), "links are reciprocal");
            values.push((snr(&drawn, a, b) - link.mean.0) / link.deviation.0);
        }
    }
    DMatrix::from_row_slice(DRAWS as usize, links.len(), &values)
}

#[track_caller]
fn assert_covariance(samples: &DMatrix<f64>, expected: &DMatrix<f64>) {
    let product = |i, j| samples.column(i).dot(&samples.column(j)) / DRAWS as f64;
    let error = DMatrix::from_fn(samples.ncols(), samples.ncols(), product) - expected;
    assert!(
        error.iter().all(|error| error.abs() < SAMPLING_ERROR),
        "{error}"
    );
    // The mean has the smaller standard error of √(1/draws).
    let means = samples.row_mean();
    assert!(means.amax() < SAMPLING_ERROR / 2f64.sqrt(), "{means}");
}

#[test]
fn each_side_of_a_row_correlates_as_rho_to_the_distance() {
    let mut links = vec![(0, 1, link(8.0, 4.0))];
    for end in 0..2 {
        links.extend((0..4).map(|i| (end, i + 2, relay_link(i))));
    }
    for correlation in [0.0f64, 0.5, 0.99, 1.0] {
        let toeplitz = DMatrix::from_fn(4, 4, |i, j| correlation.powi(i.abs_diff(j) as i32));
        let mut expected = DMatrix::identity(9, 9);
        expected.view_mut((1, 1), (4, 4)).copy_from(&toeplitz);
        expected.view_mut((5, 5), (4, 4)).copy_from(&toeplitz);
        let mut channel = channel(&row(4, correlation), FRESH, 0);
        assert_covariance(
            &sample(&links, |t| exchange(&mut channel, (0, 1), t)),
            &expected,
        );
    }
}

#[test]
fn adding_relays_leaves_the_other_links_as_they_were() {
    for shadowing in [LINGERING, Shadowing::Fixed, TIMED] {
        let mut channels = [2, 9].map(|relays| channel(&row(relays, 0.5), shadowing, 3));
        for t in (0..20).map(|step| step * 300) {
            let [few, many] = channels
                .each_mut()
                .map(|channel| table(&exchange(channel, (0, 1), t), 4));
            assert_eq!(few, many, "{shadowing:?}");
        }
    }
}

#[test]
fn placed_links_have_the_formula_covariance_even_when_nodes_coincide() {
    let (links, expected) = placed_by_formula();
    let mut channel = channel(&placed(&POINTS), FRESH, 0);
    let samples = sample(&links, |t| exchange(&mut channel, (0, 1), t));
    assert_covariance(&samples, &expected);
    assert!(
        (samples.column(1) - samples.column(2)).amax() < 1e-9,
        "0–2 and 0–3 coincide"
    );
}

#[test]
fn an_independent_share_thins_the_correlations_and_keeps_the_variance() {
    let (links, shared) = placed_by_formula();
    let topology = Topology::Placed(Placement {
        independent_share: 0.25,
        ..placement(&POINTS)
    });
    let mut channel = channel(&topology, FRESH, 0);
    let expected = shared * 0.75 + DMatrix::identity(10, 10) * 0.25;
    assert_covariance(
        &sample(&links, |t| exchange(&mut channel, (0, 1), t)),
        &expected,
    );
}

#[test]
fn end_node_links_do_not_depend_on_drawing_the_rest() {
    for shadowing in [FRESH, Shadowing::Fixed, TIMED] {
        let mut channels =
            [2, 5].map(|rows| Channel::new(&placed(&POINTS), shadowing, rows, Streams::new(1, 0)));
        for t in (0..20).map(|step| step * 300) {
            let [some, all] = channels
                .each_mut()
                .map(|channel| snr(&exchange(channel, (0, 1), t), 1, 4));
            assert_eq!(some, all, "{shadowing:?}");
        }
    }
}

#[test]
fn successive_exchanges_are_a_first_order_process_whichever_end_begins_them() {
    let mut channel = channel(&row(1, 0.0), LINGERING, 0);
    let ends = |t: u64| [(0, 1), (1, 0)][t as usize % 2];
    let values = sample(&[(0, 2, relay_link(0))], |t| {
        exchange(&mut channel, ends(t), t)
    });
    let draws = DRAWS as usize;
    for lag in 0..4 {
        let product = values
            .rows(0, draws - lag)
            .dot(&values.rows(lag, draws - lag));
        // Correlation in time widens the error by √((1 + ρ²)/(1 − ρ²)) = 1.46.
        assert!((product / DRAWS as f64 - 0.6f64.powi(lag as i32)).abs() < 1.46 * SAMPLING_ERROR);
    }
}

#[test]
fn the_first_of_correlated_exchanges_has_the_whole_variance() {
    let topology = row(1, 0.0);
    let first = |replication| exchange(&mut channel(&topology, LINGERING, replication), (0, 1), 0);
    assert_covariance(
        &sample(&[(0, 2, relay_link(0))], first),
        &DMatrix::identity(1, 1),
    );
}

#[test]
fn another_pairs_exchanges_change_nothing_for_this_pair() {
    let [mut alone, mut among] = [(); 2].map(|()| channel(&placed(&POINTS), LINGERING, 0));
    for t in (0..20).map(|step| step * 1000) {
        let expected = table(&exchange(&mut alone, (0, 1), t), 5);
        exchange(&mut among, (2, 4), t);
        assert_eq!(table(&exchange(&mut among, (0, 1), t), 5), expected);
        // A later frame of the exchange still has its draw, even if the peer has begun another.
        assert_ne!(table(&exchange(&mut among, (4, 2), t + 100), 5), expected);
        assert_ne!(table(&exchange(&mut among, (1, 3), t + 200), 5), expected);
        assert_eq!(table(&among.links(NodeId(0), at(t + 300)), 5), expected);
    }
}

#[test]
fn two_ends_that_begin_together_share_one_draw() {
    let mut channel = channel(&placed(&POINTS), FRESH, 0);
    let [first, second] = [(0, 1), (1, 0)].map(|ends| table(&exchange(&mut channel, ends, 7), 5));
    assert_eq!(first, second);
}

#[test]
fn a_frame_keeps_the_links_that_it_started_with() {
    for shadowing in [FRESH, TIMED] {
        let mut channel = channel(&placed(&POINTS), shadowing, 0);
        let held = exchange(&mut channel, (0, 1), 0);
        let at_start = table(&held, 5);
        assert_ne!(table(&exchange(&mut channel, (0, 1), 500), 5), at_start);
        assert_eq!(table(&held, 5), at_start);
    }
}

#[test]
fn fixed_shadowing_is_the_same_for_every_exchange_at_every_time() {
    let mut channel = channel(&placed(&POINTS), Shadowing::Fixed, 0);
    let known = channel.constant_links().unwrap();
    let links = (0..5).flat_map(|a| (a + 1..5).map(move |b| (a, b)));
    let constant: Vec<_> = links.map(|(a, b)| known(NodeId(a), NodeId(b)).0).collect();
    for (ends, t) in [((0, 1), 0), ((4, 2), 10), ((1, 0), 1_000_000_000)] {
        assert_eq!(table(&exchange(&mut channel, ends, t), 5), constant);
    }
}

#[test]
fn fixed_shadowing_has_the_formula_covariance_over_deployments() {
    let ((links, expected), topology) = (placed_by_formula(), placed(&POINTS));
    let deploy = |index| channel(&topology, Shadowing::Fixed, index).links(NodeId(0), at(0));
    assert_covariance(&sample(&links, deploy), &expected);
}

#[test]
fn a_further_placed_node_moves_no_fixed_or_timed_link() {
    for shadowing in [Shadowing::Fixed, TIMED] {
        let [few, more] = [3, 5].map(|nodes| {
            let mut channel = channel(&placed(&POINTS[..nodes]), shadowing, 0);
            table(&channel.links(NodeId(0), at(1234)), 3)
        });
        assert_eq!(few, more, "{shadowing:?}");
    }
}

#[test]
fn a_louder_node_changes_its_own_direction_and_not_the_links_loss() {
    let mut louder = placement(&POINTS);
    louder.transmit_powers[2] = Dbm(21.0);
    let [plain, loud] = [placed(&POINTS), Topology::Placed(louder)]
        .map(|topology| channel(&topology, Shadowing::Fixed, 0).links(NodeId(0), at(0)));
    for other in [0, 4] {
        assert!((snr(&loud, 2, other) - snr(&plain, 2, other) - 5.0).abs() < 1e-9);
        assert!((snr(&loud, other, 2) - snr(&plain, other, 2)).abs() < 1e-9);
    }
}

#[test]
fn timed_shadowing_has_unit_variance_and_correlates_as_exp_of_minus_the_lag() {
    // All pairs of these give lags from a hundredth of the coherence time to 20 times it.
    let offsets = [0u64, 10, 100, 350, 1000, 2000, 4100, 20_000];
    let (topology, mut values) = (row(1, 0.0), Vec::new());
    let mut starts = Streams::new(1, 0).stream("starts", 0);
    let mut channel = channel(&topology, TIMED, 0);
    for index in 0..DRAWS {
        // Far enough apart to be independent, and at no particular phase.
        let start = index * 64_000 + starts.random_range(0..32_000);
        for offset in offsets {
            let links = channel.links(NodeId(0), at(start + offset));
            values.push((snr(&links, 0, 1) - 8.0) / 4.0);
        }
    }
    let samples = DMatrix::from_row_slice(DRAWS as usize, offsets.len(), &values);
    let lag = |i: usize, j: usize| offsets[i].abs_diff(offsets[j]) as f64 / 1000.0;
    assert_covariance(&samples, &DMatrix::from_fn(8, 8, |i, j| (-lag(i, j)).exp()));

    // The covariance cannot resolve a short lag, but the mean square change, 2(1 − ρ), can.
    let change = (samples.column(2) - samples.column(0)).norm_squared() / DRAWS as f64;
    // Its relative error is √(2/draws), and a tenth more since the lag spans one step or none.
    assert!((change / (2.0 * (1.0 - (-0.1f64).exp())) - 1.0).abs() < 1.1 * SAMPLING_ERROR);
}

#[test]
fn timed_shadowing_has_the_formula_covariance_between_links() {
    let (links, expected) = placed_by_formula();
    let mut channel = channel(&placed(&POINTS), TIMED, 0);
    let samples = sample(&links, |index| channel.links(NodeId(0), at(index * 7_130)));
    assert_covariance(&samples, &expected);
}

#[test]
fn timed_shadowing_does_not_depend_on_who_else_sampled_it_or_when() {
    let topology = placed(&POINTS);
    let mut often = channel(&topology, TIMED, 0);
    let (mut gaps, mut t) = (Streams::new(1, 0).stream("gaps", 0), 0);
    for _ in 0..2000 {
        // From a microsecond to a hundred coherence times.
        t += 10f64.powf(gaps.random_range(0.0..5.0)) as u64;
        let once = channel(&topology, TIMED, 0).links(NodeId(0), at(t));
        assert_eq!(
            table(&exchange(&mut often, (4, 2), t), 5),
            table(&once, 5),
            "at {t} µs"
        );
    }
}
