//! From text to a scenario, or to a report that points at the mistake.

use std::path::Path;

use crate::document::{self, Document};
use crate::error::{Place, Problem, ScenarioError, shortened};
use crate::registry::Registry;
use crate::scenario::{Scenario, check_version};
use crate::{compare, overrides, schema, sweep, text};

/// Loads scenarios, with keys overridden.
#[derive(Clone, Debug)]
pub struct Loader {
    registry: Registry,
    assignments: Vec<String>,
}

impl Loader {
    /// A loader of scenarios that may name anything in `registry`.
    pub fn new(registry: Registry) -> Self {
        let assignments = Vec::new();
        Self {
            registry,
            assignments,
        }
    }

    /// Overrides a key, as `--set key.path=value` does.
    pub fn set(mut self, assignment: impl Into<String>) -> Self {
        self.assignments.push(assignment.into());
        self
    }

    /// Loads the file at `path`, or standard input for `-`.
    pub fn file(&self, path: impl AsRef<Path>) -> Result<Scenario, ScenarioError> {
        let name = path.as_ref().display().to_string();
        let text = text::read(path.as_ref())
            .map_err(|reason| ScenarioError::unreadable(&name, &reason))?;
        self.load(&name, &text)
    }

    /// Loads `text`; messages call it `name`.
    pub fn text(&self, name: &str, text: &str) -> Result<Scenario, ScenarioError> {
        text::check_size(text.len()).map_err(|reason| ScenarioError::unreadable(name, &reason))?;
        self.load(name, text.trim_start_matches('\u{feff}'))
    }

    fn load(&self, name: &str, text: &str) -> Result<Scenario, ScenarioError> {
        let (mut given, spans) = document::parse(text).map_err(|malformed| {
            malformed.0.report(Place::Text {
                name,
                text,
                span: malformed.1.clone(),
            })
        })?;
        let (document, schema) = (
            Document { name, text, spans },
            schema::schema(&self.registry),
        );
        let blame = |problem: Problem, assignment: &str| {
            problem
                .note(format!("from --set {}", shortened(assignment)))
                .report(Place::Nowhere)
        };
        let mut assigned = Vec::new();
        // What is no scenario of this version has no keys to set; the check says why.
        let is_readable = given.is_object() && check_version(&given).is_ok();
        for assignment in self.assignments.iter().filter(|_| is_readable) {
            let swept = sweep::paths(&given);
            let path = overrides::apply(assignment, &mut given, &schema);
            compare::forget_fixed_keys(&swept, &mut given);
            assigned.push((
                path.map_err(|problem| blame(problem, assignment))?,
                assignment,
            ));
        }
        Scenario::check(given, &schema, &self.registry).map_err(|problems| {
            let report = |problem: Problem| match assigned
                .iter()
                .rfind(|(path, _)| problem.path.starts_with(path))
            {
                Some((_, assignment)) => blame(problem, assignment).report,
                None => {
                    problem
                        .report(document.place(&problem.path, problem.in_key))
                        .report
                }
            };
            ScenarioError {
                report: problems
                    .into_iter()
                    .map(report)
                    .collect::<Vec<_>>()
                    .join("\n\n"),
            }
        })
    }
}
