//! Reference cases and comparisons shared by the topics.

use coopsim_analytics::active_count::Side;
use proptest::test_runner::{Config, RngSeed};
use serde_json::Value;

pub const THRESHOLD_DB: f64 = 16.14;

pub struct Case {
    pub a: Side,
    pub b: Side,
    pub exact: Value,
}

pub fn reference(name: &str) -> Value {
    let path = format!(
        "{}/../../tests/reference/{name}",
        env!("CARGO_MANIFEST_DIR")
    );
    serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap()
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

pub fn nccarq_cases() -> Vec<Case> {
    let case = |case: &Value| {
        let relays = number(&case["scenario"]["relays"]) as usize;
        let channel = &case["scenario"]["channel"];
        let side = |name: &str| {
            let setting =
                |own: &str, common: &str| channel[name].get(own).unwrap_or(&channel[common]);
            let of_link = |value: &Value, link: usize| number(value.get(link).unwrap_or(value));
            let (mean, sigma) = (
                setting("snr_db", "relay_snr_db"),
                setting("sigma_db", "sigma_db"),
            );
            Side {
                thresholds: (0..relays)
                    .map(|i| (THRESHOLD_DB - of_link(mean, i)) / of_link(sigma, i))
                    .collect(),
                correlation: number(setting("correlation", "correlation")),
            }
        };
        Case {
            a: side("a_side"),
            b: side("b_side"),
            exact: case["exact"].clone(),
        }
    };
    reference("nccarq.json")
        .as_array()
        .unwrap()
        .iter()
        .map(case)
        .collect()
}

pub fn side(thresholds: &[f64], correlation: f64) -> Side {
    Side {
        thresholds: thresholds.to_vec(),
        correlation,
    }
}

pub fn uniform(relays: usize, threshold: f64, correlation: f64) -> Side {
    Side {
        thresholds: vec![threshold; relays],
        correlation,
    }
}

pub fn mean_of(pmf: &[f64]) -> f64 {
    pmf.iter()
        .enumerate()
        .map(|(count, p)| count as f64 * p)
        .sum()
}

#[track_caller]
pub fn assert_within(actual: f64, expected: f64, relative: f64, absolute: f64) {
    let error = (actual - expected).abs();
    assert!(
        error <= relative * expected.abs() || error <= absolute,
        "{actual:e} is {error:e} from {expected:e}"
    );
}

pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}
