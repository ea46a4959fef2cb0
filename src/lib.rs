//! Besom, a memory-safety analyzer for C.

mod ir;
mod options;
mod report;
mod results;
mod schedule;
