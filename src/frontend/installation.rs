//! The libclang in use, and where its own headers such as `stddef.h` are.
//!
//! libclang looks for them from the place of a `clang` executable that it does not have, and only some distributions
//! patch that.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use glob::Pattern;

use super::clang::library;

/// From the library's folder.
const BESIDE_LIBRARY: [&str; 4] = ["clang/*", "../lib/clang/*", "../clang/*", "../llvm-*/lib/clang/*"];
/// For a library that comes without headers.
const ELSEWHERE: [&str; 6] = [
    "/usr/lib/llvm*/lib*/clang/*",
    "/usr/lib*/clang/*",
    "/usr/local/lib/clang/*",
    "/usr/local/opt/llvm*/lib/clang/*",
    "/opt/homebrew/opt/llvm*/lib/clang/*",
    "/Library/Developer/CommandLineTools/usr/lib/clang/*",
];

pub struct Installation {
    pub library: PathBuf,
    /// The folders whose `include/` could serve, the likeliest first.
    pub resource_folders: Vec<PathBuf>,
}

impl Installation {
    /// `None` without a libclang.
    pub fn get() -> Option<&'static Self> {
        static FOUND: OnceLock<Option<Installation>> = OnceLock::new();
        FOUND.get_or_init(|| library::path().ok().map(Self::around)).as_ref()
    }

    fn around(named: PathBuf) -> Self {
        let library = named.canonicalize().unwrap_or_else(|_| named.clone());
        let homes = [&library, &named].into_iter().filter_map(|file| Some(Pattern::escape(file.parent()?.to_str()?)));
        let beside = homes.flat_map(|home| BESIDE_LIBRARY.map(|pattern| format!("{home}/{pattern}")));
        // gcc's `stddef.h` and `stdarg.h` work as well.
        let of_gcc = format!("/usr/lib/gcc/{}-*/*", std::env::consts::ARCH);
        let mut resource_folders = Vec::new();
        for pattern in beside.chain(ELSEWHERE.map(str::to_owned)).chain([of_gcc]) {
            for folder in glob::glob(&pattern).into_iter().flatten().flatten() {
                let folder = folder.canonicalize().unwrap_or(folder);
                if !resource_folders.contains(&folder) && folder.join("include/stddef.h").is_file() {
                    resource_folders.push(folder);
                }
            }
        }
        Self { library, resource_folders }
    }

    /// The one of the library's version, or else the nearest to it. This loads the library.
    pub fn resource_folder(&self) -> Option<&Path> {
        let own = library::major_version();
        let distance = |folder: &&PathBuf| own.zip(clang_version(folder)).map_or(u32::MAX, |(a, b)| a.abs_diff(b));
        self.resource_folders.iter().min_by_key(distance).map(PathBuf::as_path)
    }
}

/// 19 for `lib/clang/19` and `lib/clang/19.1.7`.
fn clang_version(folder: &Path) -> Option<u32> {
    let name = folder.file_name().filter(|_| folder.parent().is_some_and(|parent| parent.ends_with("clang")))?;
    name.to_str()?.split('.').next()?.parse().ok()
}
