//! Tests of the executable, in one binary because linking is slow.

mod c_tests;
mod cache;
mod command_line;
mod compatibility;
mod configuration;
mod database_oracle;
mod databases;
mod determinism;
mod documentation;
mod flags;
mod import_cycles;
mod installation;
mod large_inputs;
mod layers;
mod page;
mod reports;
mod repository;
mod workers;
mod workspace;
