//! The join of what code without a body has done on two paths. What it did on one only, it may have done.

use super::Effort;
use super::join::{Attempt, ensure, pointers};
use crate::biabduction::{Clobber, Demand, Need, Outside, Precondition};
use crate::logic::{Base, Cell, Content, Object, Origin, Storage, Terms};

fn either(left: Option<Clobber>, right: Option<Clobber>) -> Option<Clobber> {
    let is_sure = left.zip(right).is_some_and(|(left, right)| left.is_sure && right.is_sure);
    left.or(right).map(|by| Clobber { is_sure, ..by })
}

fn either_of(terms: &Terms, left: &[(Base, Clobber)], right: &[(Base, Clobber)]) -> Vec<(Base, Clobber)> {
    let mut roots: Vec<Base> = right.iter().map(|entry| entry.0).filter(|&root| terms.is_rigid(root)).collect();
    roots.extend(left.iter().map(|entry| entry.0));
    roots.sort_unstable();
    roots.dedup();
    let of = |list: &[(Base, Clobber)], root| list.iter().find(|entry| entry.0 == root).map(|entry| entry.1);
    let joined = |root| if terms.is_rigid(root) { either(of(left, root), of(right, root)) } else { of(left, root) };
    roots.into_iter().filter_map(|root| Some((root, joined(root)?))).collect()
}

pub fn join_outside(terms: &Terms, left: &Outside, right: &Outside, effort: Effort) -> Attempt<Outside> {
    let outside = Outside {
        clobbered: either_of(terms, &left.clobbered, &right.clobbered),
        behind: either_of(terms, &left.behind, &right.behind),
        globals: std::array::from_fn(|level| either(left.globals[level], right.globals[level])),
        kept: left.kept.iter().copied().filter(|kept| right.kept.contains(kept)).collect(),
        has_lost_pointer: left.has_lost_pointer,
    };
    let is_sure = |entry: &&(Base, Clobber)| entry.1.is_sure && terms.is_rigid(entry.0);
    let certainties = |own: &Outside| {
        let globals = own.globals.iter().flatten().filter(|by| by.is_sure).count();
        own.clobbered.iter().chain(&own.behind).filter(is_sure).count() + globals + own.kept.len()
    };
    ensure(effort >= Effort::Layout || (outside == *left && certainties(right) == certainties(left)))?;
    Ok(Outside { has_lost_pointer: left.has_lost_pointer || right.has_lost_pointer, ..outside })
}

/// If one side has just been overwritten, the other with that as its doubt. It stands for both.
pub fn in_doubt(terms: &Terms, intact: &Object, overwritten: &Object) -> Option<Object> {
    let is_unseen = |object: &Object| matches!(object.background, Content::Unnamed(Origin::Assumed(_)));
    let Content::Unnamed(origin) = overwritten.background else { return None };
    // A later call would be taken to reach what such a link leads to, on both paths.
    let is_new_link =
        |cell: &Cell| cell.written && cell.content.term().is_some_and(|it| !pointers(terms, it.base).is_empty());
    let fits = is_unseen(overwritten)
        && !overwritten.cells().any(|cell| cell.written)
        && (overwritten.escaped || overwritten.storage != Storage::Heap)
        && intact.is_live()
        && intact.storage != Storage::Assumed
        && (!is_unseen(intact) || intact.cells().any(|cell| cell.written))
        && !intact.cells().any(is_new_link);
    fits.then(|| Object { doubt: intact.doubt.or(Some(origin)), ..intact.clone() })
}

/// Without the calls that are made again before any new one. A new one may keep memory that the others then reach.
fn without_repeats(calls: impl Iterator<Item = u32>) -> Vec<u32> {
    let (mut kept, mut newest) = (Vec::new(), 0);
    for call in calls {
        if !kept.contains(&call) {
            newest = kept.len();
        }
        if !kept[newest..].contains(&call) {
            kept.push(call);
        }
    }
    kept
}

/// Adds the calls that two paths have made since they parted. Returns whether that differs from the left path's. They
/// go after the demands, which is the safe order: a caller then finds every use unfit that one of them reaches.
pub fn add_calls(precondition: &mut Precondition, left: &[&Need], right: &[&Need]) -> bool {
    let call_of =
        |need: &&Need| if let Demand::Unseen { call, by, .. } = need.demand { Some((call, by)) } else { None };
    let [own, other] = [left, right].map(|needs| without_repeats(needs.iter().filter_map(call_of).map(|call| call.0)));
    let is_known = |call: &&u32| !own.contains(call) && precondition.has_just_called(**call, false);
    let other = &other[other.iter().take_while(is_known).count()..];
    let includes = |whole: &[u32], part: &[u32]| {
        let mut whole = whole.iter();
        part.iter().all(|call| whole.any(|own| own == call))
    };
    let order = match (includes(&own, other), includes(other, &own)) {
        (true, _) => own.clone(),
        (false, true) => other.to_vec(),
        (false, false) => without_repeats(own.iter().chain(other).copied()),
    };
    let of = |needs: &[&Need], name| {
        let calls = needs.iter().filter_map(call_of).filter(|call| call.0 == name);
        calls.fold(None, |earlier, call| Some(Clobber::then(earlier, call.1)))
    };
    let is_ordered = left.iter().skip_while(|need| call_of(need).is_none()).all(|it| it.demand.location().is_none());
    let mut differs = order != own || (!is_ordered && left != right);
    for (index, &call) in order.iter().enumerate() {
        let by = either(of(left, call), of(right, call)).expect("one of the paths has made it");
        differs |= Some(by) != of(left, call);
        let by = Clobber { is_sure: by.is_sure && !order[..index].contains(&call), ..by };
        let demand = Demand::Unseen { call, by, is_unproved: false };
        precondition.push(Need { demand, gate: None, exact: true, trail: None });
    }
    differs
}
