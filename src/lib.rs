//! Besom, a memory-safety analyzer for C.

mod frontend;
mod ir;
mod options;
mod report;
mod results;
mod schedule;
