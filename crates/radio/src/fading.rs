//! Error rates of uncoded modulation under Nakagami-m fading.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};
use std::num::NonZero;
use std::sync::LazyLock;

use gauss_quad::GaussLegendre;

use crate::units::{Bytes, Decibels};

pub(crate) static RULE: LazyLock<GaussLegendre> =
    LazyLock::new(|| GaussLegendre::new(NonZero::new(48).expect("not zero")));

/// How bits become symbols. SNR is per symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Modulation {
    /// One bit per symbol.
    Bpsk,
    /// Two bits per symbol.
    Qpsk,
    /// Four bits per symbol.
    Qam16,
    /// Six bits per symbol.
    Qam64,
}

impl Modulation {
    pub(crate) fn bits_per_symbol(self) -> u64 {
        match self {
            Self::Bpsk => 1,
            Self::Qpsk => 2,
            Self::Qam16 => 4,
            Self::Qam64 => 6,
        }
    }

    /// How many symbols carry `size`.
    pub fn symbols(self, size: Bytes) -> f64 {
        size.bits().div_ceil(self.bits_per_symbol()) as f64
    }

    /// (a, b, g) such that the symbol error rate is a·Q(√(2gγ)) − b·Q(√(2gγ))².
    fn error_terms(self) -> (f64, f64, f64) {
        if self == Self::Bpsk {
            return (1.0, 0.0, 1.0);
        }
        let points = (1u64 << self.bits_per_symbol()) as f64;
        let inner = 1.0 - 1.0 / points.sqrt();
        (4.0 * inner, 4.0 * inner * inner, 1.5 / (points - 1.0))
    }

    /// The symbol error rate without fading; `snr` is a plain ratio.
    pub fn symbol_error_rate(self, snr: f64) -> f64 {
        let (single, double, gain) = self.error_terms();
        let q = 0.5 * libm::erfc((gain * snr).sqrt());
        q * (single - double * q)
    }
}

/// How long one fade lasts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coherence {
    /// Every symbol fades independently.
    Symbol,
    /// One fade covers a frame.
    Frame,
}

/// Nakagami-m fading of one modulation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fading {
    /// The modulation.
    pub modulation: Modulation,
    /// The shape: 1 is Rayleigh fading, and more is milder. At least 0.5.
    pub m: f64,
    /// How long a fade lasts.
    pub coherence: Coherence,
}

impl Fading {
    /// The symbol error rate averaged over the fading; `snr` is a plain ratio.
    pub fn mean_symbol_error_rate(&self, snr: f64) -> f64 {
        // Craig's forms of Q and Q² turn the average into integrals of the gain's MGF.
        let (single, double, gain) = self.modulation.error_terms();
        let mgf = |angle: f64| {
            libm::exp(-self.m * libm::log1p(gain * snr / (self.m * libm::sin(angle).powi(2))))
        };
        let low = RULE.integrate(0.0, FRAC_PI_4, mgf);
        let high = RULE.integrate(FRAC_PI_4, FRAC_PI_2, mgf);
        (single * (low + high) - double * low) / PI
    }

    /// The probability that `size` bytes hold an error at a mean SNR of `snr`.
    pub fn frame_error_rate(&self, snr: Decibels, size: Bytes) -> f64 {
        let (snr, symbols) = (snr.ratio(), self.modulation.symbols(size));
        match self.coherence {
            Coherence::Symbol => any_error(self.mean_symbol_error_rate(snr), symbols),
            Coherence::Frame => self.average_over_gain(|gain| {
                any_error(self.modulation.symbol_error_rate(gain * snr), symbols)
            }),
        }
    }

    /// γ*: the mean SNR at which `size` bytes meet the `target` frame error rate.
    pub fn threshold(&self, size: Bytes, target: f64) -> Decibels {
        least_snr(|snr| self.frame_error_rate(snr, size) <= target)
    }

    /// Integrates over the logarithm of the gain, where the density is smooth for every m.
    fn average_over_gain(&self, function: impl Fn(f64) -> f64) -> f64 {
        let m = self.m;
        let reach = 45.0 / m + 10.0 / m.sqrt();
        let (from, to) = (-reach, libm::log1p(reach));
        let panels = (to - from).ceil().max(4.0);
        let width = (to - from) / panels;
        let log_scale = m * libm::log(m) - libm::lgamma(m);
        let integrand = |log_gain: f64| {
            let gain = libm::exp(log_gain);
            libm::exp(log_scale + m * (log_gain - gain)) * function(gain)
        };
        (0..panels as usize)
            .map(|panel| from + panel as f64 * width)
            .map(|start| RULE.integrate(start, start + width, integrand))
            .sum()
    }
}

/// The probability of at least one error among `symbols` independent ones.
pub(crate) fn any_error(symbol_error_rate: f64, symbols: f64) -> f64 {
    -libm::expm1(symbols * libm::log1p(-symbol_error_rate))
}

/// The least SNR that `suffices`.
pub(crate) fn least_snr(suffices: impl Fn(Decibels) -> bool) -> Decibels {
    let (mut low, mut high) = (-60.0, 300.0);
    while high - low > 1e-7 {
        let middle = 0.5 * (low + high);
        if suffices(Decibels(middle)) {
            high = middle;
        } else {
            low = middle;
        }
    }
    Decibels(0.5 * (low + high))
}

/// Nakagami power gains and their weights, for a quick average over an interferer's fading.
///
/// The density of the gain's logarithm is smooth, so even steps converge fast.
pub(crate) fn gain_quadrature(m: f64) -> Vec<(f64, f64)> {
    const POINTS: u32 = 24;
    let from = -4.0 / m - 4.5 / m.sqrt();
    let to = libm::log1p(14.0 / m + 8.0 / m.sqrt());
    let mut rule = Vec::new();
    for point in 0..POINTS {
        let log_gain = from + (to - from) * f64::from(point) / f64::from(POINTS - 1);
        let gain = libm::exp(log_gain);
        rule.push((gain, libm::exp(m * (1.0 + log_gain - gain))));
    }
    let total: f64 = rule.iter().map(|(_, weight)| weight).sum();
    for (_, weight) in &mut rule {
        *weight /= total;
    }
    rule
}
