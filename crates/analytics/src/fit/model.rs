//! The channel that is fitted, and the coordinates in which it is searched for.

use nalgebra::Vector5;

/// The loss at one metre, the exponent, and logarithms of σ, the correlation distance and the
/// independent share. The likelihood is nearly quadratic in these.
pub(super) type Point = Vector5<f64>;

pub(super) const SIGMA: usize = 2;
pub(super) const SHARE: usize = 4;

/// Independent variance, in units of σ², that keeps nodes in one place from being singular.
pub(super) const JITTER: f64 = 1e-5;
/// Added to the share before its logarithm is taken, so that 0 can be reached.
const SHARE_OFFSET: f64 = 0.01;

/// Log-distance path loss with correlated shadowing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Model {
    /// The mean loss over one metre.
    pub reference_loss_db: f64,
    /// Power falls as distance to this power.
    pub path_loss_exponent: f64,
    /// The shadowing's standard deviation.
    pub sigma_db: f64,
    /// Shadowing at places this far apart correlates as 1/e.
    pub correlation_distance_m: f64,
    /// The share of the variance that is independent from link to link.
    pub independent_share: f64,
}

impl Model {
    pub(super) fn at(point: &Point) -> Self {
        let [loss, exponent, sigma, distance, share] = (*point).into();
        Self {
            reference_loss_db: loss,
            path_loss_exponent: exponent,
            sigma_db: libm::exp(sigma),
            correlation_distance_m: libm::exp(distance),
            independent_share: SHARE_OFFSET * libm::expm1(share),
        }
    }

    pub(super) fn point(&self) -> Point {
        Point::new(
            self.reference_loss_db,
            self.path_loss_exponent,
            libm::log(self.sigma_db),
            libm::log(self.correlation_distance_m),
            libm::log1p(self.independent_share / SHARE_OFFSET),
        )
    }

    /// In the order of the fields.
    pub fn values(&self) -> [f64; 5] {
        [
            self.reference_loss_db,
            self.path_loss_exponent,
            self.sigma_db,
            self.correlation_distance_m,
            self.independent_share,
        ]
    }

    /// The mean loss in dB over so many `metres`.
    pub fn mean_loss_db(&self, metres: f64) -> f64 {
        self.reference_loss_db + self.path_loss_exponent * log_length(metres)
    }

    /// Links ab and cd have the covariance k(a,c)k(b,d) + k(a,d)k(b,c) times this factor of each,
    /// which depends on the `kernel` of its own ends.
    pub(super) fn field_scale(&self, kernel: f64) -> f64 {
        let field = (1.0 - self.independent_share).max(0.0);
        self.sigma_db * (field / (1.0 + kernel * kernel)).sqrt()
    }

    /// k = exp(−d/d_c) of two places so many `metres` apart.
    pub(super) fn kernel(&self, metres: f64) -> f64 {
        libm::exp(-metres / self.correlation_distance_m)
    }
}

/// What the exponent multiplies.
pub(super) fn log_length(metres: f64) -> f64 {
    10.0 * libm::log10(metres)
}
