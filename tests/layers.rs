//! The shape of the source, which docs/architecture.md promises.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use crate::support::*;

/// Each file under `folder`, with its code but not its tests.
fn sources(folder: &Path) -> BTreeMap<PathBuf, String> {
    let mut found = BTreeMap::new();
    for path in fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        if path.file_stem().is_some_and(|name| name == "tests") {
            continue;
        } else if path.is_dir() {
            found.extend(sources(&path));
        } else {
            let text = fs::read_to_string(&path).unwrap();
            found.insert(
                path,
                text.split("#[cfg(test)]\nmod tests {")
                    .next()
                    .unwrap()
                    .into(),
            );
        }
    }
    found
}

#[test]
fn the_generic_layers_name_no_protocol() {
    for layer in ["engine", "radio", "network", "trace"] {
        for (path, text) in sources(&repository(&format!("crates/{layer}/src"))) {
            let text = text.to_lowercase();
            assert!(
                !text.contains("carq") && !text.contains("builtin::"),
                "{}",
                path.display()
            );
        }
    }
}

/// The files that `path` imports from. A folder's `mod.rs` imports all that it declares.
fn imports(root: &Path, path: &Path, files: &BTreeMap<PathBuf, String>) -> BTreeSet<PathBuf> {
    let is_root_of_folder = path.ends_with("mod.rs") || path.ends_with("lib.rs");
    let folder = path.parent().unwrap();
    let above = if is_root_of_folder {
        folder.parent().unwrap()
    } else {
        folder
    };
    let file_of = |place: PathBuf| {
        let candidates = [
            place.with_extension("rs"),
            place.join("mod.rs"),
            place.join("lib.rs"),
        ];
        candidates.into_iter().find(|file| files.contains_key(file))
    };
    let mut found = BTreeSet::new();
    if is_root_of_folder {
        found.extend(
            files
                .keys()
                .filter(|file| file.starts_with(folder) && *file != path)
                .cloned(),
        );
    }
    for (start, base) in [("use crate::", root), ("use super::", above)] {
        for statement in files[path].split(start).skip(1) {
            let statement = statement.split(';').next().unwrap();
            let mut place = base.to_owned();
            place.extend(
                statement
                    .split("::")
                    .take_while(|name| base.join(name).is_dir()),
            );
            let names = statement
                .split(|c: char| !c.is_alphanumeric() && c != '_')
                .filter(|name| !name.is_empty());
            let modules: Vec<_> = names.filter_map(|name| file_of(place.join(name))).collect();
            found.extend(if modules.is_empty() {
                Vec::from_iter(file_of(place))
            } else {
                modules
            });
        }
    }
    found
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let mut circles = Vec::new();
    for folder in fs::read_dir(repository("crates")).unwrap() {
        let root = folder.unwrap().path().join("src");
        let files = sources(&root);
        let mut left: BTreeMap<_, _> = files
            .keys()
            .map(|path| (path, imports(&root, path, &files)))
            .collect();
        let is_off_circles = |path: &PathBuf, left: &BTreeMap<&PathBuf, BTreeSet<PathBuf>>| {
            left[path].iter().all(|other| !left.contains_key(other))
                || left.values().all(|imports| !imports.contains(path))
        };
        while let Some(path) = left
            .keys()
            .copied()
            .find(|path| is_off_circles(path, &left))
        {
            left.remove(path);
        }
        circles.extend(
            left.keys()
                .map(|path| path.strip_prefix(repository("crates")).unwrap().to_owned()),
        );
    }
    assert_eq!(circles, Vec::<PathBuf>::new());
}
