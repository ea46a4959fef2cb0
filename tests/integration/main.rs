//! Tests of the executable, in one binary because linking is slow.

mod cache;
mod command_line;
mod configuration;
mod databases;
mod documentation;
mod layers;
mod workers;
mod workspace;
