//! Named nodes and their listed links.

use std::collections::{BTreeMap, HashSet};

use coopsim_network::{Decibels, Description, NodeDescription, NodeId, Role, Route};
use coopsim_radio::{Dbm, Position};

use super::directory::Directory;
use super::{layout, phy};
use crate::error::{Problem, shortened};
use crate::key_path::KeyPath;
use crate::limits::NODES;
use crate::settings::{Coordinate, LinkSettings, Settings};

/// A node, and what the channel needs to know of it.
pub(super) struct Site {
    pub(super) node: NodeDescription,
    pub(super) position: Option<Position>,
    /// `None` for that of `placement`.
    pub(super) transmit_power: Option<Dbm>,
}

pub(super) fn are_named(settings: &Settings) -> bool {
    settings.nodes.is_given() || layout::is_given(&settings.layout)
}

/// Those of `nodes`, and then those of `layout`.
pub(super) fn named(settings: &mut Settings) -> Result<Vec<Site>, Problem> {
    let station = |name: String| NodeDescription {
        name,
        role: Role::Station,
        data_rate: None,
        relay: None,
    };
    let mut sites = Vec::new();
    for listed in settings.nodes.given().unwrap_or_default() {
        let position = |at: Vec<_>| {
            let coordinate = |axis: usize| at.get(axis).map_or(0.0, |Coordinate(metres)| *metres);
            Position::new(coordinate(0), coordinate(1), coordinate(2))
        };
        sites.push(Site {
            node: NodeDescription {
                data_rate: listed.data_rate_mbps.map(phy::data_rate),
                relay: listed.relay,
                ..station(listed.name.trim().into())
            },
            position: listed.position_m.map(position),
            transmit_power: listed.transmit_dbm.map(|power| Dbm(power.0)),
        });
    }
    let listed = sites.len();
    if layout::is_given(&settings.layout) {
        let relay = settings.layout.relay.given();
        for (number, position) in (1..).zip(layout::positions(&mut settings.layout)?) {
            sites.push(Site {
                node: NodeDescription {
                    relay,
                    ..station(format!("N{number}"))
                },
                position: Some(position),
                transmit_power: None,
            });
        }
    }
    if !(2..=NODES).contains(&sites.len()) {
        let key = if sites.len() > listed {
            "layout.count"
        } else {
            "nodes"
        };
        let complaint = format!(
            "makes {} in all, but a network has 2 to {NODES} nodes",
            sites.len()
        );
        return Err(Problem::with(key, complaint));
    }
    check_names(&sites, listed)?;
    Ok(sites)
}

/// The first so many of `sites` are `listed`, and the rest are a layout's.
fn check_names(sites: &[Site], listed: usize) -> Result<(), Problem> {
    let lower = |site: &Site| site.node.name.to_lowercase();
    let mut taken: HashSet<_> = sites[listed..].iter().map(lower).collect();
    for (index, site) in sites[..listed].iter().enumerate() {
        let (name, at) = (
            &site.node.name,
            KeyPath::parse("nodes").child(index).child("name"),
        );
        if name.is_empty() || name == "*" || name.contains(char::is_control) {
            return Err(Problem::at(
                at,
                "cannot be empty or `*`, or hold a control character",
            ));
        }
        if !taken.insert(lower(site)) {
            return Err(
                Problem::at(at, format!("repeats the name `{}`", shortened(name)))
                    .help("names match in any letter case, and a layout calls its nodes N1, N2, …"),
            );
        }
    }
    Ok(())
}

/// Gives the named nodes of a protocol with relays their parts. One that may have to do both, help
/// and send, stays a station.
pub(super) fn assign_roles(network: &mut Description) {
    let mut is_on_a_route = vec![false; network.node_count()];
    let mut has_automatic_routes = false;
    for flow in &network.flows {
        let via = match &flow.route {
            Route::Via(via) => &via[..],
            _ => {
                has_automatic_routes = true;
                &[]
            }
        };
        for node in [&flow.from, &flow.to].into_iter().chain(via) {
            is_on_a_route[node.index()] = true;
        }
    }
    let helpers = network.helpers();
    for (id, node) in NodeId::each(&mut network.nodes) {
        if helpers.binary_search(&id).is_err() {
            node.role = Role::EndNode;
        } else if !is_on_a_route[id.index()] && !has_automatic_routes {
            node.role = Role::Relay;
        }
    }
}

/// The losses of `links`, with the lower node first.
pub(super) fn measured(
    links: &[LinkSettings],
    directory: &Directory<'_>,
) -> Result<BTreeMap<(NodeId, NodeId), Decibels>, Problem> {
    let mut measured = BTreeMap::new();
    for (index, link) in links.iter().enumerate() {
        let at = KeyPath::parse("links").child(index).child("between");
        let a = directory.named(&link.between[0], &at.child(0))?;
        let b = directory.named(&link.between[1], &at.child(1))?;
        if a == b {
            return Err(Problem::at(at, "joins a node to itself"));
        }
        if measured
            .insert((a.min(b), a.max(b)), Decibels(link.loss_db))
            .is_some()
        {
            return Err(Problem::at(
                at,
                "is repeated; a link is the same in both directions",
            ));
        }
    }
    Ok(measured)
}
