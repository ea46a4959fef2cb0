//! Runs statements on paths, and says what happened. What to do about it is up to a [`Strategy`].

mod allocation;
mod calls;
mod catalog;
mod contracts;
mod control;
mod effects;
mod environment;
mod frame;
mod harvest;
mod invocation;
mod library;
mod loop_shape;
mod machine;
mod plan;
mod primitive;
mod primitives;
mod start;
mod statements;
mod targets;
mod unseen;
mod walk;

pub use calls::{bind_parameters, release_arguments};
pub use catalog::Catalog;
pub use contracts::try_contracts;
pub use control::Jump;
pub use environment::{Availability, Environment};
pub use frame::{Frame, Key, Point};
pub use harvest::{Harvest, merge_given_up};
pub use invocation::{Invocation, Site};
pub use loop_shape::{Loop, TYPE_LIMITS};
pub use plan::Position;
pub use primitive::Primitive;
pub use start::Start;
pub use walk::{Strategy, Walk};
