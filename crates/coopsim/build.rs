//! Builds the shipped scenarios into the binary, so that `init` works outside a checkout.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    // A package holds a copy. A checkout holds a link, which Windows may turn into a plain file.
    let folder = if Path::new("scenarios").is_dir() {
        "scenarios"
    } else {
        "../../scenarios"
    };
    println!("cargo::rerun-if-changed={folder}");
    let mut entries = String::new();
    list(&std::path::absolute(folder)?, "", &mut entries)?;
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it"));
    fs::write(out.join("shipped.rs"), format!("&[{entries}]"))
}

fn list(folder: &Path, prefix: &str, entries: &mut String) -> io::Result<()> {
    let mut paths = fs::read_dir(folder)?
        .map(|entry| Ok(entry?.path()))
        .collect::<io::Result<Vec<_>>>()?;
    paths.sort_by_key(|path| (path.is_dir(), path.with_extension("")));
    for path in paths {
        let name = format!(
            "{prefix}{}",
            path.file_name().unwrap_or_default().to_string_lossy()
        );
        if path.is_dir() {
            list(&path, &format!("{name}/"), entries)?;
        } else if name.ends_with(".json") || name.ends_with(".csv") {
            let name = name.trim_end_matches(".json");
            *entries += &format!("({name:?}, include_str!({path:?})),");
        }
    }
    Ok(())
}
