//! coopsim beside its peers, as ratios from one run. `tools/bench/run` builds and starts it.

mod bare;
mod cores;
mod effort;
mod hold;
mod networks;
mod ns3;
mod paper;
mod process;
mod released;
mod scale;
mod table;

/// Those that measure memory come first; see `Finished::peak_mib`.
const PARTS: [(&str, fn()); 14] = [
    ("growth", paper::growth),
    ("scale", scale::nodes),
    ("grouped", scale::grouped),
    ("timed", scale::timed),
    ("dcf", ns3::one_room),
    ("placed", ns3::placed),
    ("nccarq", paper::rounds),
    ("theory", paper::theory),
    ("room", released::room),
    ("released", released::unplaced),
    ("threads", cores::paper),
    ("deployments", cores::deployments),
    ("hold", hold::beside_peers),
    ("clone", released::first_command),
];

fn main() {
    let names = PARTS.map(|part| part.0);
    let chosen: Vec<String> = std::env::args().skip(1).collect();
    if let Some(unknown) = chosen.iter().find(|name| !names.contains(&name.as_str())) {
        eprintln!("there is no part {unknown:?}; the parts are {names:?}");
        std::process::exit(2);
    }
    table::heading();
    for (name, part) in PARTS {
        if chosen.is_empty() || chosen.iter().any(|one| one == name) {
            part();
        }
    }
}
