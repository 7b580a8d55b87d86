use coopsim_engine::Streams;
use coopsim_radio::covariance::{square_root, triangular_root};
use coopsim_radio::{Channel, Decibels, Link, Metres, NodeId, Placement, Position, Side, Topology};
use nalgebra::DMatrix;

const DRAWS: usize = 100_000;
/// Five standard errors of a sampled covariance of standard values, which is at most √(2/draws).
const SAMPLING_ERROR: f64 = 5.0 * 0.004_473;

fn link(mean: f64, deviation: f64) -> Link {
    Link {
        mean: Decibels(mean),
        deviation: Decibels(deviation),
    }
}

fn relayed(relays: u32, correlation: f64) -> Topology {
    let links: Vec<_> = (0..relays)
        .map(|i| link(20.0 - f64::from(i), 3.0 + f64::from(i)))
        .collect();
    let side = Side { links, correlation };
    Topology::Relayed {
        direct: link(8.0, 4.0),
        a_side: side.clone(),
        b_side: side,
    }
}

fn placed(points: &[(f64, f64)]) -> Placement {
    Placement {
        positions: points
            .iter()
            .map(|&(x, y)| Position(Metres(x), Metres(y)))
            .collect(),
        snr_at_one_metre: Decibels(70.0),
        path_loss_exponent: 3.0,
        deviation: Decibels(6.0),
        correlation_distance: Metres(20.0),
    }
}

/// Draws by rows, each link standardised by its expected mean and deviation.
fn sample(mut channel: Channel, links: &[(u32, u32, Link)]) -> DMatrix<f64> {
    let mut values = Vec::new();
    for _ in 0..DRAWS {
        let drawn = channel.draw();
        for &(a, b, link) in links {
            let snr = drawn.snr(NodeId(a), NodeId(b));
            assert_eq!(snr, drawn.snr(NodeId(b), NodeId(a)), "links are reciprocal");
            values.push((snr - link.mean).0 / link.deviation.0);
        }
    }
    DMatrix::from_row_slice(DRAWS, links.len(), &values)
}

fn covariance(samples: &DMatrix<f64>) -> DMatrix<f64> {
    samples.transpose() * samples / DRAWS as f64
}

#[test]
fn the_chain_has_the_covariance_of_the_square_root_form() {
    for correlation in [0.0f64, 0.5, 0.99, 1.0] {
        let mut links = vec![(0, 1, link(8.0, 4.0))];
        for end in 0..2 {
            links.extend(
                (0..4).map(|i| (end, i + 2, link(20.0 - f64::from(i), 3.0 + f64::from(i)))),
            );
        }
        let toeplitz = DMatrix::from_fn(4, 4, |i, j| correlation.powi(i.abs_diff(j) as i32));
        let root = square_root(toeplitz).unwrap();
        let mut mixing = DMatrix::identity(9, 9);
        mixing.view_mut((1, 1), (4, 4)).copy_from(&root);
        mixing.view_mut((5, 5), (4, 4)).copy_from(&root);
        let channel = Channel::new(&relayed(4, correlation), 0.0, true, Streams::new(1, 0));
        let error = covariance(&sample(channel, &links)) - &mixing * mixing.transpose();
        assert!(error.amax() < SAMPLING_ERROR, "ρ = {correlation}: {error}");
    }
}

#[test]
fn adding_relays_leaves_the_other_links_as_they_were() {
    let [mut few, mut many] =
        [2, 9].map(|relays| Channel::new(&relayed(relays, 0.5), 0.3, true, Streams::new(7, 3)));
    for _ in 0..20 {
        let (few, many) = (few.draw(), many.draw());
        for (a, b) in [(0, 1), (0, 2), (0, 3), (1, 3)] {
            assert_eq!(
                few.snr(NodeId(a), NodeId(b)),
                many.snr(NodeId(a), NodeId(b))
            );
        }
    }
}

#[test]
fn time_correlation_is_stationary_and_first_order() {
    let channel = Channel::new(&relayed(1, 0.0), 0.6, true, Streams::new(1, 0));
    let values = sample(channel, &[(0, 2, link(20.0, 3.0))]);
    for lag in 0..4 {
        let product = values
            .rows(0, DRAWS - lag)
            .dot(&values.rows(lag, DRAWS - lag));
        // Correlation in time widens the error by √((1 + ρ²)/(1 − ρ²)) = 1.46.
        assert!((product / DRAWS as f64 - 0.6f64.powi(lag as i32)).abs() < 1.46 * SAMPLING_ERROR);
    }
}

#[test]
fn placed_links_have_the_formula_covariance_even_when_nodes_coincide() {
    let points = [
        (0.0, 0.0),
        (50.0, 0.0),
        (20.0, 5.0),
        (20.0, 5.0),
        (30.0, -10.0),
    ];
    let distance = |a: u32, b: u32| {
        let (a, b) = (points[a as usize], points[b as usize]);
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
    let expected = DMatrix::from_fn(10, 10, |i, j| {
        let ((a, b, _), (c, d, _)) = (links[i], links[j]);
        (k(a, c) * k(b, d) + k(a, d) * k(b, c))
            / ((1.0 + k(a, b).powi(2)) * (1.0 + k(c, d).powi(2))).sqrt()
    });
    let channel = Channel::new(
        &Topology::Placed(placed(&points)),
        0.0,
        false,
        Streams::new(1, 0),
    );
    let samples = sample(channel, &links);
    assert!((covariance(&samples) - expected).amax() < SAMPLING_ERROR);
    assert!(
        (samples.column(1) - samples.column(2)).amax() < 1e-9,
        "A–R1 and A–R2 coincide"
    );
}

#[test]
fn end_node_links_do_not_depend_on_drawing_the_rest() {
    let topology = Topology::Placed(placed(&[(0.0, 0.0), (50.0, 0.0), (20.0, 5.0), (30.0, 1.0)]));
    let [mut some, mut all] =
        [true, false].map(|ends| Channel::new(&topology, 0.0, ends, Streams::new(1, 0)));
    for _ in 0..20 {
        assert_eq!(
            some.draw().snr(NodeId::B, NodeId(3)),
            all.draw().snr(NodeId::B, NodeId(3))
        );
    }
}

#[test]
fn rounding_below_zero_is_tolerated_and_an_indefinite_matrix_refused() {
    let pair = |covariance| DMatrix::from_row_slice(2, 2, &[1.0, covariance, covariance, 1.0]);
    let root = triangular_root(pair(1.0 + 1e-15)).unwrap();
    assert!((&root * root.transpose() - pair(1.0)).amax() < 1e-12);
    assert!((square_root(pair(1.1)).unwrap_err().0 + 0.1).abs() < 1e-12);
}
