//! The largest scenario that is accepted. Anything past these is refused before any work is done.

/// The version of the format that this release reads and writes.
pub const FORMAT_VERSION: u64 = 1;
/// The size of a scenario file.
pub const FILE_BYTES: u64 = 8 << 20;
/// Lists and objects within one another.
pub const NESTING: usize = 16;
/// Relays in the paper's network.
pub const RELAYS: u32 = 20_000;
/// Stations of plain DCF.
pub const STATIONS: u32 = 1000;
/// Placed nodes whose exchanges each draw their shadowing; a frame costs the square of their number.
pub const PLACED_NODES: usize = 1000;
/// The same if those draws are correlated, which costs the cube; also candidate sites of a plan.
pub const CORRELATED_NODES: usize = 200;
/// Named nodes.
pub const NODES: usize = 10_000;
/// Flows of one network.
pub const FLOWS: usize = 20_000;
/// Nodes that the searches for one network's automatic routes pass, summed over their destinations.
pub const SEARCHED_NODES: usize = 1_000_000;
/// Points of a sweep.
pub const SWEEP_POINTS: usize = 100_000;
/// Nodes over all points of a sweep, for each has its own results.
pub const SWEEP_NODES: usize = 2_000_000;
/// JSON values in the scenario times its points, for each point is checked in full.
pub const SWEEP_VALUES: usize = 50_000_000;
