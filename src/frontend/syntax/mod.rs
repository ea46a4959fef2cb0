//! A definition as a tree in which every node says what it is.
//!
//! libclang's cursors leave much open: which clauses a `for` has, which of the children are only part of a type,
//! what an "unexposed" expression is. All of that is settled here, so that lowering only has C to think of.

mod entity;
mod expression;
mod generic;
mod printed;
mod reader;
mod size;
mod statement;
mod unexposed;
mod variable_length;

pub use entity::{Entity, Lifetime};
pub use expression::constant_bits;
pub use printed::AssemblyText;
pub use reader::{NESTING_LIMIT, read_function, read_initializer};

use super::clang::{Cursor, Infix};
use super::types::{Field, Type};

pub type Tree<'u> = &'u Node<'u>;

pub struct Node<'u> {
    pub kind: Kind<'u>,
    /// `void` for a statement.
    pub ty: Type<'u>,
    pub children: &'u [Tree<'u>],
    pub cursor: Cursor<'u>,
    pub contains: Contains,
}

/// What the node or one below it is.
#[derive(Clone, Copy, Default)]
pub struct Contains {
    pub label: bool,
    pub case: bool,
    pub literal: bool,
    pub statement: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(pub u32);

/// The children are listed in brackets.
#[derive(Clone, Copy)]
pub enum Kind<'u> {
    /// The bits of an integer or a float.
    Constant(u64),
    /// A float or complex constant whose bits are not known.
    Opaque,
    String,
    /// A variable or a function.
    Name(&'u Entity<'u>),
    /// [record, or pointer to it]
    Member(&'u Field<'u>),
    /// [pointer or vector, index]
    Subscript,
    Dereference,
    AddressOf,
    Negate,
    Complement,
    Not,
    /// `++` and `--`.
    Step {
        operator: Infix,
        is_postfix: bool,
    },
    Binary(Infix),
    /// [target, value]: a compound assignment.
    Update(Infix),
    /// [condition, then, otherwise]
    Conditional,
    /// [first, otherwise]: `first ?: otherwise`.
    Fallback,
    /// To the node's type.
    Convert,
    /// [callee, arguments...]
    Call,
    /// [operands...], in Clang's order: an atomic builtin that is no call.
    Atomic(&'u str),
    /// [list]
    NextArgument,
    /// [list]: a compound literal as an object.
    Literal,
    /// [initializers...]. Outside an initializer, a compound literal of which only the value is used.
    List,
    /// [initializer]
    Designated(&'u [Designator<'u>]),
    /// [block]
    StatementExpression,
    LabelAddress(Label),
    /// Of a type whose size is known only at run time.
    SizeOf(Type<'u>),
    /// [length]: sets the length of this variable-length array type.
    SetLength(Type<'u>),
    Unsupported(&'u str),

    /// [statements...], in a scope of their own.
    Block,
    /// [statements...]
    Sequence,
    /// [initializer, if any]
    Declaration(&'u Entity<'u>),
    /// [condition, then, otherwise]
    If,
    /// [start, condition, step, body]. `while` is one too.
    For,
    /// [body, condition]
    Do,
    /// [value, body]
    Switch,
    /// [low, high if it is a range]. Like the next two it only marks a place, and its statement follows it.
    Case,
    Default,
    Label(Label, &'u str),
    Goto(Label),
    /// [address]
    ComputedGoto,
    Break,
    Continue,
    /// [value, if any]
    Return,
    /// [outputs..., inputs...]
    Assembly(&'u AssemblyText<'u>),
}

#[derive(Clone, Copy)]
pub enum Designator<'u> {
    Field(Cursor<'u>),
    /// Both ends are included.
    Elements {
        first: u64,
        last: u64,
    },
}

pub struct Function<'u> {
    pub declaration: Cursor<'u>,
    pub parameters: Vec<&'u Entity<'u>>,
    /// Sets the lengths in the types of the parameters.
    pub lengths: Tree<'u>,
    pub body: Tree<'u>,
}

impl<'u> Node<'u> {
    /// Whether it designates an object or a function, rather than being a value.
    pub fn is_place(&self) -> bool {
        use Kind::{Dereference, Literal, Member, Name, String, Subscript};
        matches!(self.kind, String | Name(_) | Member(_) | Subscript | Dereference | Literal)
    }

    pub fn is_empty(&self) -> bool {
        matches!(self.kind, Kind::Sequence) && self.children.is_empty()
    }

    pub fn without_conversions(&'u self) -> Tree<'u> {
        let mut node = self;
        while let Kind::Convert = node.kind {
            node = node.children[0];
        }
        node
    }

    /// Visits the node and those below it, parents first.
    pub fn walk(&'u self, visit: &mut impl FnMut(Tree<'u>)) {
        visit(self);
        self.children.iter().for_each(|child| child.walk(visit));
    }
}
