//! Loads libclang when it is first needed. That takes as long as parsing a small file, and a process that only
//! analyzes, or answers from the cache, never needs it.

use std::env;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use clang_sys as sys;

use super::{Failure, take_string};

const VARIABLE: &str = "LIBCLANG_PATH";
/// The library that the build checked.
const BUILT_WITH: &str = env!("BESOM_LIBCLANG");

/// Two things can be said to libclang and its loader only through the environment, which only before `main` can be
/// changed safely.
#[used]
#[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
static PREPARE_ENVIRONMENT: extern "C" fn() = {
    extern "C" fn prepare() {
        // SAFETY: this runs before any other thread exists.
        unsafe {
            // Or it would parse on a thread of its own, whose 8 MiB of stack deeply nested code overflows.
            env::set_var("LIBCLANG_NOTHREADS", "1");
            match env::var_os(VARIABLE).filter(|chosen| !chosen.is_empty()).map(PathBuf::from) {
                // The loader cannot take `.` or `..`, and knows a library by its name, which a link's target may lack.
                Some(folder) if folder.is_dir() => env::set_var(VARIABLE, folder.canonicalize().unwrap_or(folder)),
                Some(file) => env::set_var(VARIABLE, std::path::absolute(&file).unwrap_or(file)),
                None if Path::new(BUILT_WITH).exists() => env::set_var(VARIABLE, BUILT_WITH),
                // The loader searches for the newest.
                None => env::remove_var(VARIABLE),
            }
        }
    }
    prepare
};

fn loaded() -> Result<&'static Arc<sys::SharedLibrary>, Failure> {
    static LIBRARY: OnceLock<Result<Arc<sys::SharedLibrary>, Failure>> = OnceLock::new();

    let load = || {
        let chosen = env::var_os(VARIABLE).map(PathBuf::from);
        // The loader panics on a path without a last name, and ignores one that is not UTF-8.
        let is_usable = chosen.as_ref().is_none_or(|path| path.file_name().is_some() && path.to_str().is_some());
        match (is_usable.then(sys::load_manually), chosen) {
            (Some(Ok(library)), _) if library.version() >= Some(sys::Version::V17_0) => Ok(Arc::new(library)),
            (Some(Ok(library)), _) => Err(Failure::TooOld(library.path().to_owned())),
            (_, Some(chosen)) => Err(Failure::NotAtChosenPath(chosen)),
            (_, None) => Err(Failure::Missing),
        }
    };
    LIBRARY.get_or_init(load).as_ref().map_err(Failure::clone)
}

/// Makes libclang's functions callable on this thread.
pub fn load() -> Result<(), Failure> {
    sys::set_library(Some(loaded()?.clone()));
    Ok(())
}

/// The file that parsing uses. It is loaded only if nothing else can tell.
pub fn path() -> Result<PathBuf, Failure> {
    let named = env::var_os(VARIABLE).map(PathBuf::from).filter(|path| path.is_file());
    named.map_or_else(|| Ok(loaded()?.path().to_owned()), Ok)
}

pub fn major_version() -> Option<u32> {
    load().ok()?;
    // SAFETY: takes no pointers, and the string is not used again.
    let text = unsafe { take_string(sys::clang_getClangVersion()) };
    text.split_once("version ")?.1.split('.').next()?.parse().ok()
}
