//! The union of node shapes: the paper's `Λ ⊨ Λ'`, with a generalization where it does not hold.

use super::join::{Joiner, Mismatch, Side};
use super::{Effort, Policy};
use crate::biabduction::Context;
use crate::limits;
use crate::logic::{Facts, Shape, Variant};

/// Makes the shape cover the variant, and tells whether it had to change. `facts` are about shared variables.
pub fn add_variant(context: &Context, facts: &Facts, shape: &mut Shape, variant: &Variant) -> Option<bool> {
    if shape.variants.contains(variant) {
        return Some(false);
    }
    let mut merged = None;
    for (index, known) in shape.variants.iter().enumerate() {
        match merge(context, facts, known, variant) {
            Ok(None) => return Some(false),
            Ok(Some(wider)) => drop(merged.get_or_insert((index, wider))),
            Err(Mismatch::Reversed) if merged.is_none() => {
                merged =
                    merge(context, facts, variant, known).ok().map(|wider| (index, wider.unwrap_or(variant.clone())));
            }
            Err(_) => {}
        }
    }
    match merged {
        Some((index, wider)) => shape.variants[index] = wider,
        None if shape.variants.len() < limits::VARIANTS => shape.variants.push(variant.clone()),
        None => return None,
    }
    Some(true)
}

/// `None` if `left` covers `right` as it is.
fn merge(context: &Context, shared: &Facts, left: &Variant, right: &Variant) -> Result<Option<Variant>, Mismatch> {
    let terms = context.terms;
    let with_own = |variant: &Variant| {
        let mut facts = shared.clone();
        for fact in &variant.facts {
            match fact.inside {
                true => facts.record(terms, fact.base, fact.range),
                false => facts.exclude(fact.base, fact.range),
            }
        }
        facts
    };
    let (left_facts, right_facts) = (with_own(left), with_own(right));
    let root = |variant: &Variant| terms.pointer(terms.own(variant.root));
    let side = |variant, facts| Side::of_variant(variant, facts);
    let policy = Policy { effort: Effort::Numbers, widening: Some(&[0]), widens_entry: false, is_hint: false };
    let mut joiner = Joiner::new(context, side(left, &left_facts), side(right, &right_facts), policy);
    let joined = joiner.run(&[(root(left), root(right))])?;
    if !joiner.changed {
        return Ok(None);
    }
    let bound: Vec<_> = left.bound.iter().copied().chain(joiner.numbers.fresh_variables()).collect();
    let facts = joined.facts.iter().filter(|fact| terms.variables(fact.base).iter().all(|atom| bound.contains(atom)));
    Ok(Some(Variant { root: left.root, facts: facts.collect(), heap: joined.heap, bound }))
}
