//! Checks for the two native libraries, and records which libclang the program is to load.

use std::env;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

const OLDEST_Z3: &str = "4.8.12";

const INSTALL: &str = "\
Install it, and build again:
  Debian, Ubuntu:  sudo apt-get install libclang-19-dev libz3-dev pkg-config
  Fedora:          sudo dnf install clang-devel z3-devel pkgconf
  Arch:            sudo pacman -S clang z3 pkgconf
  macOS:           brew install llvm z3 pkgconf
For a library in an unusual place, set LIBCLANG_PATH or PKG_CONFIG_PATH.";

fn main() -> ExitCode {
    println!("cargo::rerun-if-changed=build.rs");
    // A new model must be embedded.
    println!("cargo::rerun-if-changed=src/models");
    println!("cargo::rerun-if-env-changed=LIBCLANG_PATH");
    match find_libclang().and_then(|libclang| check_z3().map(|()| libclang)) {
        Ok(libclang) => {
            println!("cargo::rustc-env=BESOM_LIBCLANG={}", libclang.display());
            ExitCode::SUCCESS
        }
        Err(problem) => {
            eprintln!("{problem}\n{INSTALL}");
            ExitCode::FAILURE
        }
    }
}

/// The newest that is installed.
fn find_libclang() -> Result<PathBuf, String> {
    let needed = "Besom needs libclang 17 or newer";
    let library = clang_sys::load_manually().map_err(|_| format!("{needed}, and none was found."))?;
    if library.version() < Some(clang_sys::Version::V17_0) {
        return Err(format!("{needed}, and {} is older.", library.path().display()));
    }
    Ok(library.path().into())
}

fn check_z3() -> Result<(), String> {
    let needed = format!("Besom needs Z3 {OLDEST_Z3} or newer with its headers");
    let probe = |oldest| pkg_config::Config::new().atleast_version(oldest).cargo_metadata(false).probe("z3");
    if probe(OLDEST_Z3).is_ok() {
        return Ok(());
    }
    if let Ok(old) = probe("0") {
        return Err(format!("{needed}, and found {}.", old.version));
    }
    // Without pkg-config, the bindings still build from a header in a place that they know.
    let has_header = ["/usr/include/z3.h", "/usr/local/include/z3.h"].iter().any(|header| Path::new(header).exists());
    if has_header || env::var_os("Z3_SYS_Z3_HEADER").is_some() {
        Ok(())
    } else {
        Err(format!("{needed}, and none was found."))
    }
}
