//! Writes reports: a file whole or not at all, and standard output quietly when the reader has left.

use std::fs::{self, Permissions};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, Once};

/// The status of a process that Ctrl-C ended, by the shell's convention.
const INTERRUPTED: i32 = 130;

#[derive(Debug, thiserror::Error)]
#[error("cannot write {place}: {cause}")]
pub struct WriteError {
    place: String,
    cause: io::Error,
}

pub enum Destination {
    StandardOutput,
    File(PathBuf),
}

impl Destination {
    /// Refuses at once a path that cannot work, rather than after a long run.
    pub fn new(path: Option<&Path>) -> Result<Self, WriteError> {
        let Some(path) = path.filter(|&path| path != Path::new("-")) else { return Ok(Self::StandardOutput) };
        let destination = Self::File(path.to_owned());
        if path.is_dir() {
            return Err(destination.error(io::Error::other("it is a folder")));
        }
        if !folder_of(path).is_dir() {
            return Err(destination.error(io::Error::other("its folder does not exist")));
        }
        Ok(destination)
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self, Self::StandardOutput) && io::stdout().is_terminal()
    }

    pub fn write(&self, render: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> Result<(), WriteError> {
        let mut bytes = Vec::new();
        let written = render(&mut bytes).and_then(|()| match self {
            Self::StandardOutput => io::stdout().write_all(&bytes).and_then(|()| io::stdout().flush()),
            // A device or a pipe must stay what it is.
            Self::File(path) if path.starts_with("/dev") || (path.exists() && !path.is_file()) => {
                fs::write(path, bytes)
            }
            Self::File(path) => replace(&path.canonicalize().unwrap_or_else(|_| path.clone()), &bytes),
        });
        match written {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(self.error(error)),
            _ => Ok(()),
        }
    }

    fn error(&self, cause: io::Error) -> WriteError {
        let place = match self {
            Self::StandardOutput => "to standard output".to_owned(),
            Self::File(path) => path.display().to_string(),
        };
        WriteError { place, cause }
    }
}

fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // Until now Ctrl-C simply killed the process. From here it waits until no temporary file is left.
    static WRITING: Mutex<()> = Mutex::new(());
    static HANDLER: Once = Once::new();
    HANDLER.call_once(|| {
        // Without a handler the file is still whole or absent.
        let _ = ctrlc::set_handler(|| {
            let _finished = WRITING.lock();
            std::process::exit(INTERRUPTED);
        });
    });
    let _writing = WRITING.lock();
    let mut file = tempfile::Builder::new().permissions(Permissions::from_mode(0o666)).tempfile_in(folder_of(path))?;
    if let Ok(old) = path.metadata() {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.as_file_mut().write_all(bytes)?;
    file.as_file().sync_data()?;
    file.persist(path)?;
    Ok(())
}
