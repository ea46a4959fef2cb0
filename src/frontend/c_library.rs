//! Tells the C library's headers from others. Being found as a system header is not enough: one must have a name
//! that the library uses, in a folder that the library's own plumbing came from.

use std::path::{Path, PathBuf};

use super::clang::{Cursor, TranslationUnit};

/// Each header of glibc, musl, newlib and the BSDs includes one of these.
const PLUMBING: [&str; 5] = ["features.h", "sys/cdefs.h", "sys/features.h", "bits/alltypes.h", "_ansi.h"];

const FOLDERS: &str = "arpa bits gnu net netinet netpacket protocols sys";

const HEADERS: &str = "aio aliases alloca argp argz assert byteswap complex ctype dirent dlfcn endian envz err errno \
    error execinfo fcntl fenv fmtmsg fnmatch fstab fts ftw getopt glob grp gshadow iconv ifaddrs inttypes langinfo \
    libgen libintl link locale malloc math mcheck memory mntent monetary mqueue netdb nl_types obstack poll printf \
    pthread pty pwd regex resolv sched search semaphore setjmp shadow signal spawn stdio stdio_ext stdlib string \
    strings syslog termios threads time ttyent uchar ucontext ulimit unistd utime utmp utmpx wchar wctype wordexp";

pub struct CLibrary {
    roots: Vec<PathBuf>,
}

impl CLibrary {
    pub fn of(unit: &TranslationUnit) -> Self {
        let root = |path: PathBuf| {
            let name = PLUMBING.iter().rfind(|name| path.ends_with(name))?;
            path.ancestors().nth(Path::new(name).components().count()).map(Path::to_owned)
        };
        Self { roots: unit.files().into_iter().filter_map(|file| root(file.path())).collect() }
    }

    pub fn declares(&self, declaration: Cursor<'_>) -> bool {
        [declaration, declaration.first_declaration()].into_iter().any(|it| {
            it.location().is_in_system_header()
                && it.location().offset().is_some_and(|(file, _)| self.has_header(&file.path()))
        })
    }

    fn has_header(&self, header: &Path) -> bool {
        let is_among = |names: &str, name: &str| names.split_whitespace().any(|known| known == name);
        let mut names = self.roots.iter().filter_map(|root| header.strip_prefix(root).ok()?.to_str());
        names.any(|name| match name.split_once('/') {
            Some((folder, _)) => is_among(FOLDERS, folder),
            None => name.strip_suffix(".h").is_some_and(|stem| is_among(HEADERS, stem)),
        })
    }
}
