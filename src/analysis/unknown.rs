//! Code without a body. It may overwrite and keep what it can reach, frees nothing, and is listed as an assumption.

use super::path::Path;
use crate::biabduction::{Context, State, replace_fixed};
use crate::ir::{ArgumentKind, SymbolId};
use crate::logic::{Base, Cell, Content, Object, Origin, Range, Storage, Term, Terms, Thing, Traits};
use crate::results::Reason;

/// What else, besides the arguments, the code can reach.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    Arguments,
    ExposedGlobals,
    AllGlobals,
}

impl Reach {
    pub fn includes(self, context: &Context, global: SymbolId) -> bool {
        self == Self::AllGlobals
            || (self == Self::ExposedGlobals && context.globals.block(global).is_some_and(|block| block.is_exposed))
    }
}

/// How many overwritten values a path remembers.
const REMEMBERED: usize = 24;

/// Hands the arguments to code whose writes have the given origin.
pub fn hand_over(context: &Context, path: &mut Path, arguments: &[(Term, ArgumentKind)], origin: Origin, reach: Reach) {
    let of_kind = |kind| arguments.iter().filter(move |argument| argument.1 == kind).map(|argument| argument.0.base);
    let hidden = of_kind(ArgumentKind::Scalar)
        .filter(|&base| context.terms.traits(base).has(Traits::BLOCK) && context.terms.sole(base).is_some());
    // `const` protects the object that is pointed at, and not what that points at.
    let protected = of_kind(ArgumentKind::PointerToConstant).filter_map(|base| path.state.heap.object(base));
    let behind = protected
        .flat_map(Object::values)
        .map(|value| value.base)
        .filter(|&base| context.terms.traits(base).has(Traits::BLOCK));
    let writable: Vec<Base> = of_kind(ArgumentKind::Pointer).chain(hidden).chain(behind).collect();
    path.state.escape(context.terms, of_kind(ArgumentKind::PointerToConstant));
    overwrite(context, path, writable, origin, reach);
}

/// The roots that code can get at without being handed them.
pub fn ambient_roots(context: &Context, state: &State, reach: Reach) -> Vec<Base> {
    let is_reached = |object: &Object| match object.storage {
        Storage::Global(symbol) => reach.includes(context, symbol),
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
pub fn overwrite(context: &Context, path: &mut Path, mut values: Vec<Base>, origin: Origin, reach: Reach) -> Vec<Base> {
    let (terms, state) = (context.terms, &mut path.state);
    let global = |root: Base| match terms.sole(root).and_then(|atom| terms.origin(atom)) {
        Some(Origin::Symbol(symbol)) => Some(context.globals.block(symbol)),
        _ => None,
    };
    if reach > Reach::Arguments {
        values.extend(ambient_roots(context, state, reach));
        state.outside.globals.get_or_insert(origin);
        state.outside.statics |= reach == Reach::AllGlobals;
    }
    if origin != Origin::Abstract {
        state.escape(terms, values.iter().copied());
    }
    let mut reached = state.reach(terms, values);
    reached.retain(|&root| global(root).is_none_or(|block| block.is_some_and(|block| !block.is_constant)));
    for &root in &reached {
        if terms.is_rigid(root) || terms.traits(root).has(Traits::INNER) {
            state.outside.clobber(root, origin);
        }
        match state.heap.get(root) {
            Some(Thing::Object(object)) if object.is_live() && object.storage != Storage::Literal => {
                let (mut blank, old) = (blanked(object, origin), object.clone());
                // A value that was tested may be tested again, and the two tests most likely agree.
                for cell in old.fixed.iter().filter(|_| origin != Origin::Abstract) {
                    if let Content::Value(value) = cell.content
                        && path.history.overwritten.len() < REMEMBERED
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
        state.concede(Reason::UnknownPointer);
    }
}
