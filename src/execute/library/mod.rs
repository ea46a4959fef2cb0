//! The primitives that need one path and no frame.

pub mod aids;
mod call;
pub mod formats;
mod options;
pub mod text;

pub use call::{Arguments, Call, between, known_text};
