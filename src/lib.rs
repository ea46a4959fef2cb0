//! Besom, a memory-safety analyzer for C.

mod ir;
mod options;
mod results;
mod schedule;
