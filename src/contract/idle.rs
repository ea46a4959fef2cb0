//! The values that a contract loads and that no outcome depends on. They are only read through, or handed on.
//!
//! A caller can meet the demands on them without telling apart the cases that their values would open.

use std::collections::BTreeSet;

use super::tree::{Exit, Fork, Tree};
use crate::biabduction::{Demand, Need, Purpose, UnseenCall};
use crate::logic::{Atom, Base, Range, Terms};
use crate::results::FaultKind;

/// The one pointer that the demand only looks at, with the value that it loads.
fn look(demand: Demand) -> Option<(Base, Option<Base>)> {
    match demand {
        Demand::Cell { at, value } if at.offset.value().is_some() => Some((at.root, Some(value.base))),
        Demand::Range { at, size, purpose: Purpose::Read } if at.offset.value().and(size.value()).is_some() => {
            Some((at.root, None))
        }
        Demand::Passed(pointer) | Demand::UnknownTarget { pointer, .. } => Some((pointer.base, None)),
        Demand::Assert(fact, FaultKind::NullDereference) if !fact.inside && fact.range == Range::point(0) => {
            Some((fact.base, None))
        }
        _ => None,
    }
}

/// All that the demand depends on.
fn operands(demand: Demand, unseen: &[UnseenCall]) -> Vec<Base> {
    let others = match demand {
        Demand::List { end, previous, .. } => previous.into_iter().chain([end]).map(|link| link.base).collect(),
        Demand::Format { arguments, .. } => vec![arguments.base],
        Demand::SameBlock(_, other) => vec![other],
        Demand::Inside { from, to } => vec![from.offset.base, to.root, to.offset.base],
        // What a call surely overwrites is taken on trust from then on, so it matters what that is.
        Demand::Unseen { call, by, .. } if by.is_sure => {
            let UnseenCall { roots, lent, .. } = &unseen[call as usize];
            roots.iter().copied().chain(lent.iter().map(|it| it.0)).collect()
        }
        _ => Vec::new(),
    };
    demand.bases().chain(others).collect()
}

/// Returns false if an exit speaks of lists.
fn gather<'f>(fork: &'f Fork, needs: &mut Vec<&'f Need>, used: &mut Vec<Base>) -> bool {
    needs.extend(&fork.needs);
    for (exit, lists) in &fork.exits {
        match exit {
            _ if !lists.is_empty() => return false,
            Exit::Returns(post) if !post.shapes.things.is_empty() => return false,
            Exit::Returns(post) => {
                used.extend(post.conditions.iter().map(|fact| fact.base).chain(post.result.map(|it| it.base)));
                used.extend(&post.kept);
                for (root, object) in &post.objects {
                    used.push(*root);
                    object.for_each_base(&mut |base| used.push(base));
                }
            }
            Exit::Fails { conditions, .. } => used.extend(conditions.iter().map(|fact| fact.base)),
            Exit::Stops(..) | Exit::GivenUp(_) | Exit::Unfit => {}
        }
    }
    fork.branches.iter().all(|branch| gather(branch, needs, used))
}

/// Sorted. `None` if the tree speaks of lists.
pub fn idle_values(terms: &Terms, root: &Fork, unseen: &[UnseenCall]) -> Option<Vec<Atom>> {
    let (mut needs, mut used, mut observed) = (Vec::new(), Vec::new(), BTreeSet::<Atom>::new());
    gather(root, &mut needs, &mut used).then_some(())?;
    loop {
        observed.extend(used.drain(..).flat_map(|base| terms.variables(base)));
        let is_idle = |value: Base| terms.sole(value).is_some_and(|atom| !observed.contains(&atom));
        let is_active = |need: &mut &Need| {
            !look(need.demand)
                .is_some_and(|(pointer, value)| terms.sole(pointer).is_some() && value.is_none_or(is_idle))
        };
        for need in needs.extract_if(.., is_active) {
            used.extend(operands(need.demand, unseen).into_iter().chain(need.gate.map(|gate| gate.base)));
        }
        if used.is_empty() {
            let values = needs.iter().filter_map(|need| terms.sole(look(need.demand)?.1?));
            return Some(values.collect::<BTreeSet<Atom>>().into_iter().collect());
        }
    }
}

impl Tree {
    /// Whether the need only looks, and no outcome depends on what it sees.
    pub(super) fn is_idle(&self, need: &Need) -> bool {
        let Some((idle, (pointer, value))) = self.idle.as_ref().zip(look(need.demand)) else { return false };
        matches!(self.terms.parts(pointer), [(_, 1)])
            && value.is_none_or(|value| idle.binary_search(&self.terms.parts(value)[0].0).is_ok())
    }
}
