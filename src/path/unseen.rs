//! Code without a body. It may overwrite and keep what it can reach, frees nothing, and is listed as an assumption.

use rustc_hash::FxHashSet;

use super::path::Path;
use crate::biabduction::{Context, Part, State, may_point, replace_fixed};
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
    let state = &mut path.state;
    let writable =
        arguments.iter().flat_map(|&(value, kind)| writable(context, state, value.base, kind, origin)).collect();
    overwrite(context, path, writable, origin, reach);
}

/// What an argument lets the code overwrite. What only a caller can tell is noted for it.
pub fn writable(context: &Context, state: &mut State, value: Base, kind: ArgumentKind, origin: Origin) -> Vec<Base> {
    let terms = context.terms;
    let is_callers = |base| terms.is_rigid(base) && terms.traits(base).has(Traits::ENTRY);
    match (kind, terms.sole(value)) {
        (ArgumentKind::Pointer, _) => vec![value],
        (ArgumentKind::Scalar, Some(atom)) if terms.is_pointer(atom) => vec![value],
        (ArgumentKind::Scalar, Some(atom)) if may_point(terms, atom) => {
            state.outside.lend(value, kind, origin);
            Vec::new()
        }
        (ArgumentKind::Scalar, _) => Vec::new(),
        // `const` protects the object that is pointed at, and not what that points at.
        (ArgumentKind::PointerToConstant, _) => {
            let Some(root) = state.root_of(terms, value) else { return Vec::new() };
            state.escape(terms, [value]);
            if is_callers(root)
                || (terms.is_rigid(root)
                    && state.untouched(context, root).is_some_and(|object| !context.is_constant(object.storage)))
            {
                state.outside.lend(root, kind, origin);
            }
            let behind = state.heap.object(root).into_iter().flat_map(Object::values).map(|value| value.base);
            behind
                .chain(initial_links(context, root))
                .filter(|&base| state.root_of(terms, base) != Some(root))
                .collect()
        }
    }
}

/// What a global's initializer points at, which the state need not have read.
fn initial_links(context: &Context, root: Base) -> impl Iterator<Item = Base> {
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

/// Overwrites all that the values and the globals lead to. Returns its roots.
pub fn overwrite(
    context: &Context,
    path: &mut Path,
    mut values: Vec<Base>,
    origin: Origin,
    mut reach: Reach,
) -> Vec<Base> {
    let (terms, state) = (context.terms, &mut path.state);
    let global = |root: Base| context.symbol_at(root).map(|symbol| context.globals.block(symbol));
    let (reach_before, handed) = (state.outside.reach(), reachable(context, state, values.clone()));
    // These may be called at any time.
    let functions: Vec<_> = handed.iter().filter(|&&root| matches!(global(root), Some(None))).collect();
    path.history.handed.extend(functions.iter().filter_map(|&&root| context.symbol_at(root)));
    if !functions.is_empty() && reach == Reach::Library {
        reach = Reach::ExposedGlobals;
    }
    if state.outside.has_lost_pointer && meets_forgotten(context, state, &values, &handed) {
        state.concede(Reason::Pointer(PointerLoss::Handed));
    }
    values = handed;
    values.extend(ambient_roots(context, state, reach));
    state.outside.clobber_within(reach, origin);
    if origin != Origin::Abstract {
        state.escape(terms, values.iter().copied());
    }
    let mut reached = state.reach(terms, values);
    reached.retain(|&root| global(root).is_none_or(|block| block.is_some_and(|block| !block.is_constant)));
    let is_new =
        |&root: &Base| terms.is_rigid(root) && global(root).is_none() && state.outside.clobberer(root).is_none();
    let has_new_links = reach > reach_before || reached.iter().any(is_new);
    let is_missed = |root, object: &Object| {
        terms.is_rigid(root) && !reached.contains(&root) && (object.cells().next().is_some() || object.text.is_some())
    };
    state
        .heap
        .objects()
        .filter(|&(root, object)| is_missed(root, object))
        .for_each(|(root, _)| state.outside.miss(root, has_new_links));
    for &root in &reached {
        if let Some(region) = state.region_of(terms, root) {
            state.learn_of(context, region, Part::Handed);
        }
        if terms.is_rigid(root) || terms.traits(root).has(Traits::INNER) {
            state.outside.clobber(root, origin);
        }
        match state.heap.get(root) {
            Some(Thing::Object(object)) if object.is_live() && object.storage != Storage::Literal => {
                let (mut blank, old) = (blanked(object, origin), object.clone());
                // A value that was tested may be tested again, and the two tests most likely agree.
                for cell in old.fixed.iter().filter(|_| origin != Origin::Abstract) {
                    if let Content::Value(value) = cell.content
                        && path.history.overwritten.len() < limits::OVERWRITTEN_VALUES
                        && is_informative(context, state, &old, value)
                    {
                        let new = terms.any(origin, value.bits);
                        let before = terms
                            .sole(value.base)
                            .and_then(|atom| path.history.overwritten.iter().position(|entry| entry.0 == atom));
                        let value = before.map_or(value, |index| path.history.overwritten.remove(index).1);
                        path.history.overwritten.push((new, value));
                        replace_fixed(
                            terms,
                            &mut blank,
                            Cell::holding(cell.offset, terms.atom_term(new, value.bits), false),
                        );
                    }
                }
                state.heap.insert_object(root, blank);
            }
            Some(Thing::Object(_)) | None => {}
            Some(_) => forget_list(terms, state, root),
        }
    }
    reached
}

/// A callee has its own name for what code without a body left in a cell. What was there before is still remembered.
pub fn rename_overwritten(terms: &Terms, path: &mut Path, root: Base, cell: &Cell) {
    let own = cell.offset.value().and_then(|offset| path.state.object(root).value_at(offset));
    let names = own.zip(cell.content.term()).filter(|(own, new)| own.bits == new.bits);
    if let Some((own, new)) = names.and_then(|(own, new)| terms.sole(own.base).zip(terms.sole(new.base))) {
        path.history.overwritten.iter_mut().filter(|entry| entry.0 == own).for_each(|entry| entry.0 = new);
    }
}

fn blanked(object: &Object, origin: Origin) -> Object {
    let background = if object.storage == Storage::Assumed && origin == Origin::Abstract {
        object.background
    } else {
        Content::Unnamed(origin)
    };
    Object {
        background,
        fixed: Vec::new(),
        floating: Vec::new(),
        text: None,
        born: object.born.clone(),
        died: None,
        ..*object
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
