//! Tests of the executable, in one binary because linking is slow.

mod c_tests;
mod cache;
mod command_line;
mod configuration;
mod databases;
mod determinism;
mod documentation;
mod large_inputs;
mod layers;
mod page;
mod reports;
mod workers;
mod workspace;
