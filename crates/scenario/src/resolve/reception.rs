//! Thresholds, fading and carrier sense.

use coopsim_protocol::Rules;
use coopsim_radio::{Bytes, Coherence, Decibels, Fading, Modulation, Phy, Reception, Topology};

use super::Kind;
use crate::error::Problem;
use crate::settings::{
    CoherenceName, Fraction, Level, ModulationName, ReceptionModel, ReceptionSettings,
};

pub(super) const PAPER_THRESHOLD: Level = Level(16.14);

/// Deriving γ* takes milliseconds, too long for checking every point of a large sweep.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Effort {
    CheckOnly,
    Full,
}

pub(super) fn resolve(
    settings: &mut ReceptionSettings,
    kind: Kind,
    topology: &Topology,
    phy: &Phy,
    payload: Bytes,
    effort: Effort,
) -> Result<Reception, Problem> {
    let is_standard = kind.rules == Rules::Standard;
    let mut reception = Reception {
        threshold: Decibels(PAPER_THRESHOLD.0),
        control_gain: Decibels(0.0),
        carrier_sense: Decibels(0.0),
        fading: None,
        loss_probability: if is_standard {
            settings.loss_probability.or(Fraction(0.0)).0
        } else {
            0.0
        },
    };
    if let Topology::Connected { .. } = topology {
        return Ok(reception);
    }
    if settings.model.or(ReceptionModel::Threshold) == ReceptionModel::Fading {
        reception.fading = Some(fading(settings)?);
    }
    let target = settings.target_error_rate.given();
    if let Some(target) = target {
        if settings.threshold_db.given().is_some() {
            return Err(Problem::with(
                "reception.target_error_rate",
                "derives γ*, which `threshold_db` gives too",
            )
            .help("keep one of the two"));
        }
        let fading = fading(settings)?;
        if effort == Effort::Full {
            reception.threshold = fading.threshold(payload, target);
        }
    } else {
        reception.threshold = Decibels(settings.threshold_db.or(PAPER_THRESHOLD).0);
    }
    if is_standard {
        // At one power, a slower frame has that much more energy per bit.
        let slower = Decibels::from_ratio(phy.data_rate.0 / phy.control_rate.0)
            .0
            .max(0.0);
        reception.control_gain = Decibels(settings.control_gain_db.or(slower));
        let audible = (reception.threshold - reception.control_gain).0.min(0.0);
        reception.carrier_sense = Decibels(match target {
            Some(_) => settings.carrier_sense_db.given().unwrap_or(audible),
            None => settings.carrier_sense_db.or(audible),
        });
    }
    Ok(reception)
}

fn fading(settings: &mut ReceptionSettings) -> Result<Fading, Problem> {
    Ok(Fading {
        modulation: match settings.modulation.or(ModulationName::Bpsk) {
            ModulationName::Bpsk => Modulation::Bpsk,
            ModulationName::Qpsk => Modulation::Qpsk,
            ModulationName::Qam16 => Modulation::Qam16,
            ModulationName::Qam64 => Modulation::Qam64,
        },
        m: settings.nakagami_m.or(4.0),
        coherence: match settings.coherence.given() {
            Some(CoherenceName::Symbol) => Coherence::Symbol,
            Some(CoherenceName::Frame) => Coherence::Frame,
            None => {
                return Err(Problem::with("reception.coherence", "is needed to work out error rates under fading")
                    .help("write \"symbol\" if every symbol fades on its own, or \"frame\" for one fade per frame"));
            }
        },
    })
}
