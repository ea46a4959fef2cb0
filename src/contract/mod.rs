//! Contracts ("Low-Level Bi-Abduction", §6.1): what callers get of a function, and how it is applied and shown.

mod apply;
pub mod cases;
pub mod display;
mod export;
mod export_lists;
mod idle;
mod shapes;
mod summary;
mod tree;

pub use apply::{Applied, Call, Stuck, Unfit, Wanted, apply};
pub use export::export;
pub use summary::{Alarms, Summary};
pub use tree::{Coverage, Tree};
