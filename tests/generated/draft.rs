//! A scenario that is being drawn at random, key by key.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Value, json};

pub struct Draft {
    pub random: Xoshiro256PlusPlus,
    pub scenario: Value,
    /// The keys that apply to it, each with a list of values that suit it.
    pub offered: Vec<(String, Value)>,
    /// The chance that an optional key is given. It varies, so that some drafts stay near the defaults.
    pub boldness: f64,
}

impl Draft {
    pub fn new(seed: u64) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        Self {
            boldness: random.random_range(0.05..0.5),
            random,
            scenario: json!({}),
            offered: Vec::new(),
        }
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.random.random_bool(probability)
    }

    /// One of a list of `values`.
    pub fn pick(&mut self, values: &Value) -> Value {
        let values = values.as_array().unwrap();
        values.choose(&mut self.random).unwrap().clone()
    }

    /// Gives `key` one of the `values` on which other keys will depend, and returns it.
    pub fn decide(&mut self, key: &str, values: Value) -> Value {
        let value = self.pick(&values);
        self.set(key, value.clone());
        value
    }

    /// Gives `key` one of `values`, and lets a sweep vary it.
    pub fn give(&mut self, key: &str, values: Value) {
        self.decide(key, values.clone());
        self.offered.push((key.into(), values));
    }

    /// Gives each of the `keys` below `section` one of its values, or leaves it to its default.
    pub fn offer(&mut self, section: &str, keys: Value) {
        for (key, values) in keys.as_object().unwrap() {
            if self.chance(self.boldness) {
                self.give(&format!("{section}.{key}"), values.clone());
            }
        }
    }

    /// A number in `key` is a position in a list that is there already.
    pub fn set(&mut self, key: &str, value: Value) {
        let mut place = &mut self.scenario;
        for segment in key.split('.') {
            place = match segment.parse::<usize>() {
                Ok(index) => &mut place[index],
                Err(_) => &mut place[segment],
            };
        }
        *place = value;
    }

    /// Some coincide, and some are out of everyone's reach.
    pub fn position(&mut self, dimensions: usize) -> Value {
        let reach = self.pick(&json!([0, 30, 30, 60, 60, 120, 3000]));
        let mut coordinate = || (self.random.random::<f64>() * reach.as_f64().unwrap()).round();
        (0..dimensions).map(|_| coordinate()).collect()
    }

    /// So many different ones of `names`, or all.
    pub fn some_of(&mut self, names: &[String], count: usize) -> Vec<String> {
        names.sample(&mut self.random, count).cloned().collect()
    }
}
