//! Terms, pure facts and symbolic heaps ("Low-Level Bi-Abduction", §5).
//!
//! An atom stands for an integer. A form is a linear sum of atoms, and a term is a form modulo 2^width. So
//! `container_of` cancels by itself, equal addresses are equal ids, and a mask is a subtraction.

mod arithmetic;
mod bits;
mod facts;
mod heap;
mod origin;
mod range;
mod rewrite;
mod term;
mod trail;

pub use arithmetic::binary_range;
pub use facts::{Fact, Facts};
pub use heap::{
    Cell, Content, Family, Heap, Layout, Link, Object, Segment, Shape, Status, Storage, Text, Thing, Variant,
};
pub use origin::{Origin, RegionId, Traits};
pub use range::Range;
pub use rewrite::{Frozen, Rewriter};
pub use term::{Atom, Base, Form, Node, Parts, Sign, Term, Terms, Variable, collect};
pub use trail::Trail;
