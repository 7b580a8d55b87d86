//! Thresholds, fading and carrier sense.

use std::sync::{Arc, OnceLock};

use coopsim_network::{Description, FrameKind, Rules};
use coopsim_radio::{
    Coded, Coherence, Dbm, Decibels, Decoding, ErrorModel, Fading, MOST_NODES_DRAWN_TOGETHER,
    Modulation, Preset, SinrModel, Topology, Uncoded,
};

use super::effort::Effort;
use super::kind::Kind;
use super::topology::NOISE_DBM;
use crate::error::Problem;
use crate::registry::{BUILT_IN_ERRORS, Registry};
use crate::settings::{
    CoherenceName, Fraction, InterferenceName, Level, ModelName, ModulationName, ReceptionSettings,
    Settings,
};

pub(super) const PAPER_THRESHOLD: Level = Level(16.14);

/// Sets the reception of `network`, which has its topology, rates and flows.
pub(super) fn resolve(
    settings: &mut Settings,
    kind: Kind,
    registry: &Registry,
    effort: Effort,
    network: &mut Description,
) -> Result<(), Problem> {
    let keys = &mut settings.reception;
    if kind.rules == Rules::Standard {
        network.reception.loss_probability = keys.loss_probability.or(Fraction(0.0)).0;
    }
    if let Topology::Connected { .. } = network.topology {
        return Ok(());
    }
    let usual = if kind.has_named_nodes {
        ModelName::Sinr
    } else {
        ModelName::Threshold
    };
    let mut errors_heed_rates = false;
    match keys.model.or(usual) {
        ModelName::Threshold => {}
        ModelName::Fading => {
            let (fading, own) = (fading(keys)?, own_errors(keys, registry)?);
            errors_heed_rates = own.is_some();
            let errors = own.unwrap_or_else(|| Arc::new(Uncoded::new(fading)));
            network.reception.decoding = Decoding::Fading(fading, errors);
        }
        ModelName::Sinr => {
            let noise = Dbm(settings.placement.noise_dbm.or(NOISE_DBM));
            let model = sinr(keys, noise, registry, network)?;
            let size = network
                .mac
                .frame_size(FrameKind::Data, network.flows[0].payload);
            network.reception.threshold =
                model.threshold(&network.phy, size, network.phy.data_rate);
            network.reception.decoding = Decoding::Sinr(model);
            return group_far_senders(keys, network);
        }
    }
    threshold(keys, effort, network)?;
    if kind.rules == Rules::Standard {
        // At one power, a slower frame has that much more energy per bit.
        let slower = Decibels::from_ratio(network.phy.data_rate.0 / network.phy.control_rate.0);
        let usual_gain = if errors_heed_rates {
            0.0
        } else {
            slower.0.max(0.0)
        };
        let reception = &mut network.reception;
        reception.control_gain = Decibels(keys.control_gain_db.or(usual_gain));
        let audible = (reception.threshold - reception.control_gain).0.min(0.0);
        reception.carrier_sense = Decibels(if keys.target_error_rate.is_given() {
            keys.carrier_sense_db.given().unwrap_or(audible)
        } else {
            keys.carrier_sense_db.or(audible)
        });
    }
    Ok(())
}

fn threshold(
    keys: &mut ReceptionSettings,
    effort: Effort,
    network: &mut Description,
) -> Result<(), Problem> {
    let Some(target) = keys.target_error_rate.given() else {
        network.reception.threshold = Decibels(keys.threshold_db.or(PAPER_THRESHOLD).0);
        return Ok(());
    };
    if keys.threshold_db.is_given() {
        let complaint = "derives γ*, which `threshold_db` gives too";
        return Err(
            Problem::with("reception.target_error_rate", complaint).help("keep one of the two")
        );
    }
    let fading = fading(keys)?;
    if effort == Effort::Full {
        // As in the paper, only the payload's bits count here.
        network.reception.threshold = fading.threshold(network.flows[0].payload, target);
    }
    Ok(())
}

fn sinr(
    keys: &mut ReceptionSettings,
    noise: Dbm,
    registry: &Registry,
    network: &Description,
) -> Result<SinrModel, Problem> {
    if network.rules == Rules::Ideal {
        return Err(
            Problem::with("reception.model", "cannot be sinr under the ideal rules")
                .help("set `rules` to \"standard\""),
        );
    }
    let own = own_errors(keys, registry)?;
    if own.is_none() && network.phy.preset == Preset::Linear {
        let complaint = "is paper, which has no coded rates for the sinr `reception.model`";
        return Err(Problem::with("phy.preset", complaint)
            .help("choose 802.11a, 802.11b or 802.11g, or another `reception.model`"));
    }
    let nakagami_m = keys.nakagami_m.given();
    if nakagami_m.is_some() && keys.coherence.given() == Some(CoherenceName::Symbol) {
        let complaint = "must be frame under the sinr `model`, which draws one fade per frame";
        return Err(Problem::with("reception.coherence", complaint));
    }
    Ok(SinrModel {
        detection: Dbm(keys.detection_dbm.or(Level(-82.0)).0) - noise,
        energy_detection: Dbm(keys.energy_detection_dbm.or(Level(-62.0)).0) - noise,
        nakagami_m,
        errors: own.unwrap_or_else(|| Arc::new(Coded)),
    })
}

fn group_far_senders(
    keys: &mut ReceptionSettings,
    network: &mut Description,
) -> Result<(), Problem> {
    let are_all_placed = match &network.topology {
        Topology::Placed(placement) => placement.positions.iter().all(Option::is_some),
        _ => false,
    };
    // Its default follows the number of nodes, so results do not repeat it.
    let is_grouped = match keys.interference.given() {
        None => are_all_placed && network.topology.nodes() > MOST_NODES_DRAWN_TOGETHER,
        Some(name) => name == InterferenceName::Grouped,
    };
    if is_grouped && !are_all_placed {
        let complaint = "can be grouped only if every node has a position";
        return Err(Problem::with("reception.interference", complaint));
    }
    network.groups = is_grouped.then(OnceLock::new);
    Ok(())
}

/// The error model from another crate, if the scenario names one.
fn own_errors(
    keys: &mut ReceptionSettings,
    registry: &Registry,
) -> Result<Option<Arc<dyn ErrorModel>>, Problem> {
    let name = keys.error_model.or(BUILT_IN_ERRORS.into());
    let Some(build) = registry.error_models.get(&name) else {
        return Ok(None);
    };
    let options = &mut keys.error_model_options;
    options.fill(|options| build(options, "reception.error_model_options").map(Some))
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
