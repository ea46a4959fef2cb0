//! Translation units, and the program that linking makes of them.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::{Callee, Function, Instruction, Operand, Prototype, Record, RecordId, Span, Type};

/// In a unit, an index into its `symbols`. In a program, a hash of the name and of what tells the symbol from its
/// namesakes, so it stays the same from run to run while other code changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct SymbolId(pub u64);

/// One parsed file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Unit {
    pub pointer_size: u8,
    /// Absolute paths. The first is the file itself.
    pub files: Vec<PathBuf>,
    /// What the file itself defines, and whatever that refers to.
    pub symbols: Vec<Symbol>,
    pub aliases: Vec<Alias>,
    /// A record that only the fields of others point at may be missing.
    pub records: BTreeMap<RecordId, Record>,
}

/// A symbol without a definition of its own that defines its name as another for `target`. Linking removes it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Alias {
    pub name: SymbolId,
    pub target: SymbolId,
}

/// All the units of a run. Every symbol that code or an initializer refers to is in `symbols`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Program {
    pub pointer_size: u8,
    pub files: Vec<PathBuf>,
    pub symbols: BTreeMap<SymbolId, Symbol>,
    pub records: BTreeMap<RecordId, Record>,
    /// The functions that the report lists, in source order.
    pub listed: Vec<SymbolId>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Symbol {
    /// The C name. A string literal is named by its quoted text, cut short.
    pub name: String,
    pub linkage: Linkage,
    /// Of the name, in the definition if there is one.
    pub span: Span,
    pub attributes: Attributes,
    pub definition: Definition,
    /// Defined by a library model. Never listed, and a trace stops at the call.
    pub is_model: bool,
    /// Whether that model is a user's.
    pub is_override: bool,
    /// Of a function that the source declares.
    pub prototype: Option<Prototype>,
    /// Declared with the name of a library function and another type, so that no built-in model stands for it.
    pub is_namesake: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Linkage {
    External,
    /// `weak`, tentative and `inline` definitions, which yield to an external one. In a program, a symbol that is weak
    /// and not defined is declared `weak` by every unit that uses it, so its address may be 0.
    Weak,
    Internal,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Definition {
    Function(Box<Function>),
    /// A function without a body.
    Declared,
    Global(Global),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Attributes {
    pub no_return: bool,
    /// `analyzer_noreturn`: it may well return, but no finding is to rest on that.
    pub is_fatal: bool,
    /// `malloc`: the result is null or a new block.
    pub allocates: bool,
    /// `alloc_size`: the arguments, from 0, whose product is the size of the result.
    pub allocation_size: Vec<u32>,
    /// `nonnull`: the arguments, from 0.
    pub non_null: Vec<u32>,
    /// `_Nullable`: the arguments, from 0.
    pub nullable: Vec<u32>,
    /// `returns_nonnull`, or a `_Nonnull` result.
    pub never_gives_null: bool,
    /// A `_Nullable` result.
    pub may_give_null: bool,
    /// `ownership_returns` or `malloc(deallocator)`: the caller must release the result.
    pub gives_ownership: bool,
    /// `malloc(deallocator)`: each function that does so, with its argument.
    pub deallocators: Vec<(Box<str>, u32)>,
    /// `ownership_takes`, or being such a function: the arguments that it releases.
    pub releases: Vec<u32>,
    /// `access` with a size.
    pub transfers: Vec<Transfer>,
    /// `format(printf)`: the format's argument, from 0, and the first that it prints.
    pub format: Option<(u32, u32)>,
    /// `const` or `pure`.
    pub writes_nothing: bool,
    /// `constructor`: runs before `main`.
    pub runs_at_start: bool,
    /// `destructor`: runs after it.
    pub runs_at_end: bool,
    /// A header of the C library declares it.
    pub is_c_library: bool,
    /// It is a model that callers get in place of the program's own definition.
    pub hides_definition: bool,
}

/// A function reads or writes as many elements behind one argument as another says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Transfer {
    pub pointer: u32,
    pub count: u32,
    /// In bytes.
    pub element: u64,
    pub writes: bool,
}

/// A global, a static local, a string literal or a constant that an initializer is copied from.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Global {
    /// `None` for an incomplete type, such as `extern char table[]`.
    pub size: Option<u64>,
    pub alignment: u32,
    /// Never written: `const` and not `volatile`, or a literal.
    pub is_constant: bool,
    pub declared: Type,
    pub is_defined: bool,
    /// `None` if it is only declared, or if its initializer could not be lowered.
    pub initializer: Option<Initializer>,
}

/// Bytes that neither list covers are 0. Each list is sorted by offset, and nothing overlaps.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Initializer {
    pub chunks: Vec<Chunk>,
    pub relocations: Vec<Relocation>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Chunk {
    pub offset: u64,
    pub bytes: Vec<u8>,
}

/// A pointer-sized word that holds the address of `symbol` plus `addend`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Relocation {
    pub offset: u64,
    pub symbol: SymbolId,
    pub addend: i64,
}

impl Definition {
    /// Calls `visit` on each mention of a symbol, in order.
    pub fn for_each_reference(&mut self, visit: &mut impl FnMut(&mut SymbolId)) {
        fn symbol_in(operand: &mut Operand) -> Option<&mut SymbolId> {
            if let Operand::Address(id) = operand { Some(id) } else { None }
        }
        match self {
            Self::Declared => {}
            Self::Global(global) => {
                let relocations = global.initializer.iter_mut().flat_map(|initializer| &mut initializer.relocations);
                relocations.for_each(|relocation| visit(&mut relocation.symbol));
            }
            Self::Function(function) => {
                for block in &mut function.blocks {
                    for instruction in block.statements.iter_mut().map(|statement| &mut statement.instruction) {
                        if let Instruction::Call(call) = instruction
                            && let Callee::Direct(id) = &mut call.callee
                        {
                            visit(id);
                        }
                        instruction
                            .for_each_operand_mut(|operand| symbol_in(operand).into_iter().for_each(&mut *visit));
                    }
                    block.terminator.operand_mut().and_then(symbol_in).into_iter().for_each(&mut *visit);
                }
            }
        }
    }
}

impl Symbol {
    pub fn function(&self) -> Option<&Function> {
        match &self.definition {
            Definition::Function(function) => Some(function),
            _ => None,
        }
    }

    pub fn function_mut(&mut self) -> Option<&mut Function> {
        match &mut self.definition {
            Definition::Function(function) => Some(function),
            _ => None,
        }
    }

    pub fn global(&self) -> Option<&Global> {
        match &self.definition {
            Definition::Global(global) => Some(global),
            _ => None,
        }
    }
}

impl Program {
    pub fn symbol(&self, id: SymbolId) -> &Symbol {
        &self.symbols[&id]
    }

    /// The models' `errno`, if the program uses it.
    pub fn errno(&self) -> Option<SymbolId> {
        self.symbols.iter().find(|(_, symbol)| symbol.is_model && symbol.name == "errno").map(|(&id, _)| id)
    }
}
