//! Normal, exponential and gamma draws with the same digits on every processor.
//!
//! `rand_distr` takes its logarithms from the system, whose last digit depends on the processor.

use std::sync::LazyLock;

use coopsim_engine::Stream;
use rand::distr::{Distribution, Open01};
use rand::{Rng, RngExt};

const LAYERS: usize = 256;

/// Marsaglia and Tsang's ziggurat: layers of equal area under a falling density, the lowest of
/// which stands for the tail too.
struct Ziggurat {
    widths: [f64; LAYERS + 1],
    heights: [f64; LAYERS + 1],
    density: fn(f64) -> f64,
}

static NORMAL: LazyLock<Ziggurat> = LazyLock::new(|| {
    let (density, inverse) = (
        |x: f64| libm::exp(-0.5 * x * x),
        |y| (-2.0 * libm::log(y)).sqrt(),
    );
    Ziggurat::new(
        3.654_152_885_361_009,
        0.004_928_673_233_99,
        density,
        inverse,
    )
});

static EXPONENTIAL: LazyLock<Ziggurat> = LazyLock::new(|| {
    let (density, inverse) = (|x: f64| libm::exp(-x), |y| -libm::log(y));
    Ziggurat::new(
        7.697_117_470_131_05,
        0.003_949_659_822_581_557,
        density,
        inverse,
    )
});

impl Ziggurat {
    /// The tail begins at `tail`, and each layer has this `area`.
    fn new(tail: f64, area: f64, density: fn(f64) -> f64, inverse: fn(f64) -> f64) -> Self {
        let mut widths = [0.0; LAYERS + 1];
        (widths[0], widths[1]) = (area / density(tail), tail);
        for layer in 2..LAYERS {
            let below = widths[layer - 1];
            widths[layer] = inverse(area / below + density(below));
        }
        Self {
            widths,
            heights: widths.map(density),
            density,
        }
    }

    /// `spread` maps 1..2 to a share of a layer's width, and `tail` takes that share.
    #[inline]
    fn draw<R: Rng + ?Sized>(
        &self,
        random: &mut R,
        spread: impl Fn(f64) -> f64,
        tail: impl Fn(&mut R, f64, f64) -> f64,
    ) -> f64 {
        let bits = random.next_u64();
        let layer = bits as usize % LAYERS;
        let x = self.widths[layer] * spread(f64::from_bits(1f64.to_bits() | bits >> 12));
        if x.abs() < self.widths[layer + 1] {
            return x;
        }
        self.draw_at_edge(random, (layer, x), spread, tail)
    }

    /// Goes on from an `x` that lies beyond the layer above its own, as one in fifty does.
    #[cold]
    fn draw_at_edge<R: Rng + ?Sized>(
        &self,
        random: &mut R,
        (layer, x): (usize, f64),
        spread: impl Fn(f64) -> f64,
        tail: impl Fn(&mut R, f64, f64) -> f64,
    ) -> f64 {
        if layer == 0 {
            return tail(random, self.widths[1], x);
        }
        let (top, bottom) = (self.heights[layer + 1], self.heights[layer]);
        if top + (bottom - top) * random.random::<f64>() < (self.density)(x) {
            return x;
        }
        self.draw(random, spread, tail)
    }
}

/// The normal distribution with mean 0 and deviation 1.
pub struct StandardNormal;

impl Distribution<f64> for StandardNormal {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, random: &mut R) -> f64 {
        NORMAL.draw(random, |unit| 2.0 * unit - 3.0, normal_tail)
    }
}

#[cold]
fn normal_tail<R: Rng + ?Sized>(random: &mut R, start: f64, side: f64) -> f64 {
    loop {
        let [first, second] = [(); 2].map(|()| -libm::log(random.sample(Open01)));
        let excess = first / start;
        if excess * excess <= 2.0 * second {
            return (start + excess).copysign(side);
        }
    }
}

/// The exponential distribution with mean 1.
pub struct StandardExponential;

impl Distribution<f64> for StandardExponential {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, random: &mut R) -> f64 {
        EXPONENTIAL.draw(
            random,
            |unit| unit - (1.0 - f64::EPSILON / 2.0),
            |random, start, _| start - libm::log(random.random()),
        )
    }
}

/// The power gain of Nakagami fading: a gamma distribution with mean 1 and variance 1/m.
#[derive(Clone, Copy)]
pub(crate) struct NakagamiGain {
    m: f64,
    /// The d and c of Marsaglia and Tsang's method, which needs a shape of at least 1.
    scale: f64,
    slope: f64,
}

impl NakagamiGain {
    pub(crate) fn new(m: f64) -> Self {
        let scale = if m < 1.0 { m + 1.0 } else { m } - 1.0 / 3.0;
        let slope = 1.0 / (9.0 * scale).sqrt();
        Self { m, scale, slope }
    }

    pub(crate) fn draw(self, random: &mut Stream) -> f64 {
        if self.m == 1.0 {
            return random.sample(StandardExponential);
        }
        // A power of a uniform value takes the shape back down by 1.
        let lowered = match self.m < 1.0 {
            true => libm::pow(random.sample(Open01), 1.0 / self.m),
            false => 1.0,
        };
        loop {
            let normal = random.sample(StandardNormal);
            let root = 1.0 + self.slope * normal;
            if root <= 0.0 {
                continue;
            }
            let (cube, square) = (root * root * root, normal * normal);
            let luck: f64 = random.sample(Open01);
            if luck < 1.0 - 0.0331 * square * square
                || libm::log(luck) < 0.5 * square + self.scale * (1.0 - cube + libm::log(cube))
            {
                return lowered * cube * (self.scale / self.m);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use coopsim_engine::Streams;

    use super::*;

    /// So many draws reach each tail a hundred times.
    fn assert_alike(ours: impl Fn(&mut Stream) -> f64, theirs: impl Distribution<f64>) {
        let [mut first, mut second] = [(); 2].map(|()| Streams::new(1, 0).stream("test", 0));
        for _ in 0..400_000 {
            let (ours, theirs) = (ours(&mut first), second.sample(&theirs));
            assert!((ours - theirs).abs() < 1e-11, "{ours} against {theirs}");
        }
    }

    #[test]
    fn draws_are_those_of_rand_distr_but_for_rounding() {
        assert_alike(|s| s.sample(StandardNormal), rand_distr::StandardNormal);
        assert_alike(|s| s.sample(StandardExponential), rand_distr::Exp1);
        for m in [0.5, 1.0, 1.5, 4.0, 1e5] {
            let gamma = rand_distr::Gamma::new(m, 1.0 / m).unwrap();
            assert_alike(|s| NakagamiGain::new(m).draw(s), gamma);
        }
    }
}
