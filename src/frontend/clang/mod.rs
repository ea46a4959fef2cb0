//! A thin, safe view of libclang.
//!
//! What makes it safe: every handle borrows the `TranslationUnit` that owns its memory, strings and results are
//! copied and disposed of at once, and nothing here is `Send`, so a unit is only ever used by the thread that
//! parsed it. Each unit has an index of its own, so threads share nothing.

mod cursor;
mod kinds;
pub mod library;
mod types;

use std::ffi::{CStr, CString, c_void};
use std::marker::PhantomData;
use std::path::{Path, PathBuf};
use std::ptr;
use std::sync::Mutex;

use clang_sys as sys;

pub use cursor::{Cursor, Location, Position, Storage};
pub use kinds::{CursorKind, Infix, Prefix, TypeKind};
pub use types::Type;

pub struct TranslationUnit {
    index: sys::CXIndex,
    raw: sys::CXTranslationUnit,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Failure {
    #[error("libclang 17 or newer was not found; on Debian, install libclang-19-dev")]
    Missing,
    #[error("LIBCLANG_PATH is {}, where no libclang could be loaded", .0.display())]
    NotAtChosenPath(PathBuf),
    #[error("{} is older than libclang 17; set LIBCLANG_PATH to a newer one", .0.display())]
    TooOld(PathBuf),
    #[error("Clang crashed")]
    Crashed,
    #[error("Clang could not be started with these flags")]
    NotStarted,
}

pub struct Diagnostic {
    pub message: String,
    /// `file:line:column`, unless it is about the command line.
    pub place: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct File<'u> {
    raw: sys::CXFile,
    unit: PhantomData<&'u TranslationUnit>,
}

impl TranslationUnit {
    /// Parses `file`, or `contents` under its name. Errors in the code are no failure: see `errors`.
    pub fn parse(file: &Path, contents: Option<&str>, flags: &[String]) -> Result<Self, Failure> {
        // Making an index registers targets and signal handlers in global tables.
        static CREATION: Mutex<()> = Mutex::new(());

        library::load()?;
        let name = CString::new(file.as_os_str().as_encoded_bytes()).map_err(|_| Failure::NotStarted)?;
        let flags: Result<Vec<_>, _> = flags.iter().map(|flag| CString::new(flag.as_str())).collect();
        let flags = flags.map_err(|_| Failure::NotStarted)?;
        let pointers: Vec<_> = flags.iter().map(|flag| flag.as_ptr()).collect();
        let mut unsaved = Vec::from_iter(contents.map(|text| sys::CXUnsavedFile {
            Filename: name.as_ptr(),
            Contents: text.as_ptr().cast(),
            Length: text.len() as _,
        }));
        let index = {
            let _alone = CREATION.lock();
            // SAFETY: takes no pointers.
            unsafe { sys::clang_createIndex(0, 0) }
        };
        let mut unit = Self { index, raw: ptr::null_mut() };
        // SAFETY: the strings and arrays outlive the call, which copies what it keeps.
        let code = unsafe {
            sys::clang_parseTranslationUnit2(
                index,
                name.as_ptr(),
                pointers.as_ptr(),
                pointers.len() as _,
                unsaved.as_mut_ptr(),
                unsaved.len() as _,
                // Pragmas give such attributes.
                sys::CXTranslationUnit_VisitImplicitAttributes,
                &mut unit.raw,
            )
        };
        match code {
            sys::CXError_Success if !unit.raw.is_null() => Ok(unit),
            sys::CXError_Crashed => Err(Failure::Crashed),
            _ => Err(Failure::NotStarted),
        }
    }

    pub fn errors(&self) -> Vec<Diagnostic> {
        let mut errors = Vec::new();
        // SAFETY: the indices are in range, and each diagnostic is disposed of after its last use.
        unsafe {
            for index in 0..sys::clang_getNumDiagnostics(self.raw) {
                let diagnostic = sys::clang_getDiagnostic(self.raw, index);
                if sys::clang_getDiagnosticSeverity(diagnostic) >= sys::CXDiagnostic_Error {
                    let position = Location::new(sys::clang_getDiagnosticLocation(diagnostic)).position();
                    errors.push(Diagnostic {
                        message: take_string(sys::clang_getDiagnosticSpelling(diagnostic)),
                        place: position.map(|position| position.to_string()),
                    });
                }
                sys::clang_disposeDiagnostic(diagnostic);
            }
        }
        errors
    }

    pub fn root(&self) -> Cursor<'_> {
        // SAFETY: the unit is alive, and the cursor borrows it.
        Cursor::new(unsafe { sys::clang_getTranslationUnitCursor(self.raw) })
    }

    /// In bytes.
    pub fn pointer_size(&self) -> Option<u8> {
        // SAFETY: the unit is alive, and the information is disposed of after its only use.
        let bits = unsafe {
            let target = sys::clang_getTranslationUnitTargetInfo(self.raw);
            let bits = sys::clang_TargetInfo_getPointerWidth(target);
            sys::clang_TargetInfo_dispose(target);
            bits
        };
        u8::try_from(bits).ok().map(|bits| bits / 8)
    }

    pub fn main_file(&self) -> Option<File<'_>> {
        // SAFETY: the unit is alive, and its name is disposed of after its only use.
        unsafe {
            let name = sys::clang_getTranslationUnitSpelling(self.raw);
            let file = sys::clang_getFile(self.raw, sys::clang_getCString(name));
            sys::clang_disposeString(name);
            File::new(file)
        }
    }

    /// Every file that was read, once for each time.
    pub fn files(&self) -> Vec<File<'_>> {
        extern "C" fn collect(file: sys::CXFile, _: *mut sys::CXSourceLocation, _: u32, files: *mut c_void) {
            // SAFETY: this is the vector below, which nothing else uses during the visit.
            unsafe { &mut *files.cast::<Vec<File<'_>>>() }.extend(File::new(file));
        }
        let mut files = Vec::<File<'_>>::new();
        // SAFETY: the unit is alive, and the callback is not kept.
        unsafe { sys::clang_getInclusions(self.raw, collect, (&raw mut files).cast()) };
        files
    }

    /// The bytes that Clang read. This searches all the unit's files, so keep the answer.
    pub fn contents<'u>(&'u self, file: File<'u>) -> &'u [u8] {
        // SAFETY: the unit is alive, and the file is one of its own.
        unsafe { file.contents(self.raw) }
    }
}

impl Drop for TranslationUnit {
    fn drop(&mut self) {
        // SAFETY: no handle outlives `self`. A null unit is ignored, and the index must go after its unit.
        unsafe {
            sys::clang_disposeTranslationUnit(self.raw);
            sys::clang_disposeIndex(self.index);
        }
    }
}

impl<'u> File<'u> {
    fn new(raw: sys::CXFile) -> Option<Self> {
        (!raw.is_null()).then_some(Self { raw, unit: PhantomData })
    }

    /// # Safety
    /// `unit` must be the one that the file belongs to.
    unsafe fn contents(self, unit: sys::CXTranslationUnit) -> &'u [u8] {
        let mut length = 0;
        // SAFETY: the buffer belongs to the unit and has the length that is reported.
        unsafe {
            let start = sys::clang_getFileContents(unit, self.raw, &mut length);
            if start.is_null() { &[] } else { std::slice::from_raw_parts(start.cast(), length) }
        }
    }

    /// As Clang opened it, so perhaps relative.
    pub fn path(self) -> PathBuf {
        // SAFETY: the file belongs to a live unit.
        let bytes = unsafe { take_bytes(sys::clang_getFileName(self.raw)) };
        <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into()
    }
}

/// # Safety
/// `string` must come from libclang and not be used again.
unsafe fn take_bytes(string: sys::CXString) -> Vec<u8> {
    // SAFETY: the characters are null or terminated, and are copied before they are disposed of.
    unsafe {
        let characters = sys::clang_getCString(string);
        let bytes = if characters.is_null() { Vec::new() } else { CStr::from_ptr(characters).to_bytes().to_vec() };
        sys::clang_disposeString(string);
        bytes
    }
}

/// # Safety
/// As for `take_bytes`.
unsafe fn take_string(string: sys::CXString) -> String {
    // SAFETY: the caller's promise is passed on.
    let bytes = unsafe { take_bytes(string) };
    String::from_utf8(bytes).unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned())
}
