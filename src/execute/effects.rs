//! A call by the callee's effects. They say only what may happen, so the path proves nothing, and can still show faults
//! that the callee has no part in.

use super::invocation::Invocation;
use super::machine::Machine;
use crate::biabduction::{Clobber, Context, State, UnseenCall};
use crate::effects::{Depth, Effects, Extent, Reach, Root, Zone};
use crate::ir::ArgumentKind;
use crate::logic::{Base, Cell, Content, Form, Object, Origin, Storage, Term};
use crate::path::{Path, Returned, loans, unseen};
use crate::results::{Assumption, Doubt};

struct Call<'c> {
    context: &'c Context<'c>,
    arguments: Vec<Term>,
    /// The parameter that gets the variadic arguments.
    packed: Option<usize>,
    by: Clobber,
}

pub fn call<'a>(machine: &mut Machine<'a>, invocation: Invocation<'_, 'a>, mut path: Path) -> Returned {
    let (context, environment, callee) = (machine.context, machine.environment, invocation.callee);
    if !environment.entry(callee).may_return {
        return Vec::new();
    }
    invocation.site.frame.point_at(context, invocation.site.statement.site);
    let (assumption, effects) = (Assumption::Function(callee), environment.effects(callee));
    let packed = environment.code(callee).and_then(|(code, _)| code.variadic.map(|_| code.parameters.len()));
    let by = Clobber { origin: Origin::Assumed(assumption), is_sure: true };
    let call = Call { context, arguments: invocation.arguments(context, &path), packed, by };
    if effects.may_stop {
        path.rely_on(Doubt::Assumed(assumption), None);
    }
    let given: Vec<_> = call.arguments.iter().map(|argument| (argument.base, ArgumentKind::Pointer)).collect();
    let (handed, known_loans) =
        (path.state.reach(context.terms, given.iter().map(|it| it.0)), path.history.loans.len());
    let mut lent = loans::note(context, &mut path, &given, &handed, by.origin);
    call.take_effect(effects, &mut path);
    // The effects say only that it may keep them.
    lent.retain(|&root| path.state.heap.object(root).is_some_and(|block| block.escaped && !block.is_lent));
    lent.iter().for_each(|&root| path.state.object_mut(root).is_lent = true);
    path.history.loans.extract_if(known_loans.., |loan| !lent.contains(&loan.root)).for_each(drop);
    path.state.conceded = None;
    call.results(effects, assumption, invocation.result_bits(context), path)
}

impl Call<'_> {
    /// The pointers that a zone starts from.
    fn starts(&self, state: &State, root: Root) -> Vec<Term> {
        match root {
            Root::Parameter(index) => self.arguments.get(index as usize).copied().into_iter().collect(),
            Root::Global(symbol) => vec![self.context.address_of(symbol)],
            Root::Globals => {
                let globals = state.heap.objects().filter(|(_, object)| matches!(object.storage, Storage::Global(_)));
                globals.map(|(root, _)| self.context.terms.pointer(root)).collect()
            }
        }
    }

    /// Pointers to the objects of a zone that the state knows of.
    fn pointers(&self, state: &State, zone: Zone) -> Vec<Term> {
        let terms = self.context.terms;
        let (starts, is_packed) = match self.packed.filter(|&index| zone.root == Root::Parameter(index as u32)) {
            Some(index) => (self.arguments.iter().skip(index).copied().collect(), true),
            None => (self.starts(state, zone.root), false),
        };
        let held = |pointer: &Term| {
            let object = state.root_of(terms, pointer.base).and_then(|root| state.heap.object(root));
            let (is_plain, offset) = (state.heap.contains(pointer.base), i128::from(pointer.constant));
            let is_meant = move |cell: &&Cell| match zone.depth {
                Depth::Field(field) if is_plain && cell.is_fixed() => cell.start() == offset + i128::from(field),
                _ => true,
            };
            let cells =
                object.into_iter().flat_map(Object::cells).filter(is_meant).filter_map(|cell| cell.content.term());
            cells
                .chain(unseen::initial_links(self.context, pointer.base).map(|root| terms.pointer(root)))
                .collect::<Vec<_>>()
        };
        let first = if is_packed || zone.depth == Depth::Own { starts } else { starts.iter().flat_map(held).collect() };
        match zone.depth {
            Depth::Beyond => {
                state.reach(terms, first.iter().map(|it| it.base)).into_iter().map(|it| terms.pointer(it)).collect()
            }
            _ => first,
        }
    }

    fn take_effect(&self, effects: &Effects, path: &mut Path) {
        let (context, terms, state) = (self.context, self.context.terms, &mut path.state);
        // What may be freed or kept is no leak. Whether it still lives is not known, so it stays alive.
        let gone = effects.freed().chain(effects.keeps.iter().copied()).flat_map(|zone| self.pointers(state, zone));
        let gone: Vec<Base> = gone.map(|pointer| pointer.base).collect();
        let (mut writes, mut holders) = (Vec::new(), Vec::new());
        for (zone, extent) in effects.written() {
            let extent = extent.filter(|_| self.packed.is_none_or(|index| zone.root != Root::Parameter(index as u32)));
            writes.extend(self.pointers(state, zone).into_iter().map(|pointer| (pointer, extent)));
            holders.extend(if zone.depth == Depth::Own { Vec::new() } else { self.starts(state, zone.root) });
            if zone.root == Root::Globals {
                state.outside.clobber_within(Reach::AllGlobals, self.by);
            }
        }
        state.escape(terms, gone);
        let holders = holders.into_iter().filter_map(|holder| state.root_of(terms, holder.base));
        let holders: Vec<Base> = holders.filter(|&root| terms.is_rigid(root)).collect();
        holders.iter().for_each(|&root| state.outside.clobber_behind(root, self.by));
        let mut roots: Vec<Base> =
            writes.into_iter().filter_map(|(pointer, extent)| self.write(path, pointer, extent)).collect();
        roots.extend(holders);
        roots.retain(|&root| terms.is_rigid(root));
        roots.sort_unstable();
        roots.dedup();
        let has_globals = effects.writes.iter().any(|write| write.0.root == Root::Globals);
        let reach = if has_globals { Reach::AllGlobals } else { Reach::Arguments };
        path.state.log_unseen(context, UnseenCall { roots, lent: Vec::new(), reach }, self.by, true);
        unseen::overwrite(context, path, Vec::new(), self.by.origin, effects.unseen.unwrap_or(Reach::Arguments));
    }

    /// Forgets what may be written. Returns the root.
    fn write(&self, path: &mut Path, pointer: Term, extent: Extent) -> Option<Base> {
        let (context, terms, state) = (self.context, self.context.terms, &mut path.state);
        let root = state.root_of(terms, pointer.base)?;
        if context
            .symbol_at(root)
            .is_some_and(|symbol| context.globals.block(symbol).is_none_or(|block| block.is_constant))
        {
            return None;
        }
        let object = state.heap.object(root).filter(|object| object.is_live());
        let escaped = object.is_some_and(|object| object.escaped);
        let field = extent.filter(|_| pointer.base == root && object.is_some_and(|object| object.floating.is_empty()));
        let range = field.map(|(offset, size)| (i128::from(pointer.constant) + i128::from(offset), i128::from(size)));
        let is_met = |cell: &&Cell| range.is_none_or(|(start, size)| cell.start() < start + size && start < cell.end());
        // The write may not happen, so what the cells held is not lost.
        let held: Vec<Base> = object
            .into_iter()
            .flat_map(Object::cells)
            .filter(is_met)
            .filter_map(|cell| Some(cell.content.term()?.base))
            .collect();
        state.escape(terms, held.into_iter().filter(|&base| base != root));
        match range.filter(|range| range.1 > 0) {
            Some((start, size)) => {
                unseen::overwrite_field(context, path, root, (Form::of(start), Form::of(size)), self.by.origin)
            }
            None => unseen::overwrite_root(context, path, root, self.by),
        }
        path.state.heap.object_mut(root).into_iter().for_each(|object| object.escaped = escaped);
        Some(root)
    }

    fn results(&self, effects: &Effects, assumption: Assumption, bits: u8, mut path: Path) -> Returned {
        let (context, terms, results) = (self.context, self.context.terms, &effects.results);
        let (unknown, only) =
            (terms.fresh(self.by.origin, bits), results.zones.first().filter(|_| results.zones.len() == 1));
        if bits == terms.pointer_bits && !results.other {
            match only {
                Some(&(Zone { root: Root::Parameter(index), depth: Depth::Own }, Some(offset)))
                    if !results.new && !results.null =>
                {
                    let given = self.arguments.get(index as usize).filter(|given| given.bits == bits);
                    return vec![(path, Some(given.map_or(unknown, |given| given.plus(offset.into()))))];
                }
                None if results.zones.is_empty() && results.new && !effects.keeps_new => {
                    path.rely_on(Doubt::Assumed(assumption), None);
                    let mut failed = path.clone();
                    let is_null = failed.state.known(context).is_zero(unknown);
                    let failed = (results.null && failed.state.add_fact(context, is_null).is_ok())
                        .then_some((failed, Some(unknown)));
                    let (size, content) =
                        (terms.own(context.length(self.by.origin)).into(), Content::Unnamed(self.by.origin));
                    let block = path.state.allocate(context, Storage::Heap, size, 8, content).ok();
                    // On a text that the caller knows, the callee may well never succeed.
                    let is_known = |given: &Term| {
                        context.literal_length(*given).is_some()
                            || path.state.settled_length(context, *given).is_some_and(|it| it.value().is_some())
                    };
                    if let Some(block) = block.filter(|_| results.null && self.arguments.iter().any(is_known)) {
                        path.state.object_mut(block.base).latent_leak = true;
                    }
                    return block.map(|block| (path, Some(block))).into_iter().chain(failed).collect();
                }
                _ => {}
            }
        }
        // The result may be all that holds one of these now.
        let returned: Vec<Term> = results.zones.iter().flat_map(|zone| self.pointers(&path.state, zone.0)).collect();
        path.state.escape(terms, returned.into_iter().map(|pointer| pointer.base));
        vec![(path, Some(unknown))]
    }
}
