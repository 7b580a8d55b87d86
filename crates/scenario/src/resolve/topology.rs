//! The nodes and their links.

use coopsim_protocol::Family;
use coopsim_radio::{Decibels, Link, Metres, Placement, Position, Side, Topology};

use super::Kind;
use crate::error::Problem;
use crate::key_path::KeyPath;
use crate::settings::{Coordinate, Deviation, Fraction, Level, PerRelay, Settings, SideSettings};

const SIGMA: Deviation = Deviation(4.0);

/// The topology, and its correlation in time.
pub(super) fn resolve(settings: &mut Settings, kind: Kind) -> Result<(Topology, f64), Problem> {
    let topology = match (positions(settings, kind)?, kind.family) {
        (Some(positions), _) => Topology::Placed(placement(settings, positions)),
        (None, Family::Relayed) => relayed(settings, kind)?,
        (None, _) => return Ok((connected(settings, kind)?, 0.0)),
    };
    Ok((topology, settings.channel.time_correlation.or(0.0)))
}

fn relayed(settings: &mut Settings, kind: Kind) -> Result<Topology, Problem> {
    let channel = &mut settings.channel;
    let sigma = channel.sigma_db.or(SIGMA);
    let direct = Link {
        mean: Decibels(channel.direct_snr_db.or(Level(8.0)).0),
        deviation: Decibels(channel.direct_sigma_db.given().unwrap_or(sigma).0),
    };
    if !kind.uses_relays() {
        let none = Side {
            links: Vec::new(),
            correlation: 0.0,
        };
        return Ok(Topology::Relayed {
            direct,
            a_side: none.clone(),
            b_side: none,
        });
    }
    let relays = settings.relays.or(5) as usize;
    let (snr, correlation) = (
        channel.relay_snr_db.or(Level(20.0)),
        channel.correlation.or(Fraction(0.0)),
    );
    let side = |own: &mut SideSettings, name: &str| {
        let means = per_relay(
            own.snr_db.given(),
            snr,
            relays,
            &format!("channel.{name}.snr_db"),
        )?;
        let deviations = per_relay(
            own.sigma_db.given(),
            sigma,
            relays,
            &format!("channel.{name}.sigma_db"),
        )?;
        let link = |(mean, deviation): (Level, Deviation)| Link {
            mean: Decibels(mean.0),
            deviation: Decibels(deviation.0),
        };
        let links = means.into_iter().zip(deviations).map(link).collect();
        Ok(Side {
            links,
            correlation: own.correlation.given().unwrap_or(correlation).0,
        })
    };
    Ok(Topology::Relayed {
        direct,
        a_side: side(&mut channel.a_side, "a_side")?,
        b_side: side(&mut channel.b_side, "b_side")?,
    })
}

fn per_relay<T: Copy>(
    given: Option<PerRelay<T>>,
    common: T,
    relays: usize,
    key: &str,
) -> Result<Vec<T>, Problem> {
    match given.unwrap_or(PerRelay::All(common)) {
        PerRelay::All(value) => Ok(vec![value; relays]),
        PerRelay::Each(values) if values.len() == relays => Ok(values),
        PerRelay::Each(values) => Err(Problem::with(
            key,
            format!("has {} values, but `relays` is {relays}", values.len()),
        )
        .help("give one value per relay, or a single number for all")),
    }
}

fn connected(settings: &mut Settings, kind: Kind) -> Result<Topology, Problem> {
    let nodes = settings.stations.or(10) as usize;
    let pair = |(index, [a, b]): (usize, [String; 2])| {
        let at = KeyPath::parse("channel.hidden_pairs").child(index);
        match (
            kind.node_named(&a, nodes, &at)?,
            kind.node_named(&b, nodes, &at)?,
        ) {
            (a, b) if a == b => Err(Problem::at(at, "hides a station from itself")),
            pair => Ok(pair),
        }
    };
    let hidden = settings
        .channel
        .hidden_pairs
        .or(Vec::new())
        .into_iter()
        .enumerate()
        .map(pair);
    Ok(Topology::Connected {
        nodes,
        hidden: hidden.collect::<Result<_, _>>()?,
    })
}

fn positions(settings: &mut Settings, kind: Kind) -> Result<Option<Vec<[Coordinate; 2]>>, Problem> {
    let placement = &mut settings.placement;
    let agree = |key: &str, count: Option<u32>, listed: usize| match count {
        Some(count) if count as usize != listed => Err(Problem::with(
            key,
            format!("is {count}, but `placement.{key}_m` has {listed} positions"),
        )
        .help(format!("leave `{key}` out; the positions give the number"))),
        _ => Ok(()),
    };
    if kind.family != Family::Relayed {
        let Some(stations) = placement.stations_m.given() else {
            return Ok(None);
        };
        agree("stations", settings.stations.given(), stations.len())?;
        return Ok(Some(stations));
    }
    let relays = if kind.uses_relays() {
        placement.relays_m.given()
    } else {
        None
    };
    let ends = match (placement.a_m.given(), placement.b_m.given()) {
        (Some(a), Some(b)) => [a, b],
        (None, None) if relays.is_none() => return Ok(None),
        _ => {
            return Err(Problem::with(
                "placement",
                "needs the positions of both end nodes, `a_m` and `b_m`",
            ));
        }
    };
    let relays = relays.unwrap_or_default();
    if kind.uses_relays() {
        agree("relays", settings.relays.given(), relays.len())?;
    }
    Ok(Some([&ends[..], &relays].concat()))
}

fn placement(settings: &mut Settings, positions: Vec<[Coordinate; 2]>) -> Placement {
    let placement = &mut settings.placement;
    // Free space loses 46.7 dB over a metre at 5.15 GHz; the noise is that of 20 MHz with a 7 dB figure.
    let received_dbm = placement.transmit_dbm.or(20.0) - placement.reference_loss_db.or(46.7);
    Placement {
        positions: positions
            .into_iter()
            .map(|[x, y]| Position(Metres(x.0), Metres(y.0)))
            .collect(),
        snr_at_one_metre: Decibels(received_dbm - placement.noise_dbm.or(-94.0)),
        path_loss_exponent: placement.path_loss_exponent.or(3.0),
        deviation: Decibels(settings.channel.sigma_db.or(SIGMA).0),
        correlation_distance: Metres(placement.correlation_distance_m.or(20.0)),
    }
}
