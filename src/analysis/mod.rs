//! From one function to its contracts and faults ("Low-Level Bi-Abduction", §6).
//!
//! A search runs exact paths. It gives the findings, and is the proof too if it left nothing out. Otherwise it serves as
//! round 1, and a second pass covers all paths by abstraction.

mod aids;
mod aliasing;
mod allocation;
mod apply;
mod budget;
mod calls;
mod cases;
mod catalog;
mod control;
mod counters;
mod display;
mod environment;
mod explorer;
mod faults;
mod formats;
mod frame;
mod guess;
mod guide;
mod guided;
mod latent;
mod leaks;
mod leaves;
mod loop_shape;
mod loops;
mod merging;
mod options;
mod passes;
mod path;
mod plan;
mod primitives;
mod recursion;
mod runner;
mod statements;
mod summary;
mod text;
mod unknown;

pub use catalog::Catalog;
pub use environment::{Availability, Environment};
pub use faults::identity;
pub use passes::analyze;
pub use summary::Summary;
