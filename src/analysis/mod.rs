//! From one function to its contracts and faults ("Low-Level Bi-Abduction", §6): which passes it gets, and their budgets.

mod aliasing;
mod budget;
mod cover;
mod cycles;
mod passes;

pub use cycles::iterate;
pub use passes::analyze;
