//! From one function to its contracts and faults ("Low-Level Bi-Abduction", §6): which passes it gets, and their budgets.

mod aliasing;
mod budget;
mod passes;

pub use passes::analyze;
