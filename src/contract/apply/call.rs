//! What goes into the application of a contract, and what comes out.

use crate::biabduction::{Context, ListGuess, Outcome, Refusal, State};
use crate::ir::SymbolId;
use crate::logic::{Base, RegionId, Term};
use crate::path::{Halt, Returned, Tester};
use crate::results::Misfit;

pub struct Call<'c> {
    pub callee: SymbolId,
    /// The variadic ones are packed into one.
    pub arguments: &'c [Term],
    /// The caller's own variadic arguments, if it has any.
    pub variadic: Option<Base>,
    /// Whose frame makes the call.
    pub tester: Tester,
    /// How many paths the caller keeps at one place.
    pub width: usize,
    pub wanted: Wanted,
    /// Meets the demand that the arguments fit the format, and that the output is short.
    pub fits_format: fn(&Context, &mut State, Term, Term, bool) -> Outcome<bool>,
}

pub struct Applied {
    pub returned: Returned,
    pub halts: Vec<Halt>,
    /// Why no path came back, if the callee may well return.
    pub stuck: Option<Stuck>,
    /// Whether it has reached a place where the callee was given up.
    pub is_given_up: bool,
    /// Why some outcomes are missing, for a caller that takes any.
    pub misfit: Option<Misfit>,
}

/// Which outcomes the caller can use.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    Proved,
    /// Also those of paths that went on after being given up.
    All,
    /// The same, and it does without those that do not fit.
    Any,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Stuck {
    /// The tree is a sample, or the callee was given up.
    Incomplete,
    /// All exits are shut: the arguments make a loop endless, or the state is contradictory.
    Shut,
}

#[derive(Debug)]
pub struct Unfit {
    pub why: Misfit,
    /// A list of the caller's precondition that would have served.
    pub lacks: Option<Box<(RegionId, ListGuess)>>,
}

impl From<Refusal> for Unfit {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Interrupt(_) => Misfit::Demand.into(),
            Refusal::Misfit(why) => why.into(),
            Refusal::Lacks(region, guess) => Self { why: Misfit::List, lacks: Some(Box::new((region, guess))) },
        }
    }
}

impl From<Misfit> for Unfit {
    fn from(why: Misfit) -> Self {
        Self { why, lacks: None }
    }
}
