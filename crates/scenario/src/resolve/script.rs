//! Scripted rounds.

use coopsim_network::{LinkOutcome, Mac, Role, ScriptedRound};
use coopsim_radio::{Decibels, NodeId};

use super::directory::Directory;
use super::kind::Kind;
use crate::error::Problem;
use crate::key_path::KeyPath;
use crate::settings::{OutcomeName, RoundScript, ScriptedLink};

pub(super) fn resolve(
    script: &[RoundScript],
    kind: Kind,
    directory: &Directory<'_>,
    mac: &Mac,
) -> Result<Vec<ScriptedRound>, Problem> {
    let round = |(index, round): (usize, &RoundScript)| {
        let at = KeyPath::parse("script").child(index);
        Ok(ScriptedRound {
            links: links(round, directory, &at.child("links"))?,
            backoffs: backoffs(round, kind, directory, mac, &at.child("backoffs"))?,
        })
    };
    script.iter().enumerate().map(round).collect()
}

fn links(
    round: &RoundScript,
    directory: &Directory<'_>,
    at: &KeyPath,
) -> Result<Vec<(NodeId, NodeId, LinkOutcome)>, Problem> {
    let mut links = std::collections::BTreeMap::new();
    for (name, outcome) in &round.links {
        let at = at.child(name);
        // A node's own name may hold a hyphen.
        let splits = name
            .match_indices('-')
            .map(|(at, _)| (&name[..at], &name[at + 1..]));
        let mut fitting =
            splits.filter(|(a, b)| directory.find(a).and(directory.find(b)).is_some());
        let Some((a, b)) = fitting.next().or(name.split_once('-')) else {
            return Err(Problem::at(at, "is not the name of a link")
                .in_key()
                .help("join two nodes, as in \"A-R1\""));
        };
        let node = |name| directory.named(name, &at).map_err(Problem::in_key);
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
    directory: &Directory<'_>,
    mac: &Mac,
    at: &KeyPath,
) -> Result<Vec<(NodeId, u32)>, Problem> {
    let mut backoffs = Vec::new();
    for (name, draws) in &round.backoffs {
        let at = at.child(name);
        let node = directory.named(name, &at).map_err(Problem::in_key)?;
        // A relay that remembers nothing begins each round with the smallest window.
        let is_relay = directory.nodes[node.index()].role == Role::Relay;
        let is_fresh = is_relay && kind.relay.is_some_and(|relay| !relay.remembers_rounds);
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
