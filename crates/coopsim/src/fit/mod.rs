//! From measured signal strengths to a channel, and to a scenario.

mod doubts;
mod fitted;
mod measurements;
mod number;
mod options;
mod scenario;
mod selection;
mod sheet;

use coopsim_analytics::fit::{Model, Site, correlogram, estimate};
use coopsim_report::figure;
use serde::Serialize;

use crate::error::Error;
pub use fitted::Fitted;
pub use measurements::Measurements;
pub use options::FitOptions;
use selection::Selection;

/// The channel of a measured site. It serialises as `coopsim fit --format json` prints it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Fit {
    /// The mean loss over one metre.
    pub reference_loss_db: Fitted,
    /// Power falls as distance to this power.
    pub path_loss_exponent: Fitted,
    /// The shadowing's standard deviation.
    pub sigma_db: Fitted,
    /// Shadowing at places this far apart correlates as 1/e.
    pub correlation_distance_m: Fitted,
    /// The share of the shadowing's variance that is independent from link to link.
    pub independent_share: Fitted,
    /// How many nodes entered the fit.
    pub nodes: usize,
    /// How many pairs of them entered with a signal strength.
    pub heard_pairs: usize,
    /// How many entered as weaker than the floor.
    pub censored_pairs: usize,
    /// What was left out, and what the data cannot settle.
    pub warnings: Vec<String>,
    #[serde(skip)]
    source: (Measurements, FitOptions, Site),
}

/// Fits path loss and correlated shadowing to `measurements`.
///
/// ```
/// use coopsim::{FitOptions, Measurements, Scenario};
///
/// let links = b"from,to,rssi_dbm\na,b,-61\na,c,-79\na,d,-82\nb,c,-70\nb,d,-80\nc,d,-72";
/// let nodes = b"name,x_m,y_m\na,0,0\nb,5,0\nc,18,0\nd,25,9";
/// let fit = coopsim::fit(&Measurements::from_csv(links, nodes)?, &FitOptions::default())?;
/// assert!(!fit.sigma_db.settled);
/// let site = Scenario::from_json(&fit.scenario()?)?;
/// # Ok::<(), coopsim::Error>(())
/// ```
pub fn fit(measurements: &Measurements, options: &FitOptions) -> Result<Fit, Error> {
    options.check()?;
    // A misspelt name is refused before the work.
    scenario::chosen_ends(measurements, options)?;
    let Selection { site, warnings } = Selection::of(measurements, options)?;
    let estimated = estimate(&site);
    let (parameters, doubts) = doubts::judge(&estimated, &site);
    let [loss, exponent, sigma, distance, share] = parameters;
    Ok(Fit {
        reference_loss_db: loss,
        path_loss_exponent: exponent,
        sigma_db: sigma,
        correlation_distance_m: distance,
        independent_share: share,
        nodes: site.positions.len(),
        heard_pairs: site.heard(),
        censored_pairs: site.links.len() - site.heard(),
        warnings: [measurements.warnings.clone(), warnings, doubts].concat(),
        source: (measurements.clone(), options.clone(), site),
    })
}

impl Fit {
    /// The text of a scenario with the site's nodes and this channel.
    pub fn scenario(&self) -> Result<String, Error> {
        scenario::text(&self.source.0, &self.source.1, &self.model())
    }

    /// The plot of loss against distance.
    pub fn loss_svg(&self) -> String {
        figure::loss_svg(&self.source.2, &self.model())
    }

    /// The plot of correlation against separation.
    pub fn correlation_svg(&self) -> String {
        figure::correlation_svg(&correlogram(&self.source.2, &self.model()))
    }

    /// Each parameter by its name in the JSON.
    pub fn parameters(&self) -> [(&'static str, Fitted); 5] {
        let values = [
            self.reference_loss_db,
            self.path_loss_exponent,
            self.sigma_db,
            self.correlation_distance_m,
            self.independent_share,
        ];
        std::array::from_fn(|index| (fitted::NAMES[index], values[index]))
    }

    fn model(&self) -> Model {
        Model {
            reference_loss_db: self.reference_loss_db.mean,
            path_loss_exponent: self.path_loss_exponent.mean,
            sigma_db: self.sigma_db.mean,
            correlation_distance_m: self.correlation_distance_m.mean,
            independent_share: self.independent_share.mean,
        }
    }
}
