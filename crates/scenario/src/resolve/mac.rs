//! Medium access.

use coopsim_network::{Bytes, Duration, Family, Mac, MegabitsPerSecond, Rules};
use coopsim_radio::{Phy, Preset};

use super::kind::Kind;
use super::phy::keeps_released_defaults;
use crate::error::Problem;
use crate::settings::{MacSettings, Micros, Setting, Size, Window};

/// The defaults of dot11ShortRetryLimit and dot11LongRetryLimit.
const STANDARD_ATTEMPTS: u32 = 7;
const LONG_ATTEMPTS: u32 = 4;

/// The defaults of the paper, or of IEEE 802.11. An ad hoc network of 802.11g keeps the long slot.
fn preset(preset: Preset) -> Mac {
    let mut mac = Mac::default();
    let (slot_us, sifs_us, window) = match preset {
        Preset::A => (9.0, 16.0, 16),
        Preset::B => (20.0, 10.0, 32),
        Preset::G => (20.0, 10.0, 16),
        _ => return mac,
    };
    [mac.slot, mac.sifs] = [slot_us, sifs_us].map(Duration::from_micros);
    mac.difs = mac.sifs + mac.slot * 2;
    (mac.header, mac.min_window_slots) = (Bytes(28), window);
    mac
}

pub(super) fn resolve(
    settings: &mut MacSettings,
    phy: &Phy,
    kind: Kind,
    nodes: usize,
    warnings: &mut Vec<String>,
) -> Result<Mac, Problem> {
    let time = |setting: &mut Setting<Micros>, default: Duration| {
        Duration::from_micros(setting.or(Micros(default.as_micros())).0)
    };
    let mut mac = preset(phy.preset);
    mac.header = Bytes(settings.header_bytes.or(mac.header.0));
    mac.ack = Bytes(settings.ack_bytes.or(Size(mac.ack.0)).0);
    mac.slot = Duration::from_micros(settings.slot_us.or(mac.slot.as_micros()));
    mac.sifs = time(&mut settings.sifs_us, mac.sifs);
    if !keeps_released_defaults(kind, phy) {
        mac.difs = mac.sifs + mac.slot * 2;
    }
    mac.difs = time(&mut settings.difs_us, mac.difs);
    mac.eifs = mac.difs;
    windows(settings, &mut mac, kind, nodes)?;
    if let Some(relay) = kind.relay {
        mac.rfc = Bytes(settings.rfc_bytes.or(Size(mac.rfc.0)).0);
        if relay.codes {
            mac.coding = time(&mut settings.coding_us, mac.coding);
        }
    }
    if kind.family != Family::Relayed {
        mac.rts = settings.rts.or(false);
    }
    if kind.rules == Rules::Ideal {
        mac.max_attempts = settings.max_attempts.or(None);
        mac.timeout = Duration::from_micros(settings.timeout_us.or(mac.timeout.as_micros()));
        return Ok(mac);
    }
    mac.max_attempts = settings.max_attempts.or(Some(STANDARD_ATTEMPTS));
    mac.max_long_attempts = match phy.preset {
        Preset::Linear => mac.max_attempts,
        _ => mac.max_attempts.and(Some(LONG_ATTEMPTS)),
    };
    // Its default follows `max_attempts`, so results do not repeat it.
    if kind.family != Family::Relayed
        && let Some(limit) = settings.max_long_attempts.given()
    {
        mac.max_long_attempts = limit;
    }
    standard_gaps(settings, &mut mac, phy, kind)?;
    if kind.uses_relays() {
        standard_timeout(settings, &mut mac, warnings);
    }
    Ok(mac)
}

fn windows(
    settings: &mut MacSettings,
    mac: &mut Mac,
    kind: Kind,
    nodes: usize,
) -> Result<(), Problem> {
    let least = settings.min_window_slots.or(Window(mac.min_window_slots)).0;
    let most = settings
        .max_window_slots
        .or(Window(mac.max_window_slots.max(least)))
        .0;
    (mac.min_window_slots, mac.max_window_slots) = (least, most);
    let refuse = |complaint: &str| Problem::with("mac.max_window_slots", complaint);
    if most < least {
        return Err(refuse(&format!(
            "is {most}, below the `min_window_slots` of {least}"
        )));
    }
    if most == 1 && kind.uses_relays() && nodes > 3 {
        return Err(
            refuse("is 1, so two relays would collide for ever").help("allow at least 2 slots")
        );
    }
    Ok(())
}

fn standard_gaps(
    settings: &mut MacSettings,
    mac: &mut Mac,
    phy: &Phy,
    kind: Kind,
) -> Result<(), Problem> {
    if mac.difs <= mac.sifs {
        let complaint = format!(
            "must be longer than the `sifs_us` of {}, or a backoff could cut into an answer",
            mac.sifs.as_micros()
        );
        return Err(
            Problem::with("mac.difs_us", complaint).help("802.11 makes it SIFS and two slots")
        );
    }
    // IEEE 802.11, 10.3.7: EIFS leaves room for the slowest ACK, which at 2.4 GHz is one of DSSS.
    let slowest_ack = match phy.preset {
        Preset::B | Preset::G => Phy::new(Preset::B).airtime(mac.ack, MegabitsPerSecond(1.0)),
        Preset::A if !keeps_released_defaults(kind, phy) => {
            phy.airtime(mac.ack, MegabitsPerSecond(6.0))
        }
        _ => phy.airtime(mac.ack, phy.control_rate),
    };
    let eifs = mac.sifs + slowest_ack + mac.difs;
    mac.eifs = Duration::from_micros(settings.eifs_us.or(eifs.as_micros()));
    if mac.eifs < mac.difs {
        return Err(Problem::with(
            "mac.eifs_us",
            format!("must be at least the `difs_us` of {}", mac.difs.as_micros()),
        ));
    }
    Ok(())
}

fn standard_timeout(settings: &mut MacSettings, mac: &mut Mac, warnings: &mut Vec<String>) {
    let least = mac.coding + mac.difs + mac.slot * u64::from(mac.min_window_slots - 1);
    mac.timeout = Duration::from_micros(settings.timeout_us.or((least + mac.slot).as_micros()));
    if mac.timeout < least {
        warnings.push(format!(
            "`mac.timeout_us` of {} cannot work under the standard rules: end nodes give up while a relay \
             is still counting down; the least that can work is {}",
            mac.timeout.as_micros(),
            least.as_micros()
        ));
    }
}
