//! A state together with how it came about, and the splitting of one into the cases that the rules ask for.

mod circumstances;
mod descriptors;
mod estimates;
mod history;
pub mod leaks;
pub mod loans;
#[expect(clippy::module_inception, reason = "the layer is named after its main type")]
mod path;
mod splitter;
pub mod unseen;

pub use circumstances::{Latency, NullTest};
pub use descriptors::Handling;
pub use estimates::Question;
pub use history::{Copied, Failure, Reliance, Symptom};
pub use loans::{Handle, Loan};
pub use path::{Ending, Leaf, Path, Returned, Stop, Tester};
pub use splitter::{Halt, Splitter};
