//! One round of the chart, or one window of time.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use coopsim_network::{CountdownEnd, Event, FrameKind, FrameRecord, Record};
use coopsim_network::{Duration, Instant};
use coopsim_radio::{NodeId, Outcome};
use coopsim_trace::{Names, TracedRound};
use svg::Node;
use svg::node::element::{Group, Title};

use super::shapes::{CHARACTER_WIDTH, FRAME_HEIGHT, Symbol, WIDTH, label, rounded, rule};
use crate::trace::text;
use crate::trace::view::View;
use crate::words::cut;

/// Where the lanes begin if the nodes' names are short, and how much of a long name is shown.
const LEFT: f32 = 62.0;
const LONGEST_NAME: usize = 16;
const RIGHT: f32 = WIDTH - 26.0;
const HEADING_HEIGHT: f32 = 22.0;
const LANE_HEIGHT: f32 = 30.0;
const AXIS_HEIGHT: f32 = 42.0;
/// In a larger network only the nodes that send get a lane.
const MOST_LANES: usize = 64;
/// Narrower slots are drawn as one bar.
const NARROWEST_SLOT: f32 = 2.5;

/// When the round's activity begins, and how long it lasts. Waiting for a packet is left out.
pub(super) fn extent(view: &View<'_>, round: &TracedRound) -> (Instant, Duration) {
    if let Some((from, to)) = view.window {
        return (from, to.since(from));
    }
    let stretch = |record: &Record| match record.event {
        Event::Frame(ref frame) => Some((record.at, frame.end)),
        Event::Countdown { since, .. } => Some((since, record.at)),
        Event::Reception { .. } | Event::Timeout => Some((record.at, record.at)),
        _ => None,
    };
    let stretches = round.records.iter().filter_map(stretch);
    let (start, end) = stretches
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        .unwrap_or((round.start, round.end));
    (start, end.since(start))
}

pub(super) struct Panel<'a> {
    view: &'a View<'a>,
    round: &'a TracedRound,
    origin: Instant,
    length: Duration,
    /// The time that fills the width.
    scale: Duration,
    /// Where the lanes begin, and each lane's line.
    left: f32,
    lanes: BTreeMap<NodeId, f32>,
}

impl<'a> Panel<'a> {
    pub(super) fn new(view: &'a View<'a>, round: &'a TracedRound, scale: Duration) -> Self {
        let mut nodes: BTreeSet<_> = round.records.iter().map(|record| record.node).collect();
        if nodes.len() > MOST_LANES {
            nodes = round
                .frames()
                .flat_map(|(record, frame)| [Some(record.node), frame.to])
                .flatten()
                .collect();
        }
        let all = (0..view.network().node_count() as u32).map(NodeId);
        if view.window.is_some() && all.len() <= MOST_LANES {
            nodes.extend(all);
        }
        let name_length = |node: &NodeId| view.name(*node).chars().count().min(LONGEST_NAME);
        let longest_name = nodes.iter().map(name_length).max().unwrap_or(0);
        let lanes = nodes
            .into_iter()
            .zip(1..)
            .map(|(node, number)| (node, HEADING_HEIGHT + LANE_HEIGHT * number as f32));
        let (origin, length) = extent(view, round);
        Self {
            view,
            round,
            origin,
            length,
            scale: scale.max(Duration::from_picos(1000)),
            left: LEFT.max(18.0 + 1.25 * CHARACTER_WIDTH * longest_name as f32),
            lanes: lanes.collect(),
        }
    }

    /// The panel and its height. Adds what it uses to `symbols`.
    pub(super) fn draw(&self, symbols: &mut BTreeSet<Symbol>) -> (Group, f32) {
        let bottom = HEADING_HEIGHT + LANE_HEIGHT * self.lanes.len() as f32 + 8.0;
        let mut group = self.axis(bottom);
        let hidden = self.view.network().node_count() - self.lanes.len();
        let remark = if hidden > 0 {
            format!(
                " ({hidden} of {} nodes not shown)",
                self.view.network().node_count()
            )
        } else {
            String::new()
        };
        group.append(
            label(
                self.view.heading(self.round) + &remark,
                (12.0, 16.0),
                "start",
            )
            .set("font-weight", "bold"),
        );
        for (&node, &y) in &self.lanes {
            group.append(rule(format!("M{} {y}H{RIGHT}", self.left), "#999999"));
            group.append(
                label(
                    cut(&self.view.name(node), LONGEST_NAME),
                    (self.left - 12.0, y - 4.0),
                    "end",
                )
                .set("font-weight", "bold"),
            );
        }
        let mut put = |symbol: Symbol, from: Instant, to: Instant, y: f32| {
            symbols.insert(symbol);
            symbol.draw(self.x(from), self.x(to), y)
        };
        // Frames go on top of what their senders hear meanwhile.
        self.draw_marks(&mut group, &mut put);
        let collided: BTreeSet<u64> = self
            .round
            .records
            .iter()
            .filter_map(collided_frame)
            .collect();
        for (record, frame) in self.round.frames() {
            let y = self.lanes[&record.node];
            let mut block = put(Symbol::of(frame.kind), record.at, frame.end, y);
            if collided.contains(&frame.id) {
                block.append(put(Symbol::Collision, record.at, frame.end, y));
            }
            group.append(self.caption(block, record, frame, y));
        }
        (group, bottom + AXIS_HEIGHT)
    }

    fn x(&self, at: Instant) -> f32 {
        let share = at.since(self.origin).as_micros() / self.scale.as_micros();
        rounded(self.left + (RIGHT - self.left) * share.min(1.0) as f32)
    }

    fn axis(&self, y: f32) -> Group {
        let span = self.scale.as_micros();
        let decade = libm::exp10(libm::log10(span / 10.0).floor());
        let step = [1.0, 2.0, 5.0]
            .map(|factor| factor * decade)
            .into_iter()
            .find(|step| span / step <= 12.0)
            .unwrap_or(10.0 * decade);
        let mut axis = Group::new().add(rule(format!("M{} {y}H{RIGHT}", self.left), "black"));
        for tick in
            (0..=(span / step) as u32).map(|index| Duration::from_micros(f64::from(index) * step))
        {
            let x = self.x(self.origin + tick);
            axis.append(rule(
                format!("M{x} {}V{y}", HEADING_HEIGHT + 4.0),
                "#e6e6e6",
            ));
            axis.append(rule(format!("M{x} {y}v4"), "black"));
            axis.append(
                label(tick.as_micros().to_string(), (x, y + 16.0), "middle").set("font-size", 11),
            );
        }
        let name = match self.origin {
            Instant::ZERO => "Time (µs)".into(),
            origin => format!("Time (µs) from {} µs", Names::micros(origin)),
        };
        axis.add(label(name, ((self.left + RIGHT) / 2.0, y + 32.0), "middle"))
    }

    /// Labels a frame's `block` with the longest words that fit.
    fn caption(&self, block: Group, record: &Record, frame: &FrameRecord, y: f32) -> Group {
        let (left, right) = (self.x(record.at), self.x(frame.end));
        let (kind, content) = (frame.kind.name().to_uppercase(), self.view.content(frame));
        let to = self.view.addressee(frame);
        let whole = format!("{kind}{} {content} → {to}", self.view.fields(frame));
        let choices = if frame.kind.has_payload() && !matches!(frame.kind, FrameKind::Own(_)) {
            [format!("{content} → {to}"), content]
        } else {
            [format!("{kind} {content}"), kind]
        };
        let fits =
            |text: &String| (text.chars().count() as f32 + 1.0) * CHARACTER_WIDTH <= right - left;
        let mut block = block
            .set("class", "frame")
            .set("data-frame", frame.id.to_string())
            .add(Title::new(whole));
        if let Some(text) = choices.into_iter().find(fits) {
            let at = ((left + right) / 2.0, y - FRAME_HEIGHT / 2.0 + 4.0);
            block.append(
                label(text, at, "middle")
                    .set("font-size", 11)
                    .set("fill", Symbol::of(frame.kind).ink()),
            );
        }
        block
    }

    fn draw_marks(
        &self,
        group: &mut Group,
        put: &mut impl FnMut(Symbol, Instant, Instant, f32) -> Group,
    ) {
        let starts: HashMap<u64, Instant> = self
            .round
            .frames()
            .map(|(record, frame)| (frame.id, record.at))
            .collect();
        // Where each node's last label ends, and its draw until the countdown shows it.
        let (mut taken, mut drawn) = (HashMap::new(), HashMap::new());
        for record in &self.round.records {
            let (at, node) = (record.at, record.node);
            let is_counting = matches!(record.event, Event::Countdown { .. });
            let is_in_sight = at <= self.origin + self.length;
            let Some(&y) = self.lanes.get(&node).filter(|_| is_in_sight || is_counting) else {
                continue;
            };
            // A mark's tooltip is its line of the text trace.
            let explained = |mark: Group| match text::describe(self.view, record) {
                Some(words) => mark.add(Title::new(words.trim())),
                None => mark,
            };
            match record.event {
                // Where there is no link, nothing arrives that could fail.
                Event::Reception {
                    frame,
                    outcome,
                    snr,
                    ..
                } if snr.0.is_finite() => {
                    let symbol = if outcome == Outcome::Decoded {
                        Symbol::Decoded
                    } else {
                        Symbol::Failed
                    };
                    let start = starts.get(&frame).copied().unwrap_or(self.origin);
                    group.append(explained(put(symbol, start, at, y)));
                }
                Event::BackoffDrawn { slots, .. } => {
                    drawn.insert(node, slots);
                }
                Event::Nav { until } => group.append(put(Symbol::Nav, at, until, y)),
                Event::Note(_) if at >= self.origin => {
                    group.append(explained(put(Symbol::Note, at, at, y)))
                }
                Event::Countdown {
                    since,
                    counted,
                    end,
                    ..
                } => {
                    for (from, to) in self.slots(since, counted) {
                        if to > self.origin && from < self.origin + self.length {
                            group.append(put(Symbol::Slots, from, to, y));
                        }
                    }
                    if end == CountdownEnd::Frozen && is_in_sight {
                        group.append(put(Symbol::Freeze, at, at, y - 3.0));
                    }
                    // The draw stands in the DIFS before its first slot.
                    let right = self.x(since) - 2.0;
                    if let Some(text) = drawn.remove(&node).map(|slots| slots.to_string())
                        && right - CHARACTER_WIDTH * text.len() as f32
                            >= taken.get(&node).copied().unwrap_or(self.left)
                    {
                        group.append(label(text, (right, y - 2.0), "end").set("font-size", 11));
                    }
                }
                Event::Delivered { .. } => group.append(put(Symbol::Delivery, at, at, y)),
                Event::Timeout => group.append(put(Symbol::Timeout, at, at, y)),
                Event::Dropped { .. } if at >= self.origin => {
                    group.append(explained(put(Symbol::Drop, at, at, y)))
                }
                _ => {}
            }
            let taken_until = match &record.event {
                Event::Frame(frame) => frame.end,
                Event::Reception { .. } | Event::Timeout => at,
                _ => continue,
            };
            taken.insert(node, self.x(taken_until));
        }
    }

    fn slots(&self, since: Instant, count: u32) -> impl Iterator<Item = (Instant, Instant)> {
        let slot = self.view.network().mac.slot;
        let is_narrow = self.x(self.origin + slot) - self.left < NARROWEST_SLOT;
        let (boxes, length) = if is_narrow {
            (count.min(1), slot * count.into())
        } else {
            (count, slot)
        };
        (0..u64::from(boxes))
            .map(move |index| (since + length * index, since + length * (index + 1)))
    }
}

fn collided_frame(record: &Record) -> Option<u64> {
    match record.event {
        Event::Collision { frame, .. } => Some(frame),
        _ => None,
    }
}
