//! Covers all paths by joining, folding and widening: round 2 of "Low-Level Bi-Abduction", §6.3.
//!
//! An attempt stops at its first obstacle. That may suggest a refinement, under which the next attempt starts again.

mod counters;
mod cycle;
mod exits;
mod guess;
mod loops;
mod merging;
mod prover;
mod recursion;
mod refinement;
mod settings;

pub use cycle::Outcomes;
pub use exits::{are_few, compact};
pub use guess::{hypothesis, lists};
pub use prover::{Attempt, Proof};
pub use refinement::prove;
pub use settings::Settings;
