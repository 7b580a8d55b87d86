//! Scripted rounds.

use coopsim_protocol::{LinkOutcome, Mac, ScriptedRound};
use coopsim_radio::{Decibels, NodeId};

use super::Kind;
use crate::error::Problem;
use crate::key_path::KeyPath;
use crate::settings::{OutcomeName, RoundScript, ScriptedLink};

pub(super) fn resolve(
    script: &[RoundScript],
    kind: Kind,
    nodes: usize,
    mac: &Mac,
) -> Result<Vec<ScriptedRound>, Problem> {
    let round = |(index, round): (usize, &RoundScript)| {
        let at = KeyPath::parse("script").child(index);
        Ok(ScriptedRound {
            links: links(round, kind, nodes, &at.child("links"))?,
            backoffs: backoffs(round, kind, nodes, mac, &at.child("backoffs"))?,
        })
    };
    script.iter().enumerate().map(round).collect()
}

fn links(
    round: &RoundScript,
    kind: Kind,
    nodes: usize,
    at: &KeyPath,
) -> Result<Vec<(NodeId, NodeId, LinkOutcome)>, Problem> {
    let mut links = std::collections::BTreeMap::new();
    for (name, outcome) in &round.links {
        let at = at.child(name);
        let Some((a, b)) = name.split_once('-') else {
            return Err(Problem::at(at, "is not the name of a link")
                .in_key()
                .help("join two nodes, as in \"A-R1\""));
        };
        let node = |name| kind.node_named(name, nodes, &at).map_err(Problem::in_key);
        let (a, b) = (node(a)?, node(b)?);
        if a == b {
            return Err(Problem::at(at, "joins a node to itself").in_key());
        }
        let outcome = match outcome {
            ScriptedLink::Outcome(OutcomeName::Decodes) => LinkOutcome::Decodes,
            ScriptedLink::Outcome(OutcomeName::Fails) => LinkOutcome::Fails,
            ScriptedLink::Snr(level) => LinkOutcome::Snr(Decibels(level.0)),
        };
        if links.insert((a.min(b), a.max(b)), outcome).is_some() {
            return Err(
                Problem::at(at, "is repeated; a link is the same in both directions").in_key(),
            );
        }
    }
    Ok(links
        .into_iter()
        .map(|((a, b), outcome)| (a, b, outcome))
        .collect())
}

fn backoffs(
    round: &RoundScript,
    kind: Kind,
    nodes: usize,
    mac: &Mac,
    at: &KeyPath,
) -> Result<Vec<(NodeId, u32)>, Problem> {
    let mut backoffs = Vec::new();
    for (name, draws) in &round.backoffs {
        let at = at.child(name);
        let node = kind.node_named(name, nodes, &at).map_err(Problem::in_key)?;
        // Only a built-in relay is known to begin each round with the smallest window.
        let is_fresh = kind.builtin.is_some() && kind.uses_relays() && node > NodeId::B;
        let mut window = if is_fresh {
            mac.min_window_slots
        } else {
            mac.max_window_slots
        };
        for (index, &slots) in draws.iter().enumerate() {
            if slots >= window {
                return Err(Problem::at(
                    at.child(index),
                    format!("is {slots}, but this draw is from 0 to {}", window - 1),
                ));
            }
            backoffs.push((node, slots));
            window = mac.max_window_slots.min(2 * window);
        }
    }
    Ok(backoffs)
}
