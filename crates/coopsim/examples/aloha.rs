//! ALOHA, pure or slotted: a station sends each packet once, without listening first.
//!
//! This is a whole `coopsim` command that knows one more protocol, `aloha`. It uses only what the
//! `coopsim` crate exports, so it works as the `main.rs` of a crate of your own.

use std::process::ExitCode;

use coopsim::protocol::*;
use coopsim::{Metric, Protocols};
use serde::{Deserialize, Serialize};

/// A data frame that is two bytes longer, for its [`Backlog`].
const BURST: FrameKind = FrameKind::Own(&FrameFormat::data("burst", Bytes(2)));
/// The share of time in which the channel carries a frame that arrives.
const CHANNEL_USE: Metric = Metric::Own(&OwnMetric::per_second("channel_use", "Channel use"));

/// What a burst tells besides its packet.
#[derive(Serialize)]
struct Backlog {
    waiting: usize,
}

/// The protocol, and each of its nodes. Its fields are the scenario's `protocol_options`.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Aloha {
    /// Whether frames start only at multiples of their length.
    slotted: bool,
}

impl Protocol for Aloha {
    fn family(&self) -> Family {
        Family::Stations
    }

    fn node(&self, _: Role, _: Rules) -> Box<dyn Node> {
        Box::new(self.clone())
    }

    fn metrics() -> Vec<Metric> {
        vec![CHANNEL_USE]
    }
}

impl Node for Aloha {
    fn on_start(&mut self, context: &mut Context<'_>) {
        self.on_packet_queued(context);
    }

    fn on_packet_queued(&mut self, context: &mut Context<'_>) {
        let Some(packet) = context.packet().cloned() else {
            return;
        };
        let slot = context.airtime(BURST, packet.size()).as_picos();
        let now = context.now().elapsed().as_picos();
        let wait = if self.slotted {
            now.next_multiple_of(slot) - now
        } else {
            0
        };
        let waiting = context.packets().count() - 1;
        let frame = Frame::carrying(BURST, packet).with_fields(Backlog { waiting });
        context.send_after(Duration::from_picos(wait), frame);
    }

    fn on_sent(&mut self, context: &mut Context<'_>, _: &Frame) {
        context.release_packet();
        self.on_packet_queued(context);
    }

    fn on_frame(&mut self, context: &mut Context<'_>, frame: &Frame, _: Decibels) {
        if let Some(packet) = frame.packet() {
            context.deliver(packet);
            context.observe(CHANNEL_USE, context.airtime(BURST, packet.size()).as_secs());
        }
    }
}

impl Theory for Aloha {
    fn analyse(&self, network: &Description, analysis: &mut Analysis) -> Result<(), String> {
        let (first, stations) = (&network.flows[0], network.flows.len() as f64);
        let load = first
            .load
            .as_ref()
            .filter(|load| load.arrivals == "poisson");
        let rate = load.ok_or("it assumes Poisson arrivals")?.packets_per_s;
        let is_alike = |(station, flow): (u32, &Flow)| {
            let own_rate = flow.load.as_ref().map(|load| load.packets_per_s);
            (flow.from, flow.payload, own_rate) == (NodeId(station), first.payload, Some(rate))
        };
        let busy = rate * network.airtime(BURST, first.payload).as_secs();
        if !network.has_perfect_links() || !(0..).zip(&network.flows).all(is_alike) || busy > 0.5 {
            return Err(
                "it assumes perfect links, and one light flow per station, all alike".into(),
            );
        }
        // Each other station must be silent as the frame starts and, without slots, stay so.
        let spares = (1.0 - busy) * if self.slotted { 1.0 } else { (-busy).exp() };
        analysis.predict(
            CHANNEL_USE,
            stations * busy * spares.powf(stations - 1.0),
            0.0,
        );
        Ok(())
    }
}

/// The built-in protocols and this one.
pub fn protocols() -> Protocols {
    Protocols::default().with_theory::<Aloha>("aloha")
}

fn main() -> ExitCode {
    coopsim::command_line(protocols())
}

#[test]
fn a_slotted_station_waits_for_the_next_slot() -> Result<(), Box<dyn std::error::Error>> {
    let text = r#"{ "protocol": "aloha", "protocol_options": { "slotted": true }, "stations": 2,
        "traffic": { "arrivals": "poisson", "packets_per_s": 1, "payload_bytes": 666 } }"#;
    let loader = coopsim::Loader::default().protocols(protocols());
    let mut bench = loader.text("test", text)?.bench("S1")?;
    bench.advance(Duration::from_micros(250.0))?;
    bench.offer()?;
    let sent = bench.next_sent()?.ok_or("nothing was sent")?;
    // A slot is 96 µs of header, and 34 + 2 + 666 bytes at 54 Mb/s: 200 µs.
    assert_eq!(sent.start.elapsed(), Duration::from_micros(400.0));
    assert_eq!(
        sent.frame.fields::<Backlog>().map(|told| told.waiting),
        Some(0)
    );
    Ok(())
}
