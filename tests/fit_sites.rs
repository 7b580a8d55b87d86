//! Made-up sites with known parameters, drawn as docs/model.md says by code of their own.

use coopsim::{Fit, FitOptions, Measurements};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// The loss at one metre, the exponent, σ, the correlation distance and the independent share.
pub type Truth = [f64; 5];
pub const USUAL: Truth = [40.0, 3.2, 6.0, 15.0, 0.25];

pub struct MadeUp {
    pub positions: Vec<[f64; 3]>,
    /// Two nodes and the strength between them, when 0 dBm is sent.
    pub links: Vec<(usize, usize, f64)>,
}

pub fn distance(a: [f64; 3], b: [f64; 3]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1]).hypot(a[2] - b[2])
}

/// A hundred square metres for each node, at heights of up to 3 m.
pub fn scattered(nodes: usize, seed: u64) -> Vec<[f64; 3]> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(!seed);
    let side = 10.0 * (nodes as f64).sqrt();
    let place = |_| [side, side, 3.0].map(|size| size * random.random::<f64>());
    (0..nodes).map(place).collect()
}

/// The lower triangular root of a covariance, which may be singular.
pub fn root(size: usize, covariance: impl Fn(usize, usize) -> f64) -> Vec<Vec<f64>> {
    let mut root = vec![vec![0.0; size]; size];
    for (a, b) in (0..size).flat_map(|a| (0..=a).map(move |b| (a, b))) {
        let left = covariance(a, b) - dot(&root[a][..b], &root[b]);
        root[a][b] = match a == b {
            true => left.max(1e-14).sqrt(),
            false => left / root[b][b],
        };
    }
    root
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl MadeUp {
    pub fn new(positions: Vec<[f64; 3]>, truth: Truth, seed: u64) -> Self {
        let [loss, exponent, sigma, correlation_distance, share] = truth;
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut normal = || {
            let [u, v]: [f64; 2] = random.random();
            (-2.0 * (1.0 - u).ln()).sqrt() * (std::f64::consts::TAU * v).cos()
        };
        let nodes = positions.len();
        let apart = |a: usize, b: usize| distance(positions[a], positions[b]);
        let kernel = |a, b| (-apart(a, b) / correlation_distance).exp();
        let root = root(nodes, kernel);
        let noise = Vec::from_iter((0..nodes * nodes).map(|_| normal()));
        let mixed = |row: &Vec<f64>| Vec::from_iter(noise.chunks(nodes).map(|z| dot(row, z)));
        let half = Vec::from_iter(root.iter().map(mixed));
        let mut links = Vec::new();
        for (a, b) in (0..nodes).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let both = dot(&half[a], &root[b]) + dot(&half[b], &root[a]);
            let field = both / (2.0 + 2.0 * kernel(a, b).powi(2)).sqrt();
            let shadowing = (1.0 - share).sqrt() * field + share.sqrt() * normal();
            let mean = loss + 10.0 * exponent * apart(a, b).max(0.1).log10();
            links.push((a, b, -mean - sigma * shadowing));
        }
        Self { positions, links }
    }

    /// Takes away the links below the median of their mean strengths, and gives that floor.
    pub fn lose_half(&mut self, truth: Truth) -> f64 {
        let length =
            |link: &(usize, usize, f64)| distance(self.positions[link.0], self.positions[link.1]);
        let mut lengths = Vec::from_iter(self.links.iter().map(length));
        lengths.sort_by(f64::total_cmp);
        let floor = -truth[0] - 10.0 * truth[1] * lengths[lengths.len() / 2].log10();
        self.links.retain(|link| link.2 >= floor);
        floor
    }

    /// The links and the nodes, as CSV.
    pub fn tables(&self) -> [String; 2] {
        let link = |(a, b, strength): &(usize, usize, f64)| format!("n{a},n{b},{strength}\n");
        let node = |(n, [x, y, z]): (usize, &[f64; 3])| format!("n{n},{x},{y},{z}\n");
        let links: String = self.links.iter().map(link).collect();
        let nodes: String = self.positions.iter().enumerate().map(node).collect();
        [
            format!("from,to,rssi_dbm\n{links}"),
            format!("name,x_m,y_m,z_m\n{nodes}"),
        ]
    }

    pub fn fit(&self, floor_dbm: Option<f64>) -> Fit {
        let [links, nodes] = self.tables();
        let measurements = Measurements::from_csv(links.as_bytes(), nodes.as_bytes()).unwrap();
        let mut options = FitOptions::default();
        options.floor_dbm = floor_dbm;
        coopsim::fit(&measurements, &options).unwrap()
    }
}
