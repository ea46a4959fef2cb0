//! One demand of a callee, put to the caller's state.

use super::call::Call;
use super::mapping::{Mapping, Use};
use crate::biabduction::{Context, Demand, Ends, Interrupt, Location, Need, Outcome, Purpose, State, Violation};
use crate::contract::tree::Tree;
use crate::logic::{Content, Form, Storage, Term};
use crate::path::Path;
use crate::results::{Access, Event, Reason};

/// What meeting one demand gave.
pub enum Met {
    Nothing,
    Used(Use, Option<(crate::logic::Atom, Term)>),
    Unfit,
}

pub fn meet_demand(
    context: &Context,
    tree: &Tree,
    call: &Call,
    need: &Need,
    path: &mut Path,
    mapping: &mut Mapping,
) -> Outcome<Met> {
    let (terms, state) = (context.terms, &mut path.state);
    let used = |at: Location, found, size, changes| Use {
        root: at.root,
        at: found,
        size,
        changes,
        is_exact: true,
        is_optional: false,
    };
    Ok(match need.demand {
        Demand::Assert(fact, kind) => {
            let access = need.trail.as_ref().map(|trail| trail.last().event);
            let access = if let Some(Event::Faulted { access, .. }) = access { access } else { Access::Assert };
            state.require(context, mapping.rewriter.fact(fact), || Violation::new(kind, access, None))?;
            Met::Nothing
        }
        Demand::Cell { at, value } => {
            let size = Form::of(value.bytes());
            let found = state.access(context, mapping.address(context, at), size, Access::Read)?;
            let own = state.read(context, found, value.bytes())?;
            path.history.circumstances.note_load(context, state, own);
            Met::Used(used(at, found, Some(size), false), Some((tree.terms.parts(value.base)[0].0, own)))
        }
        Demand::Range { at, size: Form::ZERO, purpose: Purpose::Copy } => {
            let found = state.reach_live(context, mapping.address(context, at), Access::Free)?;
            if state.object(found.root).storage == Storage::Entry {
                state.learn(
                    context,
                    Demand::Range { at: found, size: Form::ZERO, purpose: Purpose::Copy },
                    Access::Free,
                    true,
                );
            }
            let is_known =
                state.object(found.root).size.is_some() || state.object(found.root).cells().any(|cell| cell.written);
            if is_known { Met::Unfit } else { Met::Nothing }
        }
        Demand::Range { at, size, purpose } => {
            let is_field = at.offset.value().is_some() && size.value() == Some(terms.pointer_bytes());
            let size = state.known(context).simplify(mapping.rewriter.form(size));
            match state.inspect(context, mapping.address(context, at), size, purpose)? {
                // The callee took its pointer to be valid even so.
                None if state.locate(context, mapping.address(context, at), Access::Read).is_err() => Met::Unfit,
                None => Met::Nothing,
                // For a field that may be written, the postcondition says what is there.
                Some(found) if purpose == Purpose::Write && is_field => {
                    Met::Used(Use { is_exact: need.exact, ..used(at, found, Some(size), true) }, None)
                }
                Some(found)
                    if (purpose == Purpose::Copy || (purpose == Purpose::Write && !need.exact))
                        && state.holds_references(context, found, size) =>
                {
                    Met::Unfit
                }
                // The callee's copy has no name for what the caller knows to be there.
                Some(found)
                    if purpose == Purpose::Copy
                        && need.exact
                        && state.object(found.root).storage == Storage::Heap
                        && state.object(found.root).cells().any(|cell| cell.content.term().is_some()) =>
                {
                    Met::Unfit
                }
                Some(found) => Met::Used(used(at, found, Some(size), purpose == Purpose::Write), None),
            }
        }
        Demand::Text { at, length } => {
            let address = mapping.address(context, at);
            let own = state.string_length(context, address, None)?;
            let found = state.locate(context, address, Access::Read)?;
            Met::Used(used(at, found, Some(own.plus(1)), false), Some((length, terms.term(own, terms.pointer_bits))))
        }
        Demand::Format { format, arguments, is_short } => {
            let (format, arguments) = (mapping.rewriter.term(format), mapping.rewriter.term(arguments));
            if (call.fits_format)(context, state, format, arguments, is_short)? { Met::Nothing } else { Met::Unfit }
        }
        Demand::Whole { at, size } => {
            let (found, size) =
                (state.reach_live(context, mapping.address(context, at), Access::Free)?, mapping.rewriter.form(size));
            if state.is_whole(context, found, size) { Met::Nothing } else { Met::Unfit }
        }
        // The kernel's `kfree` takes a small constant for an empty block, which only its model knows.
        Demand::Freeable(at, _) if mapping.address(context, at).value().is_some_and(|address| address != 0) => {
            Met::Unfit
        }
        Demand::Freeable(at, family) => match state.demand_freeable(context, mapping.address(context, at), family)? {
            Some(found) => Met::Used(used(at, found, None, true), None),
            None => Met::Nothing,
        },
        Demand::Passed(pointer) => {
            let own = mapping.rewriter.term(pointer);
            state.pass(context, own)?;
            let freed = |used: &Use| used.size.is_none() && Some(used.at.root) == state.root_of(terms, own.base);
            // Only the format tells whether a variadic argument is followed that dangles, or that the callee has changed.
            let packed = state.heap.object(own.base).filter(|object| object.background == Content::PACKED);
            let is_changed =
                |value: Term| mapping.footprint.iter().any(|used| used.changes && used.at.root == value.base);
            let dangles = |value: Term| {
                is_changed(value) || state.heap.object(value.base).is_some_and(|object| !object.is_live())
            };
            // The models of streams see that one works on the program's memory only if they run on it.
            let borrows = state.heap.object(own.base).is_some_and(|object| object.family.borrows());
            if borrows || mapping.footprint.iter().any(freed) || packed.is_some_and(|block| block.values().any(dangles))
            {
                Met::Unfit
            } else {
                Met::Nothing
            }
        }
        Demand::UnknownTarget { pointer, is_tested, default } => {
            let target = if is_tested { State::optional_target } else { State::target };
            let known = target(state, context, mapping.rewriter.term(pointer), default)?;
            if known.is_none() || known == default { Met::Nothing } else { Met::Unfit }
        }
        Demand::Offset(value) => {
            let value = mapping.pointer(context, value.into());
            if terms.parts(value.base).iter().map(|part| part.1 * i128::from(terms.is_pointer(part.0))).sum::<i128>()
                != 0
            {
                return Ok(Met::Unfit);
            }
            state.require_offset(context, value.form());
            Met::Nothing
        }
        Demand::SameBlock(left, right) => {
            let [left, right] =
                [left, right].map(|root| state.root_of(terms, mapping.pointer(context, root.into()).base));
            if let Some((left, right)) = left.zip(right).filter(|(left, right)| left != right) {
                state.require_same_block(context, left, right)?;
            }
            Met::Nothing
        }
        Demand::Inside { from, to } => {
            let (from, to) = (mapping.address(context, from), mapping.address(context, to));
            state.stay_inside(context, from, to)?;
            Met::Nothing
        }
        Demand::List { start, region, end, previous, .. } => {
            let [start, end] = [start, end].map(|link| mapping.rewriter.term(link));
            let (previous, layout) = (previous.map(|link| mapping.rewriter.term(link)), tree.layout(region));
            state.open_untouched(context, Ends { start, end, previous, layout });
            Met::Nothing
        }
        Demand::Guard(_) | Demand::Node(..) | Demand::Unseen { .. } => {
            return Err(Interrupt::GiveUp(Reason::Unchecked));
        }
    })
}
