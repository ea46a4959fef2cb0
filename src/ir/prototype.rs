//! The types of a function's parameters and result, in as much detail as tells two functions of one name apart.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Class {
    Void,
    /// With its size.
    Integer(u8),
    Float,
    Pointer,
    Record,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Prototype {
    pub result: Class,
    /// `None` for an old-style declaration, which does not list them.
    pub parameters: Option<Vec<Class>>,
    pub is_variadic: bool,
}
