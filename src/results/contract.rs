//! Contracts as trees, for display ("Low-Level Bi-Abduction", §5 and §6.1).

use serde::{Deserialize, Serialize};

use super::{FaultKind, Obstacle, Place};
use crate::ir::{BinaryOperator, Comparison, SymbolId, UnaryOperator};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Contract {
    /// Cells stand in the order in which the function first needs them.
    pub requires: Formula,
    /// Every run from the precondition ends in one of these, or does not end.
    pub outcomes: Vec<Outcome>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Outcome {
    Returns {
        ensures: Formula,
        result: Option<Value>,
    },
    /// `exit`, `abort` or another function that does not return.
    Stops,
    /// An assertion that could be neither shown nor refuted fails.
    Aborts(Place),
    Fails(FaultKind, Place),
    GivenUp(Obstacle),
}

/// A symbolic heap.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Formula {
    pub cells: Vec<Cell>,
    pub segments: Vec<Segment>,
    pub blocks: Vec<Block>,
    pub facts: Vec<Fact>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Value {
    /// Read in two's complement.
    Constant(i128),
    /// The parameter at this index, on entry.
    Parameter(u32),
    /// A logical variable. It is existential unless it occurs in the precondition.
    Logical(u32),
    Address(SymbolId),
    /// The sum of the products and the constant.
    Sum(Vec<(i128, Value)>, i128),
    /// The number made of the value's lowest bits; with these, masks and tags are sums.
    LowBits(Box<Value>, u32),
    /// The value's lowest bits, read in two's complement.
    SignExtended(Box<Value>, u32),
    Unary(UnaryOperator, Box<Value>),
    Binary(BinaryOperator, Box<Value>, Box<Value>),
    /// 1 if the fact holds, else 0.
    Test(Box<Fact>),
    /// How many bytes `printf` makes of this format and the arguments that come with it.
    PrintedLength(Box<Value>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Fact {
    pub comparison: Comparison,
    pub left: Value,
    pub right: Value,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cell {
    pub address: Value,
    /// In bytes.
    pub size: Value,
    pub content: Content,
    /// A statement that accesses the cell, whose site may name the record.
    pub accessed_at: Option<Place>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Content {
    Value(Value),
    /// Each byte has this value.
    Repeated(Value),
    Unknown,
    Unwritten,
    /// Bytes that are not 0, then a 0.
    String,
}

/// A whole block on the heap.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Block {
    pub base: Value,
    pub state: BlockState,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum BlockState {
    /// Live, with its size if that is known.
    Allocated {
        size: Option<Value>,
        at: Option<Place>,
    },
    Freed,
}

/// A list of nodes of one shape.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Segment {
    /// The link that leads to the first node.
    pub from: Value,
    /// The link in the last node; equal to `from` if there is none.
    pub to: Value,
    /// Of a doubly linked list: the back link in the first node, and the back link that leads to the last.
    pub back: Option<(Value, Value)>,
    pub minimum_length: u32,
    /// The offset of the forward link from the address that links point at.
    pub link_offset: i64,
    /// The same for the back link.
    pub back_offset: Option<i64>,
    /// A statement that accesses the forward link, or allocates a node.
    pub named_at: Option<Place>,
    /// The logical variable that stands for the address of a node in `node`.
    pub node_address: u32,
    /// One node without its links, and what it owns.
    pub node: Formula,
}
