//! What each primitive does.

use super::allocation;
use super::invocation::Invocation;
use super::library::{Arguments, Call, aids, between, known_text, text};
use super::machine::Machine;
use super::primitive::{Allocator, Primitive};
use crate::biabduction::{Context, Interrupt, Outcome, Purpose, State, Violation};
use crate::effects::Reach;
use crate::logic::{Content, Family, Form, Origin, Sign, Storage, Term, Variable};
use crate::path::{Path, Returned, Stop, unseen};
use crate::results::{Access, Assumption, FaultKind, Reason};

pub fn call<'a>(
    machine: &mut Machine<'a>,
    invocation: Invocation<'_, 'a>,
    primitive: Primitive,
    mut path: Path,
) -> Returned {
    let (context, terms) = (machine.context, machine.context.terms);
    if invocation.call.arguments.len() < primitive.arity() {
        machine.splitter.give_up(&mut path, Reason::Unsupported("a library call with too few arguments".into()));
        return Vec::new();
    }
    let (bits, is_named) = (invocation.result_bits(context), !invocation.site.frame.is_model());
    let arguments = |path: &Path| Arguments { context, values: invocation.arguments(context, path) };
    let outermost = invocation.site.frame.chain().take_while(|frame| frame.is_model()).last();
    let model = outermost.map_or(invocation.callee, |frame| frame.id);
    let is_result_used = outermost.and_then(|frame| frame.caller.as_ref()).is_none_or(|caller| caller.target.is_some());
    let has_target = invocation.call.target.is_some();
    let is_users = invocation.site.frame.chain().any(|frame| machine.environment.entry(frame.id).symbol.is_override);
    // A user's model stands for an allocator of its own, whatever it is written with.
    let family = |given: &Arguments, index: usize| match given.values.get(index) {
        _ if is_users => Family::ANY,
        Some(bits) if !is_named => bits.value().map_or(Family::ANY, |bits| Family(bits as u32)),
        _ => Family::MALLOC,
    };
    if let Primitive::Allocate(allocator) = primitive {
        let family = match allocator {
            Allocator::Primitive { .. } => Family::ANY,
            _ => family(&arguments(&path), 2),
        };
        return allocation::allocate(machine, allocator, family, &arguments, is_named, path);
    }
    if primitive == Primitive::Exit {
        machine.splitter.stop(path, Stop::Exits);
        return Vec::new();
    }
    if primitive == Primitive::Assume {
        let is_false = path.state.known(context).is_zero(arguments(&path).values[0]);
        for path in machine.splitter.given(path.clone(), is_false) {
            machine.splitter.stop(path, Stop::Exits);
        }
        return machine.splitter.given(path, is_false.negated()).into_iter().map(|path| (path, None)).collect();
    }
    let assumed = std::cell::Cell::new(false);
    let operation = |path: &mut Path| -> Outcome<Option<Term>> {
        let (given, state) = (arguments(path), &mut path.state);
        let number = |form| Ok(Some(terms.term(form, bits)));
        match primitive {
            Primitive::Free => state.free(context, given.pointer(0, is_named), family(&given, 1))?,
            Primitive::Unmap => {
                state.unmap(context, given.pointer(0, false), given.size(state, 1), family(&given, 2))?
            }
            Primitive::SetFamily => {
                if let Some(block) = state.heap.object_mut(given.values[0].base) {
                    block.family = family(&given, 1);
                }
            }
            Primitive::LibraryString => {
                let length = given.size(state, 0);
                return Ok(Some(state.given_text(context, Storage::Literal, length, Content::ABSTRACT)));
            }
            Primitive::GivenString => {
                let length = given.size(state, 0);
                return Ok(Some(state.given_argument(context, length)));
            }
            Primitive::FirstLookup => {
                let is_first = !path.history.looked_up.contains(&given.values[0]);
                path.history.looked_up.extend(is_first.then_some(given.values[0]));
                return number(Form::of(is_first.into()));
            }
            Primitive::CallAtExit | Primitive::CallAnyTime => {
                state.pass(context, given.pointer(0, false))?;
                let reach = if primitive == Primitive::CallAtExit { Reach::Arguments } else { Reach::Library };
                assumed.set(true);
                let origin = Origin::Assumed(Assumption::Function(model));
                unseen::overwrite(context, path, vec![given.values[0].base], origin, reach);
            }
            Primitive::Borrow => {
                state.escape(terms, [given.values[0].base]);
                if state.root_of(terms, given.values[0].base).and_then(|root| context.symbol_at(root)).is_none() {
                    state.concede(Reason::Unsupported(
                        "memory that the library goes on using, unless it is static".into(),
                    ));
                }
            }
            Primitive::Shuffle => {
                let (start, size) = (given.pointer(0, false), given.size(state, 1));
                if let Some(at) = state.inspect(context, start, size, Purpose::Copy)? {
                    state.lose_track_within(context, at, size);
                }
                state.fill(context, start, size, Content::ABSTRACT)?;
            }
            Primitive::Copy { may_overlap } => {
                let (from, to) = (given.pointer(1, is_named), given.pointer(0, is_named));
                state.copy(context, to, from, given.size(state, 2), may_overlap)?;
                text::note_copy(context, path, to, from);
                return Ok(Some(to));
            }
            Primitive::Fill => {
                let byte = Content::Fill(state.known(context).simplify_term(terms.substring(given.values[1], 0, 1)));
                state.fill(context, given.pointer(0, is_named), given.size(state, 2), byte)?;
                return Ok(Some(given.values[0]));
            }
            Primitive::Random => {
                return number(between(context, state, Origin::Choice, Form::ZERO, Form::of(i32::MAX.into()))?);
            }
            Primitive::Nondeterministic => return Ok(Some(terms.fresh(Origin::Choice, bits))),
            Primitive::AssertFail => {
                return Err(Violation::new(FaultKind::AssertionFailure, Access::Assert, None).into());
            }
            Primitive::Between(origin) => {
                let Some((low, high)) = bounds(context, state, &given)? else {
                    return Ok(Some(terms.fresh(Origin::Abstract, bits)));
                };
                let value = between(context, state, origin, low, high)?;
                path.history.estimates.extend(
                    terms.sole(value.base).filter(|_| origin == Origin::Abstract).zip(path.history.reads_unknown),
                );
                return number(value);
            }
            Primitive::Write => state.fill(
                context,
                given.pointer(0, false),
                given.size(state, 1),
                Content::Unnamed(Origin::Input(model)),
            )?,
            Primitive::Text(operation) => {
                let call = Call { given, model, is_named, has_target, is_result_used, is_trusted: &assumed };
                return Ok(text::run(context, path, operation, &call)?.map(|form| terms.term(form, bits)));
            }
            Primitive::Aid(aid) => {
                let call = Call { given, model, is_named, has_target, is_result_used, is_trusted: &assumed };
                return Ok(aids::run(context, path, aid, &call)?.map(|form| terms.term(form, bits)));
            }
            Primitive::Keep => state.escape(terms, [given.values[0].base]),
            Primitive::Clobber => {
                assumed.set(true);
                unseen::overwrite(
                    context,
                    path,
                    vec![given.values[0].base],
                    Origin::Assumed(Assumption::Function(model)),
                    Reach::Arguments,
                );
            }
            Primitive::Use => {
                state.require_not_null(context, given.pointer(0, false), Access::Pass)?;
                state.pass(context, given.values[0])?;
            }
            Primitive::Foreign => {
                let pointer =
                    terms.variable(Variable { origin: Origin::Foreign, range: terms.addresses(), alignment: 0 });
                return Ok(Some(terms.atom_term(pointer, terms.pointer_bits)));
            }
            Primitive::Unsupported => {
                let what = known_text(context, state, given.values[0]).unwrap_or_default();
                state.concede(Reason::Unsupported(String::from_utf8_lossy(&what).into()));
                return Err(Interrupt::Infeasible);
            }
            Primitive::Opened | Primitive::Closed | Primitive::Replaced => {}
            Primitive::Allocate(_) | Primitive::Assume | Primitive::Exit => unreachable!("these fork or stop"),
        }
        Ok(None)
    };
    let mut returned = Vec::new();
    for (mut path, result) in machine.splitter.attempt(path, &operation) {
        if result.is_none() {
            let values: Vec<_> = arguments(&path).values.iter().map(|value| value.base).collect();
            unseen::overwrite(
                context,
                &mut path,
                values,
                Origin::Assumed(Assumption::Function(model)),
                Reach::Arguments,
            );
        }
        returned.push((path, result.flatten()));
    }
    if assumed.get() {
        machine.assumptions.insert(Assumption::Function(model));
    }
    if machine.environment.entry(invocation.callee).symbol.attributes.no_return {
        returned.drain(..).for_each(|(path, _)| machine.splitter.stop(path, Stop::Exits));
    }
    returned
}

/// The ends of a range. `None` if it is empty, as when a large unsigned end is read as negative.
fn bounds(context: &Context, state: &mut State, given: &Arguments) -> Outcome<Option<(Form, Form)>> {
    let terms = context.terms;
    let ends = |state: &State| [0, 1].map(|index| state.known(context).reading(given.values[index], Sign::Signed));
    let [low, high] = ends(state);
    if state.known(context).at_most(low, high) {
        return Ok(Some((low, high)));
    }
    state.limit_demanded_sizes(context)?;
    let [low, high] = ends(state);
    Ok(state.settle(context, terms.at_most(low, high))?.then_some((low, high)))
}
