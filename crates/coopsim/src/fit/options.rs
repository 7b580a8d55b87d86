//! What a fit needs to know beside the measurements.

use super::measurements::STRENGTHS_DBM;
use crate::error::Error;

/// The options of [`fit`](crate::fit()), named as the command's flags. Start from the default.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FitOptions {
    /// The power at which the measured signals were sent.
    pub transmit_dbm: f64,
    /// A pair without a measurement was weaker than this. Without it, such a pair is unknown.
    pub floor_dbm: Option<f64>,
    /// Whether the scenario lists each measured loss, in place of drawing it from the channel.
    pub keep_links: bool,
    /// The sources of the scenario's flows; by default the node furthest from their destination.
    pub from: Vec<String>,
    /// Their destination; by default the first node that has a position and is no source.
    pub to: Option<String>,
}

impl FitOptions {
    pub(super) fn check(&self) -> Result<(), Error> {
        let powers = [
            ("--transmit-dbm", Some(self.transmit_dbm)),
            ("--floor-dbm", self.floor_dbm),
        ];
        for (flag, power) in powers {
            if power.is_some_and(|power| !STRENGTHS_DBM.contains(&power)) {
                let (least, most) = STRENGTHS_DBM.into_inner();
                return Err(Error::Input(format!(
                    "{flag} must be from {least} to {most}"
                )));
            }
        }
        Ok(())
    }
}
