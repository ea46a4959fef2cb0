//! The repository that the analyzed code is checked out in, from whose root code scanning expects paths.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// `anchors` are folders that are likely to be in it, the likeliest first. `code` has the files that define functions.
pub fn find(anchors: &[&Path], working_folder: &Path, code: &BTreeSet<PathBuf>) -> Option<PathBuf> {
    let checkout = |folder| checkout_of(folder, working_folder);
    let holds_code = |root: &&Path| code.iter().any(|file| file.starts_with(root));
    let anchored = anchors.iter().chain([&working_folder]).filter_map(|folder| checkout(folder)).find(holds_code);
    let commonest = || {
        let mut counts = BTreeMap::<&Path, usize>::new();
        code.iter().filter_map(|file| checkout(file)).for_each(|root| *counts.entry(root).or_default() += 1);
        counts.into_iter().max_by_key(|&(_, count)| count).map(|(root, _)| root)
    };
    // Without a `.git`, as in an unpacked archive.
    let enclosing = || anchors.last()?.ancestors().filter(|folder| folder.parent().is_some()).find(holds_code);
    anchored.or_else(commonest).or_else(enclosing).map(Path::to_owned)
}

/// A submodule counts as part of its superproject, unless the run starts inside it.
fn checkout_of<'a>(path: &'a Path, working_folder: &Path) -> Option<&'a Path> {
    let mut roots = path.ancestors().filter(|folder| folder.join(".git").exists());
    let mut root = roots.next()?;
    for outer in roots {
        let is_submodule = root.join(".git").is_file() && outer.join(".gitmodules").is_file();
        if !is_submodule || working_folder.starts_with(root) {
            break;
        }
        root = outer;
    }
    Some(root)
}
