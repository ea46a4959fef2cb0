//! Makes states few and finite: forgets what no longer matters, folds lists, joins states and widens numbers
//! ("Low-Level Bi-Abduction", §6.3 and §8.1).
//!
//! Covering is the join that changes nothing, so entailment and abstraction are one walk over two heaps.

mod cells;
mod fold;
mod join;
mod literals;
mod numbers;
mod outside;
mod ownership;
mod shapes;
mod states;
#[cfg(test)]
mod tests;
mod tidy;

pub use fold::{Pinned, are_alike, fold};
pub use literals::blur_literals;
pub use ownership::{Occurrences, Owner, describe, link_at};
pub use shapes::add_variant;
pub use states::{Joined, Pair, join, signature};
pub use tidy::{forget_assumed_links, sweep, tidy};

/// How much a join may forget.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    /// Only numbers, and the length of lists.
    Numbers,
    /// Also offsets, sizes, and which of the caller's objects were looked at.
    Layout,
    /// Also pointers that hold no block of the function's.
    Pointers,
}

#[derive(Clone, Copy)]
pub struct Policy<'a> {
    pub effort: Effort,
    /// At a loop head: the constants at which a growing bound may stop, ascending.
    pub widening: Option<&'a [i128]>,
    /// Whether bounds on entry values are widened too. In a recursion they grow with the depth.
    pub widens_entry: bool,
    /// The right state came from the left one and will be derived again, so it need not be covered. Its numbers
    /// show how to generalize, and its first few array cells stay out of the precondition.
    pub is_hint: bool,
}

impl Policy<'_> {
    pub fn merging(effort: Effort) -> Self {
        Self { effort, widening: None, widens_entry: false, is_hint: false }
    }
}
