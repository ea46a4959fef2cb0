//! The low-level language ("Low-Level Bi-Abduction", §4).
//!
//! Values are little-endian byte sequences of 1 to 16 bytes, with no type but their size. Whatever has an
//! address (aggregates, variables under `&`) lives in a block, so fields and indexing are pointer arithmetic.
//! Everything here is owned data: nothing refers back to libclang.

mod code;
#[cfg(test)]
pub mod interpreter;
mod link;
mod operator;
mod print;
mod program;
mod prototype;
mod source;
#[cfg(test)]
pub mod testing;

pub use code::{
    Argument, ArgumentKind, Assembly, BasicBlock, BlockId, Call, Callee, Case, Expression, Function, Instruction,
    Operand, Statement, Terminator, Variable, VariableId,
};
pub use link::{Ambiguity, Linked, Role, link};
pub use operator::{BinaryOperator, Comparison, Conversion, UnaryOperator, sign_extend, truncate};
pub use print::Listing;
pub use program::{
    Alias, Attributes, Chunk, Definition, Global, Initializer, Linkage, Program, Relocation, Symbol, SymbolId,
    Transfer, Unit,
};
pub use prototype::{Class, Prototype};
pub use source::{Field, FileId, Record, RecordId, Site, SiteId, Span, Type};
