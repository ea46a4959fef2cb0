//! Where flags make Clang look for headers.

use std::path::{Path, PathBuf};

use super::files::absolute;
use super::flags::{INCLUDE_FILE_FLAGS, INCLUDE_FOLDER_FLAGS, SYSROOT_FLAGS, flags_of};

const PREFIXED_FLAGS: &[&str] = &["-iwithprefixbefore", "-iwithprefix"];

/// The starts of flags that bring in files in ways that are not followed here.
#[rustfmt::skip]
const UNFOLLOWED_PREFIXES: &[&str] = &[
    "-F", "-Xclang", "-iframework", "-ivfsoverlay", "-vfsoverlay", "-frandomize-layout-seed-file", "-fapinotes",
    "--include",
];

fn values<'a>(words: &'a [String], names: &'static [&'static str]) -> impl Iterator<Item = &'a str> {
    flags_of(words).filter_map(move |flag| flag.value_of(names)).map(|(_, value)| value)
}

fn sysroots(words: &[String], directory: &Path) -> Vec<PathBuf> {
    let named: Vec<PathBuf> = values(words, SYSROOT_FLAGS).map(|root| directory.join(root)).collect();
    if named.is_empty() { vec!["/".into()] } else { named }
}

/// The folders that these flags name.
pub fn include_folders(words: &[String], directory: &Path) -> Vec<PathBuf> {
    let roots = sysroots(words, directory);
    let in_roots =
        |folder: &str| roots.iter().map(|root| root.join(folder.trim_start_matches('/'))).collect::<Vec<_>>();
    let (mut folders, mut prefix) = (Vec::new(), "");
    for flag in flags_of(words) {
        if let Some((_, folder)) = flag.value_of(INCLUDE_FOLDER_FLAGS) {
            match folder.strip_prefix('=').or(folder.strip_prefix("$SYSROOT")) {
                Some(folder) => folders.extend(in_roots(folder)),
                None => folders.push(absolute(directory, Path::new(folder))),
            }
        } else if let Some((_, folder)) = flag.value_of(&["-iwithsysroot"]) {
            folders.extend(in_roots(folder).into_iter().chain([directory.join(folder)]));
        } else if let Some((_, folder)) = flag.value_of(PREFIXED_FLAGS) {
            folders.push(directory.join(format!("{prefix}{folder}")));
        } else if let Some((_, value)) = flag.value_of(&["-iprefix"]) {
            prefix = value;
        }
    }
    folders
}

/// At least the folders that Clang searches, short of its own and the environment's. `None` if that cannot be told.
pub fn search_path(words: &[String], directory: &Path) -> Option<Vec<PathBuf>> {
    let mut folders = include_folders(words, directory);
    // A file in the place of a folder is a header map.
    if flags_of(words).any(|flag| flag.starts_with_any(UNFOLLOWED_PREFIXES)) || folders.iter().any(|it| it.is_file()) {
        return None;
    }
    let mut roots = sysroots(words, directory);
    roots.extend(values(words, &["--gcc-toolchain=", "-resource-dir=", "-resource-dir"]).map(|it| directory.join(it)));
    roots.extend(values(words, &["--gcc-install-dir="]).map(|folder| directory.join(folder).join("../../../..")));
    roots.extend(std::env::var_os("SDKROOT").map(PathBuf::from));
    for root in roots {
        let mut system = Vec::new();
        for prefix in [root.join("usr/local"), root.join("usr"), root] {
            system.push(prefix.join("include"));
            system.extend(named_for_targets(&prefix.join("include")));
            system.extend(named_for_targets(&prefix).into_iter().map(|folder| folder.join("include")));
        }
        folders.extend(system.into_iter().filter(|folder| folder.is_dir()));
    }
    Some(folders)
}

/// What a folder holds under a name such as `x86_64-linux-gnu`.
fn named_for_targets(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let is_target = |name: &str| name.matches('-').count() >= 2 || name.starts_with("wasm");
    let mut found: Vec<PathBuf> =
        entries.filter(|entry| is_target(&entry.file_name().to_string_lossy())).map(|entry| entry.path()).collect();
    found.sort();
    found
}

/// The headers that these flags put before the file.
pub fn forced_includes(words: &[String]) -> impl Iterator<Item = &Path> {
    values(words, INCLUDE_FILE_FLAGS).map(Path::new)
}
