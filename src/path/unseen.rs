//! Code without a body. It may overwrite and keep what it can reach, frees nothing, and is listed as an assumption.

use rustc_hash::FxHashSet;

use super::loans;
use super::path::Path;
use crate::biabduction::{Clobber, Context, Demand, Part, Purpose, State, UnseenCall, may_point, replace_fixed};
use crate::effects::Reach;
use crate::ir::{ArgumentKind, SymbolId};
use crate::limits;
use crate::logic::{Base, Cell, Content, Form, Object, Origin, Range, Storage, Term, Terms, Thing, Traits};
use crate::results::{PointerLoss, Reason};

pub fn is_within(context: &Context, reach: Reach, global: SymbolId) -> bool {
    context.globals.block(global).is_some_and(|block| block.exposure <= reach)
}

/// Hands the arguments to code whose writes have the given origin.
pub fn hand_over(context: &Context, path: &mut Path, arguments: &[(Term, ArgumentKind)], origin: Origin, reach: Reach) {
    let arguments: Vec<_> = arguments.iter().map(|&(value, kind)| (value.base, kind)).collect();
    call(context, path, &arguments, Clobber { origin, is_sure: true }, reach);
}

/// Overwrites all that the values and the globals lead to.
pub fn overwrite(context: &Context, path: &mut Path, values: Vec<Base>, origin: Origin, reach: Reach) {
    let arguments: Vec<_> = values.into_iter().map(|value| (value, ArgumentKind::Pointer)).collect();
    call(context, path, &arguments, Clobber { origin, is_sure: true }, reach);
}

/// What an argument lets the code overwrite.
pub fn writable(context: &Context, state: &State, value: Base, kind: ArgumentKind) -> Vec<Base> {
    let terms = context.terms;
    match kind {
        ArgumentKind::Pointer => vec![value],
        ArgumentKind::Scalar => Vec::from_iter(terms.sole(value).filter(|&atom| terms.is_pointer(atom)).map(|_| value)),
        // `const` protects the object that is pointed at, and not what that points at.
        ArgumentKind::PointerToConstant => {
            let Some(root) = state.root_of(terms, value) else { return Vec::new() };
            let behind = state.heap.object(root).into_iter().flat_map(Object::values).map(|value| value.base);
            behind
                .chain(initial_links(context, root))
                .filter(|&base| state.root_of(terms, base) != Some(root))
                .collect()
        }
    }
}

/// An argument of which only a caller can tell what it leads to.
fn lent(context: &Context, state: &State, value: Base, kind: ArgumentKind) -> Option<Base> {
    let terms = context.terms;
    match kind {
        ArgumentKind::Pointer => None,
        ArgumentKind::Scalar => {
            terms.sole(value).filter(|&atom| !terms.is_pointer(atom) && may_point(terms, atom)).map(|_| value)
        }
        ArgumentKind::PointerToConstant => state.root_of(terms, value).filter(|&root| {
            let is_variable =
                || state.untouched(context, root).is_some_and(|object| !context.is_constant(object.storage));
            terms.is_rigid(root) && (terms.traits(root).has(Traits::ENTRY) || is_variable())
        }),
    }
}

/// What a global's initializer points at, which the state need not have read.
pub fn initial_links(context: &Context, root: Base) -> impl Iterator<Item = Base> {
    let is_initial = |&symbol: &SymbolId| context.globals.block(symbol).is_some_and(|block| block.is_initial);
    let relocations = context.symbol_at(root).filter(is_initial).map(|symbol| context.globals.relocations(symbol));
    relocations.into_iter().flatten().map(|relocation| context.address_of(relocation.symbol).base)
}

/// The roots that the values lead to, through initializers too.
fn reachable(context: &Context, state: &State, mut values: Vec<Base>) -> Vec<Base> {
    loop {
        let reached = state.reach(context.terms, values.iter().copied());
        let (count, mut known) = (values.len(), reached.iter().copied().collect::<FxHashSet<Base>>());
        values.extend(reached.iter().flat_map(|&root| initial_links(context, root)).filter(|&link| known.insert(link)));
        if values.len() == count {
            return reached;
        }
    }
}

/// Whether a value that was not kept is among the values, or in the memory that they reach.
fn meets_forgotten(context: &Context, state: &State, values: &[Base], reached: &[Base]) -> bool {
    let terms = context.terms;
    let is_wide = |size: Form| size.value().is_none_or(|size| size >= terms.pointer_bytes());
    let is_forgotten = |base: Base| {
        let is_address = |atom| {
            terms.origin(atom) == Some(Origin::Abstract) && terms.intrinsic(atom) == Range::unsigned(terms.pointer_bits)
        };
        terms.parts(base).iter().any(|&(atom, times)| times == 1 && is_address(atom))
    };
    let holds_one = |object: &Object| {
        object.background == Content::ABSTRACT
            || object.cells().any(|cell| is_wide(cell.size) && cell.content == Content::ABSTRACT)
            || object.values().any(|value| is_forgotten(value.base))
    };
    let mut objects = reached.iter().filter_map(|&root| state.heap.object(root));
    values.iter().copied().any(is_forgotten)
        || objects.any(|object| object.is_live() && !object.is_given_text() && holds_one(object))
}

/// The roots that code can get at without being handed them.
pub fn ambient_roots(context: &Context, state: &State, reach: Reach) -> Vec<Base> {
    let is_reached = |object: &Object| match object.storage {
        Storage::Global(symbol) => is_within(context, reach, symbol),
        // Earlier code without a body has overwritten it, and may have kept it.
        _ => {
            !object.is_open()
                && object.born.is_some()
                && matches!(object.background, Content::Unnamed(Origin::Assumed(_)))
                && (object.escaped || object.storage == Storage::Stack)
        }
    };
    state
        .heap
        .objects()
        .filter(|(_, object)| reach > Reach::Arguments && is_reached(object))
        .map(|(root, _)| root)
        .collect()
}

/// What the caller's links lead to from these roots. The state may have forgotten a link, and code that has overwritten
/// one may have left it as it was, so only the function's own write cuts it. Callers rely on this.
fn behind_entry_links(context: &Context, state: &State, reached: &[Base], reach: Reach) -> Vec<Base> {
    let (terms, mut links, mut written) = (context.terms, Vec::new(), Vec::new());
    for need in state.precondition.latest_first() {
        match need.demand {
            Demand::Cell { at, value } if value.bits == terms.pointer_bits => links.push((at, value)),
            Demand::Range { at, size, purpose: Purpose::Write } if size.value().is_some_and(|size| size > 0) => {
                written.extend(need.gate.is_none().then_some(at));
            }
            _ => {}
        }
    }
    let solved = |value: Term| state.as_solved(terms, value).base;
    let links = links.into_iter().rev().filter(|link| !written.contains(&link.0));
    let mut links: Vec<_> = links.map(|(at, value)| (solved(terms.pointer(at.root)), solved(value))).collect();
    let (mut known, mut found) = (reached.iter().copied().collect::<FxHashSet<Base>>(), Vec::new());
    loop {
        let is_reached = |root| {
            known.contains(&root) || context.symbol_at(root).is_some_and(|symbol| is_within(context, reach, symbol))
        };
        let next = links.extract_if(.., |link| is_reached(link.0)).map(|link| link.1);
        let next: Vec<Base> = next.filter(|root| *root != Base::EMPTY && !known.contains(root)).collect();
        if next.is_empty() {
            return found;
        }
        found.extend(state.reach(terms, next.iter().copied()).into_iter().chain(next).filter(|&it| known.insert(it)));
    }
}

/// Runs the code. Returns the roots that it reaches.
pub fn call(
    context: &Context,
    path: &mut Path,
    arguments: &[(Base, ArgumentKind)],
    by: Clobber,
    mut reach: Reach,
) -> Vec<Base> {
    let (terms, state) = (context.terms, &mut path.state);
    let global = |root: Base| context.symbol_at(root).map(|symbol| context.globals.block(symbol));
    let values: Vec<Base> = arguments.iter().flat_map(|&(value, kind)| writable(context, state, value, kind)).collect();
    let lent: Vec<_> =
        arguments.iter().filter_map(|&(value, kind)| Some((lent(context, state, value, kind)?, kind))).collect();
    let mut handed = reachable(context, state, values.clone());
    // These may be called at any time.
    let functions: Vec<_> = handed.iter().filter(|&&root| matches!(global(root), Some(None))).collect();
    path.history.handed.extend(functions.iter().filter_map(|&&root| context.symbol_at(root)));
    if !functions.is_empty() && reach == Reach::Library {
        reach = Reach::ExposedGlobals;
    }
    let constants =
        arguments.iter().filter(|argument| argument.1 == ArgumentKind::PointerToConstant).map(|argument| argument.0);
    let given: Vec<Base> = values.iter().copied().chain(constants.clone()).collect();
    let seen = || handed.iter().copied().chain(constants.clone()).collect::<Vec<_>>();
    if state.outside.has_lost_pointer && meets_forgotten(context, state, &given, &seen()) {
        state.concede(Reason::Pointer(PointerLoss::Handed));
    }
    for region in
        constants.clone().filter_map(|value| state.region_of(terms, state.root_of(terms, value)?)).collect::<Vec<_>>()
    {
        state.learn_of(context, region, Part::Handed);
    }
    handed.extend(ambient_roots(context, state, reach));
    if by.is_sure {
        let lent = loans::note(context, path, arguments, &handed, by.origin);
        path.state.escape(terms, handed.iter().copied().chain(constants));
        lent.into_iter().for_each(|root| path.state.object_mut(root).is_lent = true);
    }
    let state = &mut path.state;
    state.outside.clobber_within(reach, by);
    lent.iter()
        .filter(|it| it.1 == ArgumentKind::PointerToConstant)
        .for_each(|it| state.outside.clobber_behind(it.0, by));
    let mut reached = state.reach(terms, handed);
    let behind = behind_entry_links(context, state, &reached, reach);
    let (behind, unread): (Vec<_>, Vec<_>) = behind.into_iter().partition(|&root| state.heap.contains(root));
    reached.extend(behind);
    unread.into_iter().filter(|&root| terms.is_rigid(root)).for_each(|root| state.outside.clobber(root, by));
    reached.retain(|&root| global(root).is_none_or(|block| block.is_some_and(|block| !block.is_constant)));
    let is_ambient = |root| context.symbol_at(root).is_some_and(|symbol| is_within(context, reach, symbol));
    let mut roots: Vec<Base> =
        reached.iter().copied().filter(|&root| terms.is_rigid(root) && !is_ambient(root)).collect();
    roots.sort_unstable();
    state.log_unseen(context, UnseenCall { roots, lent, reach }, by, path.history.is_unproved);
    reached.iter().for_each(|&root| overwrite_root(context, path, root, by));
    reached
}

/// Overwrites some bytes of an object that has only fixed cells.
pub fn overwrite_field(context: &Context, path: &mut Path, root: Base, (offset, size): (Form, Form), origin: Origin) {
    let (terms, state) = (context.terms, &mut path.state);
    let old = state.object(root).value_at(offset.constant).filter(|old| old.bytes() == size.constant);
    let content = match old.filter(|&old| is_informative(context, state, state.object(root), old)) {
        Some(old) if path.history.overwritten.len() < limits::OVERWRITTEN_VALUES => {
            let atom = terms.any(origin, old.bits);
            path.history.overwritten.push((atom, old));
            Content::Value(terms.atom_term(atom, old.bits))
        }
        _ => Content::Unnamed(origin),
    };
    let object = state.object_mut(root);
    object.text = None;
    replace_fixed(terms, object, Cell { offset, size, content, written: true });
}

pub fn overwrite_root(context: &Context, path: &mut Path, root: Base, by: Clobber) {
    let (terms, state) = (context.terms, &mut path.state);
    if let Some(region) = state.region_of(terms, root) {
        state.learn_of(context, region, Part::Handed);
    }
    if terms.is_rigid(root) || terms.traits(root).has(Traits::INNER) {
        state.outside.clobber(root, by);
    }
    let old = match state.heap.get(root) {
        Some(Thing::Object(object)) if object.is_live() && object.storage != Storage::Literal => object.clone(),
        Some(Thing::Object(_)) | None => return,
        Some(_) if by.is_sure => return forget_list(terms, state, root),
        Some(_) => return state.concede(Reason::Pointer(PointerLoss::Overwritten)),
    };
    let mut new = by.applied_to(&old);
    // A value that was tested may be tested again, and the two tests most likely agree.
    for cell in old.fixed.iter().filter(|_| by.is_sure) {
        let remembered = &mut path.history.overwritten;
        if let Content::Value(value) = cell.content
            && remembered.len() < limits::OVERWRITTEN_VALUES
            && is_informative(context, state, &old, value)
        {
            let atom = terms.any(by.origin, value.bits);
            let before = terms.sole(value.base).and_then(|own| remembered.iter().position(|entry| entry.0 == own));
            let value = before.map_or(value, |index| remembered.remove(index).1);
            remembered.push((atom, value));
            replace_fixed(terms, &mut new, Cell::holding(cell.offset, terms.atom_term(atom, value.bits), false));
        }
    }
    state.heap.insert_object(root, new);
}

/// A callee has its own name for what code without a body left in a cell. What was there before is still remembered.
pub fn rename_overwritten(terms: &Terms, path: &mut Path, root: Base, cell: &Cell) {
    let own = cell.offset.value().and_then(|offset| path.state.object(root).value_at(offset));
    let names = own.zip(cell.content.term()).filter(|(own, new)| own.bits == new.bits);
    if let Some((own, new)) = names.and_then(|(own, new)| terms.sole(own.base).zip(terms.sole(new.base))) {
        path.history.overwritten.iter_mut().filter(|entry| entry.0 == own).for_each(|entry| entry.0 = new);
    }
}

/// A constant in a local is most likely the preset of a result, and says nothing about what comes back.
fn is_informative(context: &Context, state: &State, holder: &Object, value: Term) -> bool {
    let terms = context.terms;
    if value.value().is_some() {
        return holder.storage != Storage::Stack && value.value() != Some(0);
    }
    let is_tested = |base| state.facts.recorded(terms, base) != Range::ALL || state.facts.holes(base).next().is_some();
    terms.traits(value.base).has(Traits::BLOCK)
        || state
            .facts
            .iter()
            .any(|fact| terms.variables(fact.base) == terms.variables(value.base) && is_tested(fact.base))
}

/// A folded list has no cells to overwrite, so it goes as a whole.
fn forget_list(terms: &Terms, state: &mut State, root: Base) {
    state.heap.remove(root);
    if state.stack.iter().any(|entry| terms.variables(entry.1.base).iter().any(|&atom| terms.own(atom) == root)) {
        state.concede(Reason::Pointer(PointerLoss::Overwritten));
    }
}
