//! Rewrites a contract into an equivalent one that reads better.

use rustc_hash::{FxHashMap, FxHashSet};

use super::linear::{Linear, offset_by};
use super::typing::Typing;
use super::walk::Rewrite;
use crate::ir::{Comparison, Function};
use crate::report::context::Context;
use crate::results::{Contract, Fact, Outcome, Value};

pub fn prepare(context: &Context, function: &Function, contract: &Contract) -> Contract {
    let mut contract = contract.clone();
    put_in_zeros(&mut contract);
    separate_outcomes(&mut contract);
    point_at_containers(context, function, &mut contract);
    for outcome in &mut contract.outcomes {
        if let Outcome::Returns { ensures, .. } = outcome {
            let required: Vec<_> = contract.requires.cells.iter().map(|cell| Linear::of(&cell.address)).collect();
            ensures.cells.sort_by_cached_key(|cell| {
                let address = Linear::of(&cell.address);
                required.iter().position(|required| *required == address).unwrap_or(required.len())
            });
            ensures.facts.retain(|fact| !contract.requires.facts.contains(fact));
        }
    }
    contract
}

/// `p->next ↦ NULL` for `p->next ↦ n  *  n == NULL`, so that no arrow is drawn from a null pointer.
fn put_in_zeros(contract: &mut Contract) {
    let mut zeros = Vec::new();
    contract.requires.facts.retain(|fact| {
        let Fact { comparison: Comparison::Equal, left: Value::Logical(id), right: Value::Constant(0) } = fact else {
            return true;
        };
        zeros.push(Value::Logical(*id));
        false
    });
    contract.rewrite(&mut |variable| {
        if zeros.contains(variable) {
            *variable = Value::Constant(0);
        }
    });
}

/// Gives each outcome its own existential variables, since they may differ in type.
fn separate_outcomes(contract: &mut Contract) {
    let universal: FxHashSet<_> = contract.requires.logicals().into_iter().collect();
    let mut unused = (0..).filter(|id| !universal.contains(id));
    for outcome in &mut contract.outcomes {
        let mut renamed = FxHashMap::default();
        outcome.rewrite(&mut |variable| match variable {
            Value::Logical(id) if !universal.contains(id) => {
                *id = *renamed.entry(*id).or_insert_with(|| unused.next().expect("fewer than 2^32 variables"));
            }
            _ => {}
        });
    }
}

/// Lets a variable that points into a record stand for the record: `job->id` and `&job->link` read better than
/// `container_of(n, struct job, link)->id` and `n`.
pub fn point_at_containers(context: &Context, function: &Function, contract: &mut Contract) {
    let typing = Typing::new(context, function, contract);
    contract.rewrite(&mut |variable| {
        if let (Value::Logical(_), Some(container)) = (&*variable, typing.container(variable))
            && container.start < 0
        {
            *variable = offset_by(variable, -container.start);
        }
    });
}
