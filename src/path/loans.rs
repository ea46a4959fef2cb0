//! Blocks that code without a body has only been shown, or has made. A proof takes it to keep them, and a search need not.

use super::path::Path;
use crate::biabduction::Context;
use crate::ir::ArgumentKind;
use crate::logic::{Atom, Base, Object, Origin, Storage};
use crate::results::{Assumption, Place};

#[derive(Clone, Copy, PartialEq)]
pub struct Loan {
    pub root: Base,
    pub to: Assumption,
    pub at: Place,
    /// Whether it went as a pointer to `const`.
    pub is_constant: bool,
}

/// A pointer that such code has given to the analyzed function, and that has stayed in its variables.
#[derive(Clone)]
pub struct Handle {
    pub atom: Atom,
    pub made: Place,
    pub passed: Vec<(Place, Assumption)>,
    pub released: Option<Place>,
}

/// Notes the loans of a call that is about to be made. Returns the blocks that will be no more than lent after it.
/// `handed` is all that the code gets at.
pub fn note(
    context: &Context,
    path: &mut Path,
    arguments: &[(Base, ArgumentKind)],
    handed: &[Base],
    origin: Origin,
) -> Vec<Base> {
    let (terms, state) = (context.terms, &path.state);
    let is_ours =
        |root: &Base| state.heap.object(*root).is_some_and(|it| it.can_leak() || (it.is_lent && it.is_live()));
    let mut direct: Vec<_> = arguments
        .iter()
        .filter_map(|&(value, kind)| Some((state.root_of(terms, value).filter(is_ours)?, kind)))
        .collect();
    // A local record only carries arguments.
    let is_local = |root: &Base| state.heap.object(*root).is_some_and(|it| it.storage == Storage::Stack);
    let seen = state.reach(terms, handed.iter().copied().chain(arguments.iter().map(|it| it.0)));
    let carried = seen.iter().copied().filter(is_local).flat_map(|holder| state.object(holder).values());
    let carried = carried.filter_map(|value| state.root_of(terms, value.base).filter(is_ours));
    direct.extend(carried.map(|root| (root, ArgumentKind::Pointer)));
    let earlier = handed.iter().copied().filter(|&root| state.heap.object(root).is_some_and(|it| it.is_lent));
    let mut lent: Vec<Base> = direct.iter().map(|it| it.0).chain(earlier).collect();
    let Origin::Assumed(to) = origin else { return Vec::new() };
    if lent.is_empty() {
        return lent;
    }
    for holder in seen.into_iter().filter(|holder| !is_local(holder)) {
        for value in state.heap.object(holder).into_iter().flat_map(Object::values) {
            lent.retain(|&root| root == holder || state.root_of(terms, value.base) != Some(root));
        }
    }
    for (root, kind) in direct {
        let loan = Loan { root, to, at: context.place(), is_constant: kind == ArgumentKind::PointerToConstant };
        if !path.history.loans.contains(&loan) {
            path.history.loans.push(loan);
        }
    }
    lent
}
