//! The JSON scenario format of coopsim: reading, checking, sweeps and schema.
//!
//! A part of the `coopsim` crate, which re-exports the items that are stable.
//!
//! Text becomes a JSON value with positions (`document`), which is checked against the schema
//! (`shape`). Each point of the sweep is then read into typed `settings`, and `resolve` fills in
//! their defaults while it builds the network.

mod compare;
mod document;
mod echo;
mod editor_schema;
mod error;
mod figures;
mod key_advice;
mod key_path;
pub mod limits;
mod loader;
mod names;
mod options;
mod overrides;
mod point;
mod range;
mod registry;
mod resolve;
mod scenario;
mod schema;
mod settings;
mod shape;
mod suggest;
mod sweep;
mod text;
mod unused;

pub use compare::Compare;
pub use editor_schema::schema;
pub use error::ScenarioError;
pub use loader::Loader;
pub use point::{Point, Precision};
pub use registry::{MethodCheck, Options, ProtocolBuilder, Registry};
pub use scenario::Scenario;
pub use settings::{
    DelayUnit, FigureKind, FigureSettings, Limit, Method, Objective, PlanSettings, Scale, Show,
};
pub use sweep::{is_swept, moves_with};
