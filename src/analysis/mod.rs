//! From one function to its contracts and faults ("Low-Level Bi-Abduction", §6).
//!
//! A search runs exact paths. It gives the findings, and is the proof too if it left nothing out. Otherwise it serves as
//! round 1, and a second pass covers all paths by abstraction.

mod apply;
mod calls;
mod cases;
mod catalog;
mod control;
mod display;
mod environment;
mod explorer;
mod faults;
mod formats;
mod frame;
mod guess;
mod leaks;
mod leaves;
mod loops;
mod merging;
mod passes;
mod path;
mod plan;
mod primitives;
mod recursion;
mod statements;
mod summary;
mod unknown;

pub use catalog::Catalog;
pub use environment::{Availability, Environment};
pub use faults::identity;
pub use passes::{analyze, given_up};
pub use summary::Summary;
