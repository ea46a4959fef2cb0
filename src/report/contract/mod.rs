//! Contracts for people: in the names of the source, in the paper's notation, and as boxes and arrows.
//!
//! `prepare` rewrites a contract, `typing` finds the C types of its addresses and `names` names its variables.
//! With those, `wording` spells values, `clauses` formulas and `diagram` pictures.

mod clauses;
mod condition;
mod diagram;
pub mod dot;
pub mod entry;
mod expression;
mod layout;
mod linear;
mod names;
mod prepare;
mod raw;
#[cfg(test)]
mod tests;
pub mod text;
mod typing;
mod walk;
mod wording;

use serde::Serialize;

use self::diagram::{Diagram, Object};
use self::expression::{Precedence, Vocabulary};
use self::names::Names;
use self::raw::Notation;
use self::typing::Typing;
use self::wording::Wording;
use super::context::Context;
use super::reason;
use super::source::printable;
use crate::ir::Function;
use crate::results::{Contract, Formula, Outcome, Value};

const NO_RETURN: &str = "does not return";

#[derive(Debug, Serialize)]
pub struct ShownContract {
    requires: Heap,
    outcomes: Vec<ShownOutcome>,
}

#[derive(Debug, PartialEq, Serialize)]
struct Heap {
    clauses: Vec<String>,
    /// The whole formula in the paper's notation.
    raw: String,
    objects: Vec<Object>,
    /// The clauses that the objects do not show.
    conditions: Vec<String>,
}

#[derive(Debug, PartialEq, Serialize)]
#[serde(tag = "outcome", rename_all = "kebab-case")]
enum ShownOutcome {
    Returns { ensures: Heap },
    Stops { message: String },
    Fails { kind: &'static str, message: String },
    GivenUp { message: String },
}

impl ShownContract {
    pub fn new(context: &Context, function: &Function, original: &Contract) -> Self {
        let notation = Notation::new(context, function, original);
        let contract = prepare::prepare(context, function, original);
        let typing = Typing::new(context, function, &contract);
        let wording = Wording { names: Names::new(&typing, function, &contract), typing };
        let heap = |formula: &Formula, result: Option<&Value>, raw: String| {
            let returned = result.map(|result| wording.typed(result, &function.result_type).operand(Precedence::Sum));
            let returned = returned.filter(|value| *value != wording.names.result);
            let returned = returned.map(|value| format!("{} == {value}", wording.names.result));
            let facts = formula.facts.iter().map(|fact| wording.fact(fact));
            let clauses = clauses::clauses(&wording, formula).into_iter().chain(returned.clone());
            Heap {
                clauses: clauses.map(|clause| printable(&clause)).collect(),
                raw: printable(&raw),
                objects: Diagram::new(&wording, &contract, formula).objects(result.zip(Some(&function.result_type))),
                conditions: facts.chain(returned).map(|clause| printable(&clause)).collect(),
            }
        };
        let mut outcomes = Vec::new();
        for pair in contract.outcomes.iter().zip(&original.outcomes) {
            let outcome = match pair {
                (Outcome::Returns { ensures, result }, Outcome::Returns { ensures: raw, result: raw_result }) => {
                    let raw = notation.postcondition(raw, raw_result.as_ref());
                    ShownOutcome::Returns { ensures: heap(ensures, result.as_ref(), raw) }
                }
                (Outcome::Fails(kind, place), _) => {
                    let message =
                        format!("fails with {} at {}", reason::mishap(*kind), reason::whereabouts(context, *place));
                    ShownOutcome::Fails { kind: kind.name(), message: printable(&message) }
                }
                (Outcome::GivenUp(given_up), _) => ShownOutcome::GivenUp {
                    message: format!("unknown: Besom gave up at {}", reason::given_up(context, given_up)),
                },
                (Outcome::Aborts(place), _) => ShownOutcome::Stops {
                    message: printable(&format!(
                        "may abort: the assertion at {}",
                        reason::whereabouts(context, *place)
                    )),
                },
                _ => ShownOutcome::Stops { message: NO_RETURN.to_owned() },
            };
            if !outcomes.contains(&outcome) {
                outcomes.push(outcome);
            }
        }
        Self { requires: heap(&contract.requires, None, notation.precondition()), outcomes }
    }
}

impl ShownOutcome {
    /// The postcondition, or in words why there is none.
    fn postcondition(&self) -> Result<&Heap, &str> {
        match self {
            Self::Returns { ensures } => Ok(ensures),
            Self::Stops { message } | Self::Fails { message, .. } | Self::GivenUp { message } => Err(message),
        }
    }
}
