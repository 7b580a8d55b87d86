//! Fits path loss and correlated shadowing to the measured links of a site.

mod calibration;
mod correlogram;
mod estimate;
mod exact;
mod forecast;
mod likelihood;
mod model;
mod neighbours;
mod profile;
mod search;
mod site;
mod tail;

pub use correlogram::{Correlation, censored_loss_db, correlogram};
pub use estimate::{Estimated, estimate};
pub use model::Model;
pub use site::{Link, Site};
