//! How one attempt at a proof goes about it.

use crate::abstraction::Pinned;

#[derive(Clone, Copy, PartialEq)]
pub struct Settings {
    pub steps: u64,
    /// The most states at one place.
    pub width: usize,
    /// Whether a callee without lists is run in place whenever that may tell more than its contracts.
    pub is_precise: bool,
    /// Whether contracts that speak of lists are applied.
    pub applies_lists: bool,
    pub pinned: Pinned,
    /// Whether the precondition may ask that counters neither overflow nor miss their bounds.
    pub bounds_counters: bool,
}
