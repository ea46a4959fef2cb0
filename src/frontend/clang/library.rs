//! Loads libclang when it is first needed. That takes as long as parsing a small file, and a process that only
//! analyzes, or answers from the cache, never needs it.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use clang_sys as sys;

use super::Failure;

/// Two things can be said to libclang and its loader only through the environment, which only before `main` can be
/// changed safely.
#[used]
#[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
static PREPARE_ENVIRONMENT: extern "C" fn() = {
    extern "C" fn prepare() {
        // SAFETY: this runs before any other thread exists.
        let set = |name, value| unsafe { std::env::set_var(name, value) };
        // Or it would parse on a thread of its own, whose 8 MiB of stack deeply nested code overflows.
        set("LIBCLANG_NOTHREADS", "1");
        // The one that the build checked. If it is gone, the loader searches for the newest.
        if Path::new(env!("BESOM_LIBCLANG")).exists() {
            set("LIBCLANG_PATH", env!("BESOM_LIBCLANG"));
        }
    }
    prepare
};

/// Makes libclang's functions callable on this thread.
pub fn load() -> Result<(), Failure> {
    static LIBRARY: OnceLock<Option<Arc<sys::SharedLibrary>>> = OnceLock::new();

    let is_recent = |library: &sys::SharedLibrary| library.version() >= Some(sys::Version::V17_0);
    let library = LIBRARY.get_or_init(|| sys::load_manually().ok().filter(is_recent).map(Arc::new));
    sys::set_library(Some(library.clone().ok_or(Failure::Missing)?));
    Ok(())
}
