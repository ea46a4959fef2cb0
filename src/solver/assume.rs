//! Adding a fact to a path condition, with what follows from it at once.

use super::{Answer, Knowledge};
use crate::limits;
use crate::logic::{Base, Fact, Facts, Form, Node, Range, Terms};

/// Returns false if the facts are now known to contradict each other.
#[must_use]
pub fn assume(terms: &Terms, facts: &mut Facts, fact: Fact) -> bool {
    let known = Knowledge { terms, facts };
    match known.decide(fact) {
        Answer::Yes => return true,
        Answer::No => return false,
        Answer::Unknown => {}
    }
    let fact = known.simplify_fact(fact);
    if let Some(holds) = fact.constant_truth() {
        return holds;
    }
    if fact.inside {
        return restrict(terms, facts, fact.base, fact.range, 0);
    }
    // With a hole at one end of the range, the rest is a range.
    let current = known.tight_range(fact.base.into());
    if fact.range.low <= current.low {
        restrict(terms, facts, fact.base, Range::at_least(fact.range.high + 1), 0)
    } else if fact.range.high >= current.high {
        restrict(terms, facts, fact.base, Range::at_most(fact.range.low - 1), 0)
    } else {
        facts.exclude(fact.base, fact.range);
        true
    }
}

fn restrict(terms: &Terms, facts: &mut Facts, base: Base, mut range: Range, depth: u32) -> bool {
    let current = Knowledge { terms, facts }.range(base.into());
    for hole in facts.holes(base) {
        if hole.contains(range.low.max(current.low)) {
            range.low = hole.high + 1;
        }
    }
    for hole in facts.holes(base).rev() {
        if hole.contains(range.high.min(current.high)) {
            range.high = hole.low - 1;
        }
    }
    let met = current.meet(range);
    if met.is_empty() || met == current {
        return !met.is_empty();
    }
    let possible = terms.intrinsic_range(base.into());
    let low = if range.low > possible.low { range.low } else { -Range::INFINITY };
    facts.record(terms, base, Range::new(low, if range.high < possible.high { range.high } else { Range::INFINITY }));
    let Some(atom) = terms.sole(base) else { return spread(terms, facts, base, met, depth) };
    let defined = match terms.node(atom) {
        Node::Test(fact) => assume(terms, facts, fact.if_true(met.low == 1)),
        Node::Bits { of, shift } => {
            let wanted = Range::new(met.low << shift, ((met.high + 1) << shift) - 1);
            let whole = Knowledge { terms, facts }.range(of.form());
            // The windows of 2^bits in which the operand can give these bits.
            let windows = whole.plus(wanted.times(-1)).divided(1 << of.bits);
            let hull = windows.times(1 << of.bits).plus(wanted);
            !windows.is_empty() && restrict_form(terms, facts, of.form(), hull, depth)
        }
        _ => true,
    };
    if !defined || depth >= limits::PROPAGATION_DEPTH {
        return defined;
    }
    let related: Vec<_> = facts
        .relations()
        .iter()
        .filter(|entry| terms.parts(entry.0).iter().any(|part| part.0 == atom))
        .copied()
        .collect();
    related.into_iter().all(|(base, range)| spread(terms, facts, base, range, depth + 1))
}

fn restrict_form(terms: &Terms, facts: &mut Facts, form: Form, range: Range, depth: u32) -> bool {
    let fact = terms.within(form, range);
    fact.constant_truth().unwrap_or_else(|| restrict(terms, facts, fact.base, fact.range, depth))
}

/// Bounds each atom of a relation by the ranges of the others.
fn spread(terms: &Terms, facts: &mut Facts, base: Base, range: Range, depth: u32) -> bool {
    let parts = terms.parts(base);
    parts.iter().all(|&(atom, times)| {
        let known = Knowledge { terms, facts };
        let others = parts.iter().filter(|part| part.0 != atom);
        let rest = others.fold(range, |rest, &(other, times)| rest.plus(known.atom_range(other).times(-times)));
        restrict(terms, facts, terms.own(atom), rest.divided(times), depth + 1)
    })
}
