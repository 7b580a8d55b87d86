//! Traces for people and for Wireshark: text, a chart, a page or a capture.

mod chart;
mod page;
mod pcap;
mod sink;
mod text;
mod view;

pub use chart::ChartSink;
pub use page::PageSink;
pub use pcap::PcapSink;
pub use sink::Sink;
pub use text::TextSink;
pub use view::View;
