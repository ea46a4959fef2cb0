//! The reference interpreter: the operational semantics of "Low-Level Bi-Abduction", §4, as an oracle for tests.
//!
//! It departs from the paper as the analysis does. A pointer keeps its block when it leaves it, addresses are never
//! reused, unwritten bits are told from written ones, and `malloc(0)` gives a block that cannot be accessed.
//!
//! A test makes a [`Machine`], builds a heap with `allocate` and `store`, runs a function with `call`, and looks at
//! the result with `load`, `leaks` and `output`.

mod execute;
mod library;
mod memory;
mod printf;
#[cfg(test)]
mod tests;
mod value;

use rustc_hash::FxHashMap;

use self::execute::Frame;
pub use self::memory::Picture;
use self::memory::{Memory, Storage};
pub use self::value::Value;
use super::{Definition, Program, SymbolId};
use crate::results::{FaultKind, Place};

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// Decides `rand`, failed allocations, opaque values and the contents of unwritten memory.
    pub seed: u64,
    /// For one `call`.
    pub step_limit: u64,
    pub allocation_may_fail: bool,
    /// `ptrplus` must stay in its block.
    pub strict_pointers: bool,
    /// Left free after each block, so that a pointer near it is in no other.
    pub gap: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { seed: 0, step_limit: 10_000_000, allocation_may_fail: false, strict_pointers: false, gap: 16 }
    }
}

/// Why a run did not return.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Halt {
    Fault(FaultKind),
    Exited(i32),
    /// `abort`, a false assumption or the `Stop` terminator.
    Stopped,
    StepLimit,
    /// The run says nothing about the program: it met what the interpreter cannot do.
    Unsupported(String),
}

pub struct Machine<'a> {
    program: &'a Program,
    settings: Settings,
    random: fastrand::Rng,
    memory: Memory,
    /// Symbols get their blocks when they are first used.
    addresses: FxHashMap<SymbolId, Value>,
    frames: Vec<Frame<'a>>,
    /// The variables of all frames.
    variables: Vec<Value>,
    /// The statement that ran last: after a fault, the faulting one.
    pub place: Option<Place>,
    /// What the program has printed.
    pub output: Vec<u8>,
}

impl<'a> Machine<'a> {
    /// The state at program start.
    pub fn new(program: &'a Program, settings: Settings) -> Self {
        Self {
            program,
            settings,
            random: fastrand::Rng::with_seed(settings.seed),
            memory: Memory::new(program.pointer_size, settings.gap),
            addresses: FxHashMap::default(),
            frames: Vec::new(),
            variables: Vec::new(),
            place: None,
            output: Vec::new(),
        }
    }

    /// The symbol with this name. Panics if there is none.
    pub fn symbol(&self, name: &str) -> SymbolId {
        let found = self.program.symbols.iter().find(|(_, symbol)| symbol.name == name);
        *found.unwrap_or_else(|| panic!("the program has no `{name}`")).0
    }

    /// Runs the constructors and `main`, with the program's name as the only argument, and gives the exit status.
    pub fn run_main(&mut self) -> Result<i32, Halt> {
        let program = self.program;
        for &constructor in program.listed.iter().filter(|&&id| program.symbol(id).attributes.runs_at_start) {
            self.call(constructor, &[])?;
        }
        let word = program.pointer_size;
        let name = self.memory.allocate(Storage::Static, 2, 1, None)?;
        self.store(name, Value::integer(b'a'.into(), 1))?;
        let arguments = self.memory.allocate(Storage::Static, 2 * u64::from(word), word.into(), None)?;
        self.store(arguments, name)?;
        match self.call(self.symbol("main"), &[Value::integer(1, 4), arguments]) {
            Ok(status) => Ok(status.map_or(0, |status| status.bits as i32)),
            Err(Halt::Exited(status)) => Ok(status),
            Err(halt) => Err(halt),
        }
    }

    /// A new, unwritten block on the heap, as from a `malloc` that succeeds.
    pub fn allocate(&mut self, size: u64) -> Result<Value, Halt> {
        self.memory.allocate(Storage::Heap, size, memory::MAXIMUM_ALIGNMENT, Some(self.random.u8(..)))
    }

    pub fn load(&self, address: Value, size: u8) -> Result<Value, Halt> {
        self.memory.load(address, size)
    }

    pub fn store(&mut self, address: Value, value: Value) -> Result<(), Halt> {
        self.memory.store(address, value)
    }

    /// The bases of the live heap blocks that neither the globals nor `roots` reach.
    pub fn leaks(&self, roots: &[Value]) -> Vec<Value> {
        self.memory.unreachable(roots)
    }

    /// All blocks that there ever were, the oldest first.
    pub fn picture(&self) -> Vec<Picture> {
        self.memory.picture()
    }

    /// The address of a global or a function. A global that is only declared starts with arbitrary contents.
    pub fn address_of(&mut self, id: SymbolId) -> Result<Value, Halt> {
        if let Some(&address) = self.addresses.get(&id) {
            return Ok(address);
        }
        let symbol = self.program.symbol(id);
        let Definition::Global(global) = &symbol.definition else {
            let address = self.memory.allocate(Storage::Function(id), 0, 1, None)?;
            self.addresses.insert(id, address);
            return Ok(address);
        };
        let size = global.size.ok_or_else(|| Halt::Unsupported(format!("the size of `{}`", symbol.name)))?;
        let address = self.memory.allocate(Storage::Static, size, global.alignment, None)?;
        self.addresses.insert(id, address);
        let Some(initializer) = &global.initializer else {
            self.memory.fill(address, Value::integer(self.random.u8(..).into(), 1), size)?;
            return Ok(address);
        };
        for chunk in &initializer.chunks {
            for (offset, &byte) in (chunk.offset..).zip(&chunk.bytes) {
                self.store(address.offset(offset as i64), Value::integer(byte.into(), 1))?;
            }
        }
        for relocation in &initializer.relocations {
            let target = self.address_of(relocation.symbol)?;
            self.store(address.offset(relocation.offset as i64), target.offset(relocation.addend))?;
        }
        Ok(address)
    }

    /// An arbitrary value, often a small one, since those decide most branches.
    fn choose(&mut self, size: u8) -> Value {
        let bits = match self.random.u8(..4) {
            0 => 0,
            1 | 2 => self.random.u128(..8),
            _ => self.random.u128(..),
        };
        Value::integer(bits, size)
    }
}
