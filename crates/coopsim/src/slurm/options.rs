//! The user's options for `sbatch`. Most go to every job, but some speak of the submission as a whole.

use std::env;

use coopsim_report::words::plain;

use crate::error::Error;

/// A long name, the fewest of its letters that `sbatch` knows it by, and its letter.
type Name = (&'static str, usize, Option<char>);

const FLAGS: [Name; 3] = [
    ("wait", 4, Some('W')),
    ("quiet", 2, Some('Q')),
    ("test-only", 2, None),
];
/// The last two matter only because their free text may look like an option.
const VALUED: [Name; 6] = [
    ("array", 2, Some('a')),
    ("dependency", 3, Some('d')),
    ("clusters", 7, Some('M')),
    ("wrap", 2, None),
    ("job-name", 3, Some('J')),
    ("comment", 4, None),
];
/// The other letters that take no value, and so may come before one of ours, as in `-HW`.
const PLAIN_LETTERS: &str = "HOsvhV";

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Options {
    pub(super) for_every_job: Vec<String>,
    /// What the shards wait for.
    pub(super) dependency: Option<String>,
    pub(super) clusters: Option<String>,
    pub(crate) max_running: Option<u64>,
    pub(crate) waits: bool,
    pub(crate) is_quiet: bool,
    /// `--test-only`: nothing is submitted.
    pub(crate) is_trial: bool,
}

impl Options {
    /// `sbatch` reads these too. They are taken here, and kept from it.
    pub(super) const VARIABLES: [&str; 2] = ["SBATCH_WAIT", "SBATCH_ARRAY_INX"];

    /// Reads `words` as `sbatch` would, for a campaign of so many `shards`.
    pub(crate) fn parse(words: &[String], shards: u64) -> Result<Self, Error> {
        let [wait, array] = Self::VARIABLES.map(|name| env::var(name).ok());
        let is_on = |text: String| {
            text.is_empty() || text == "yes" || text.parse().is_ok_and(|it: i64| it != 0)
        };
        let mut options = Self {
            waits: wait.is_some_and(is_on),
            max_running: array.and_then(|array| max_running(&array, shards).ok()?),
            ..Self::default()
        };
        let mut words = words.iter().flat_map(|word| unbundled(word));
        while let Some(word) = words.next() {
            match (named(&word, &FLAGS), named(&word, &VALUED)) {
                (Some(("wait", None)), _) => options.waits = true,
                (Some(("quiet", None)), _) => options.is_quiet = true,
                (Some((_, None)), _) => options.is_trial = true,
                (_, Some((name, value))) => {
                    let value = value.map(str::to_owned).or_else(|| words.next());
                    let lack = || Error::Input(format!("sbatch's --{name} needs a value"));
                    options.take(name, value.ok_or_else(lack)?, shards)?;
                }
                _ => options.for_every_job.push(word),
            }
        }
        Ok(options)
    }

    fn take(&mut self, name: &str, value: String, shards: u64) -> Result<(), Error> {
        match name {
            "array" => self.max_running = max_running(&value, shards)?,
            "dependency" => self.dependency = Some(value),
            "clusters" => self.clusters = Some(value),
            "wrap" => {
                let reason = "--wrap would run another command in place of the campaign";
                return Err(Error::Input(reason.into()));
            }
            _ => self.for_every_job.push(format!("--{name}={value}")),
        }
        Ok(())
    }
}

/// `-WQc4` as `-W`, `-Q` and `-c4`.
fn unbundled(word: &str) -> Vec<String> {
    let is_flag =
        |letter| PLAIN_LETTERS.contains(letter) || FLAGS.iter().any(|name| name.2 == Some(letter));
    let Some(letters) = word.strip_prefix('-').filter(|it| it.starts_with(is_flag)) else {
        return vec![word.into()];
    };
    let (flags, rest) = letters.split_at(letters.len() - letters.trim_start_matches(is_flag).len());
    let rest = (!rest.is_empty()).then(|| format!("-{rest}"));
    let flags = flags.chars().map(|letter| format!("-{letter}"));
    flags.chain(rest).collect()
}

/// Which of `names` this `word` is, and the value that is part of the word.
fn named<'a>(word: &'a str, names: &[Name]) -> Option<(&'static str, Option<&'a str>)> {
    names.iter().find_map(|&(name, fewest, letter)| {
        let Some(long) = word.strip_prefix("--") else {
            let value = word.strip_prefix('-')?.strip_prefix(letter?)?;
            return Some((name, Some(value).filter(|value| !value.is_empty())));
        };
        let (start, value) = match long.split_once('=') {
            Some((start, value)) => (start, Some(value)),
            None => (long, None),
        };
        (start.len() >= fewest && name.starts_with(start)).then_some((name, value))
    })
}

/// The limit in an `--array` of all shards, such as `0-63%8` or just `%8`.
fn max_running(array: &str, shards: u64) -> Result<Option<u64>, Error> {
    let all = format!("0-{}", shards - 1);
    let limit = array.strip_prefix(&all).unwrap_or(array);
    match limit.strip_prefix('%').map(str::parse) {
        Some(Ok(most @ 1..)) => Ok(Some(most)),
        None if limit.is_empty() => Ok(None),
        _ => Err(Error::Input(format!(
            "--array={} cannot apply, for the array is all shards, {all}; --array=%8 runs at most 8 at once",
            plain(array)
        ))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(words: &str) -> Result<Options, Error> {
        Options::parse(&Vec::from_iter(words.split(' ').map(String::from)), 4)
    }

    #[test]
    fn options_are_known_in_every_spelling() {
        for words in [
            "--wait --quiet --array=%2 --dependency=afterok:7 --clusters=x -H -c4",
            "-W --qui --arr 0-3%2 --dep afterok:7 --cluster x -Hc4",
            "-WQa%2 -HQd afterok:7 -Mx -c4",
        ] {
            let expected = Options {
                for_every_job: vec!["-H".into(), "-c4".into()],
                dependency: Some("afterok:7".into()),
                clusters: Some("x".into()),
                max_running: Some(2),
                waits: true,
                is_quiet: true,
                is_trial: false,
            };
            assert_eq!(parse(words).unwrap(), expected, "{words}");
        }
    }

    #[test]
    fn look_alikes_are_passed_on() {
        let words = "--wait-all-nodes=1 -pWQ --qos=Q --cluster-constraint=a --time 5 --comment=-W";
        let expected = Options {
            for_every_job: words.split(' ').map(String::from).collect(),
            ..Options::default()
        };
        assert_eq!(parse(words).unwrap(), expected);
        assert_eq!(
            parse("-J --wait").unwrap().for_every_job,
            ["--job-name=--wait"]
        );
    }

    #[test]
    fn what_would_leave_shards_out_is_refused() {
        for words in ["--array=0-2", "--array=0-33", "-a %0", "-a", "--wrap=ls"] {
            assert!(parse(words).is_err(), "{words}");
        }
    }
}
