//! One side of the network, as the theory sees it.

/// The links between one end node and the relays, in relay order.
#[derive(Clone, Debug, PartialEq)]
pub struct Side {
    /// Standardised thresholds (γ* − μ)/σ. A link decodes when its standard normal value is
    /// above its threshold, so a link without shadowing has −∞ (always) or +∞ (never).
    pub thresholds: Vec<f64>,
    /// Correlation of neighbouring links, from 0 to 1 inclusive.
    pub correlation: f64,
}
