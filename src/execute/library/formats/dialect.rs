//! Whose format it is, and which way the data goes.

use crate::logic::Term;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Print,
    Scan,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Standard,
    Kernel,
    /// The format is a wide string.
    Wide,
}

impl Dialect {
    pub fn of(number: Option<&Term>) -> Self {
        match number.and_then(|number| number.value()) {
            Some(1) => Self::Kernel,
            Some(2) => Self::Wide,
            _ => Self::Standard,
        }
    }
}

/// The size of `wchar_t`. The models of wide functions exist only where it is this.
pub const WIDE: i128 = 4;
