//! The nodes and their links.

use std::sync::Arc;

use coopsim_network::{Duration, Family, NodeDescription};
use coopsim_radio::{
    Dbm, Decibels, Link, LogDistance, Metres, PathLoss, Placement, Position, Shadowing, Side,
    Topology,
};

use super::directory::Directory;
use super::kind::Kind;
use super::nodes::{self, Site};
use crate::error::Problem;
use crate::key_path::KeyPath;
use crate::limits::{CORRELATED_NODES, PLACED_NODES};
use crate::registry::{LOG_DISTANCE, Registry};
use crate::settings::{
    ChannelSettings, Coordinate, Deviation, Fraction, Level, PerRelay, PlacementSettings,
    RadiatedPower, Settings, ShadowingName, SideSettings,
};

const SIGMA: Deviation = Deviation(4.0);
/// That of 20 MHz with a noise figure of 7 dB.
pub(super) const NOISE_DBM: f64 = -94.0;

/// The nodes and their links. Stations and end nodes with positions are a shorthand for named nodes.
pub(super) fn resolve(
    settings: &mut Settings,
    kind: Kind,
    registry: &Registry,
) -> Result<(Vec<NodeDescription>, Topology), Problem> {
    let of_family = |count| NodeDescription::of_family(kind.family, count);
    let sites = if kind.has_named_nodes {
        nodes::named(settings)?
    } else if let Some(positions) = positions(settings, kind)? {
        let site = |(node, [x, y]): (_, [Coordinate; 2])| Site {
            node,
            position: Some(Position::new(x.0, y.0, 0.0)),
            transmit_power: None,
        };
        of_family(positions.len())
            .into_iter()
            .zip(positions)
            .map(site)
            .collect()
    } else if kind.family == Family::Relayed {
        let row = relayed(settings, kind)?;
        return Ok((of_family(row.nodes()), row));
    } else {
        let nodes = of_family(settings.stations.or(10) as usize);
        let connected = connected(settings, &Directory::new(&nodes, kind))?;
        return Ok((nodes, connected));
    };
    let mut placement = placement(settings, &sites, registry)?;
    let nodes: Vec<_> = sites.into_iter().map(|site| site.node).collect();
    if kind.has_named_nodes {
        let links = settings.links.given().unwrap_or_default();
        placement.measured = nodes::measured(&links, &Directory::new(&nodes, kind))?;
    }
    Ok((nodes, Topology::Placed(placement)))
}

pub(super) fn shadowing(
    channel: &mut ChannelSettings,
    kind: Kind,
    topology: &Topology,
) -> Result<Shadowing, Problem> {
    if let Topology::Connected { .. } = topology {
        return Ok(Shadowing::Exchange { correlation: 0.0 });
    }
    let usual = if kind.has_named_nodes {
        ShadowingName::Fixed
    } else {
        ShadowingName::Exchange
    };
    let name = channel.shadowing.or(usual);
    let is_larger_than = |nodes| {
        matches!(topology, Topology::Placed(_))
            && topology.has_shadowing()
            && topology.nodes() > nodes
    };
    Ok(match name {
        ShadowingName::Exchange => {
            let correlation = channel.time_correlation.or(0.0);
            // A and B come on top of the positions of the relays.
            let ends = if kind.is_one_pair() { 2 } else { 0 };
            if is_larger_than(PLACED_NODES + ends) {
                let complaint =
                    format!("must be fixed or timed for more than {PLACED_NODES} nodes");
                return Err(Problem::with("channel.shadowing", complaint));
            }
            if correlation > 0.0 && is_larger_than(CORRELATED_NODES + ends) {
                let complaint = format!("must be 0 for more than {CORRELATED_NODES} placed nodes");
                return Err(Problem::with("channel.time_correlation", complaint)
                    .help("timed `shadowing` has no such limit"));
            }
            Shadowing::Exchange { correlation }
        }
        ShadowingName::Fixed => Shadowing::Fixed,
        ShadowingName::Timed => {
            let Some(milliseconds) = channel.coherence_time_ms.given() else {
                return Err(
                    Problem::with("channel.shadowing", "is timed, which needs a pace")
                        .help("add `coherence_time_ms`"),
                );
            };
            let coherence_time = Duration::from_secs(milliseconds / 1e3);
            Shadowing::Timed { coherence_time }
        }
    })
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
        return Ok(Topology::Row {
            direct,
            sides: [none.clone(), none],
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
    Ok(Topology::Row {
        direct,
        sides: [
            side(&mut channel.a_side, "a_side")?,
            side(&mut channel.b_side, "b_side")?,
        ],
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

fn connected(settings: &mut Settings, directory: &Directory<'_>) -> Result<Topology, Problem> {
    let nodes = directory.nodes.len();
    let pair = |(index, [a, b]): (usize, [String; 2])| {
        let at = KeyPath::parse("channel.hidden_pairs").child(index);
        match (directory.named(&a, &at)?, directory.named(&b, &at)?) {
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

fn placement(
    settings: &mut Settings,
    sites: &[Site],
    registry: &Registry,
) -> Result<Placement, Problem> {
    let placement = &mut settings.placement;
    let usual_power = Dbm(placement.transmit_dbm.or(RadiatedPower(20.0)).0);
    let power = |site: &Site| site.transmit_power.unwrap_or(usual_power);
    Ok(Placement {
        positions: sites.iter().map(|site| site.position).collect(),
        transmit_powers: sites.iter().map(power).collect(),
        noise: Dbm(placement.noise_dbm.or(NOISE_DBM)),
        path_loss: path_loss(placement, registry)?,
        measured: Default::default(),
        deviation: Decibels(settings.channel.sigma_db.or(SIGMA).0),
        correlation_distance: Metres(placement.correlation_distance_m.or(20.0)),
        independent_share: placement.independent_share.or(Fraction(0.0)).0,
    })
}

fn path_loss(
    placement: &mut PlacementSettings,
    registry: &Registry,
) -> Result<Arc<dyn PathLoss>, Problem> {
    let name = placement.path_loss.or(LOG_DISTANCE.into());
    if let Some(build) = registry.path_losses.get(&name) {
        let options = &mut placement.path_loss_options;
        return options.fill(|options| build(options, "placement.path_loss_options"));
    }
    Ok(Arc::new(LogDistance {
        // Free space loses 46.7 dB over a metre at 5.15 GHz.
        reference_loss: Decibels(placement.reference_loss_db.or(46.7)),
        exponent: placement.path_loss_exponent.or(3.0),
    }))
}
