//! Parsing in other processes, so that a crash or a hang in libclang costs one file.
//!
//! Loading libclang takes longer than parsing a small file, so the first worker is a fork, which has it loaded.
//! Further ones, started when there are threads, are this executable with a hidden command. Requests and answers go
//! over a socket, so nothing that libclang prints can get between them.

use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Duration;

use fork::Fork;
use rustix::process::{Pid, Resource, Rlimit, Signal, WaitOptions, getrlimit, kill_process, setrlimit, waitpid};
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
    /// With workers, this must be called before any thread is started.
    pub fn new(isolation: Isolation) -> Self {
        let first = matches!(isolation, Isolation::Workers { .. }).then(Worker::fork).and_then(Result::ok);
        Self { isolation, idle: Mutex::new(Vec::from_iter(first)) }
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Worker>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Gives back the workers' memory.
    pub fn stop_workers(&self) {
        self.idle().clear();
    }

    /// Starts a worker if none is idle, so there are as many as there are threads that call this.
    pub fn parse(&self, source: &Source) -> Answer {
        let Isolation::Workers { timeout } = self.isolation else { return parse_here(source) };
        let waiting = self.idle().pop();
        let started = waiting.map_or_else(Worker::spawn, Ok);
        let mut worker = started.map_err(|error| format!("cannot start a process to parse it: {error}"))?;
        match worker.ask(source, timeout) {
            Ok(answer) => {
                // After a failure libclang may have recovered from a crash, and is not to be trusted with more.
                self.idle().extend(answer.is_ok().then_some(worker));
                answer
            }
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) => {
                Err(format!("parsing did not finish in {} s; `--parse-timeout` allows more", timeout.as_secs()))
            }
            Err(_) => {
                let how = worker.stop().map_or(String::new(), |status| format!(" ({status})"));
                Err(format!("the parser crashed{how}; the code may be nested too deeply or need too much memory"))
            }
        }
    }
}

struct Worker {
    /// `None` once it is stopped.
    process: Option<Pid>,
    socket: UnixStream,
}

impl Worker {
    /// The process must have only one thread, or the copy could inherit a lock that nobody will release.
    fn fork() -> io::Result<Self> {
        let (socket, other_end) = UnixStream::pair()?;
        match fork::fork()? {
            Fork::Parent(id) => Ok(Self { process: Pid::from_raw(id), socket }),
            Fork::Child => {
                drop(socket);
                let served = fork::redirect_stdio().and_then(|()| serve_on(&other_end));
                std::process::exit(served.is_err().into())
            }
        }
    }

    fn spawn() -> io::Result<Self> {
        let (socket, other_end) = UnixStream::pair()?;
        let child = Command::new(std::env::current_exe()?)
            .arg(WORKER_COMMAND)
            .stdin(OwnedFd::from(other_end))
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()?;
        Ok(Self { process: Some(Pid::from_child(&child)), socket })
    }

    fn ask(&self, source: &Source, timeout: Duration) -> io::Result<Answer> {
        self.socket.set_read_timeout(Some(timeout))?;
        send(&self.socket, source)?;
        receive(&self.socket)
    }

    /// Says how the process ended.
    fn stop(&mut self) -> Option<ExitStatus> {
        let process = self.process.take()?;
        kill_process(process, Signal::KILL).ok()?;
        let (_, status) = waitpid(Some(process), WaitOptions::empty()).ok()??;
        Some(ExitStatus::from_raw(status.as_raw()))
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.stop();
    }
}

/// The life of a spawned worker, whose socket is its standard input.
pub fn serve() -> io::Result<()> {
    serve_on(&UnixStream::from(io::stdin().as_fd().try_clone_to_owned()?))
}

/// Returns when the parent ends, even in the middle of a file.
fn serve_on(socket: &UnixStream) -> io::Result<()> {
    lower_limit(Resource::Core, 0)?;
    lower_limit(Resource::Data, MEMORY_LIMIT)?;
    let answers = socket.try_clone()?;
    let (requests, queue) = mpsc::channel::<Source>();
    std::thread::Builder::new()
        .spawn(move || queue.iter().try_for_each(|source| send(&answers, &parse_here(&source))))?;
    loop {
        requests.send(receive(socket)?).map_err(io::Error::other)?;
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
