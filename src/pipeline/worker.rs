//! Parsing in other processes, so that a crash or a hang in libclang costs one file.
//!
//! A worker is this executable with a hidden command. Its standard input is a socket that carries both requests and
//! answers, so nothing that libclang prints can get between them.

use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::process::{Child, Command, Stdio};
use std::sync::{Mutex, PoisonError, mpsc};
use std::time::Duration;

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::frontend::{self, Parsed, Source};

pub const WORKER_COMMAND: &str = "parse-worker";

/// Far above what real code needs, and there to end a macro that expands without bound.
const MEMORY_LIMIT: u64 = 6 << 30;

#[derive(Clone, Copy, Debug)]
pub enum Isolation {
    /// libclang runs in this process. For programs that use Besom as a library, whose executable is no worker.
    None,
    Workers {
        timeout: Duration,
    },
}

/// The unit, or why there is none.
type Answer = Result<Parsed, String>;

pub struct Parser {
    isolation: Isolation,
    idle: Mutex<Vec<Worker>>,
}

impl Parser {
    pub fn new(isolation: Isolation) -> Self {
        Self { isolation, idle: Mutex::default() }
    }

    /// Starts a worker if none is idle, so there are as many as there are threads that call this.
    pub fn parse(&self, source: &Source) -> Answer {
        let Isolation::Workers { timeout } = self.isolation else { return parse_here(source) };
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let waiting = idle().pop();
        let started = waiting.map_or_else(|| Worker::start(timeout), Ok);
        let mut worker = started.map_err(|error| format!("cannot start a process to parse it: {error}"))?;
        match send(&worker.socket, source).and_then(|()| receive::<Answer>(&worker.socket)) {
            Ok(answer) => {
                // After a failure libclang may have recovered from a crash, and is not to be trusted with more.
                idle().extend(answer.is_ok().then_some(worker));
                answer
            }
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) => {
                Err(format!("parsing did not finish in {} s; `--parse-timeout` allows more", timeout.as_secs()))
            }
            Err(_) => Err(format!(
                "the parser crashed ({}); the code may be nested too deeply or need too much memory",
                worker.stop()
            )),
        }
    }
}

struct Worker {
    process: Child,
    socket: UnixStream,
}

impl Worker {
    fn start(timeout: Duration) -> io::Result<Self> {
        let (socket, other_end) = UnixStream::pair()?;
        socket.set_read_timeout(Some(timeout))?;
        let process = Command::new(std::env::current_exe()?)
            .arg(WORKER_COMMAND)
            .stdin(OwnedFd::from(other_end))
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()?;
        Ok(Self { process, socket })
    }

    /// Says how the process ended.
    fn stop(&mut self) -> String {
        let status = self.process.kill().and_then(|()| self.process.wait());
        status.map_or_else(|error| error.to_string(), |status| status.to_string())
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.stop();
    }
}

/// The life of a worker. It ends when its parent does, even in the middle of a file.
pub fn serve() -> io::Result<()> {
    lower_limit(Resource::Core, 0)?;
    lower_limit(Resource::Data, MEMORY_LIMIT)?;
    let socket = UnixStream::from(io::stdin().as_fd().try_clone_to_owned()?);
    let answers = socket.try_clone()?;
    let (requests, queue) = mpsc::channel::<Source>();
    std::thread::Builder::new()
        .spawn(move || queue.iter().try_for_each(|source| send(&answers, &parse_here(&source))))?;
    loop {
        requests.send(receive(&socket)?).map_err(io::Error::other)?;
    }
}

fn lower_limit(resource: Resource, limit: u64) -> io::Result<()> {
    let old = getrlimit(resource);
    Ok(setrlimit(resource, Rlimit { current: Some(old.current.map_or(limit, |current| current.min(limit))), ..old })?)
}

fn parse_here(source: &Source) -> Answer {
    frontend::parse(source).map_err(|error| error.to_string())
}

fn send(mut socket: &UnixStream, message: &impl Serialize) -> io::Result<()> {
    let bytes = postcard::to_stdvec(message).map_err(io::Error::other)?;
    socket.write_all(&(bytes.len() as u64).to_le_bytes())?;
    socket.write_all(&bytes)
}

fn receive<T: DeserializeOwned>(mut socket: &UnixStream) -> io::Result<T> {
    let mut length = [0; 8];
    socket.read_exact(&mut length)?;
    let mut bytes = Vec::new();
    socket.take(u64::from_le_bytes(length)).read_to_end(&mut bytes)?;
    postcard::from_bytes(&bytes).map_err(io::Error::other)
}
