//! The library functions that are basic statements, and the primitives that models are written over.

use super::aids::{self, Aid};
use super::allocation::{self, Allocator};
use super::calls::{self, Invocation, Returned};
use super::explorer::Explorer;
use super::frame::resized;
use super::path::{Ending, Path, Stop};
use super::{formats, text, unknown};
use crate::biabduction::{Context, Interrupt, Outcome, Purpose, Reach, State};
use crate::ir::{Definition, Symbol};
use crate::logic::{Content, Family, Form, Origin, Range, Sign, Storage, Term, Variable};
use crate::results::{Access, Assumption, Reason};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    Allocate(Allocator),
    Free,
    Unmap,
    SetFamily,
    LibraryString,
    GivenString,
    FirstLookup,
    CallAtExit,
    CallAnyTime,
    Borrow,
    Shuffle,
    Exit,
    Copy { may_overlap: bool },
    Fill,
    Text(text::Operation),
    Aid(Aid),
    Random,
    Nondeterministic,
    Assume,
    AssertFail,
    Between(Origin),
    Write,
    Keep,
    Clobber,
    Use,
    Foreign,
    Unsupported,
}

impl Primitive {
    pub fn of(symbol: &Symbol) -> Option<Self> {
        if symbol.definition != Definition::Declared || symbol.is_namesake {
            return None;
        }
        Some(match symbol.name.as_str() {
            "malloc" => Self::Allocate(Allocator::Malloc),
            "calloc" => Self::Allocate(Allocator::Calloc),
            "realloc" | "__besom_reallocate" => Self::Allocate(Allocator::Realloc),
            "free" | "__besom_release" => Self::Free,
            "__besom_unmap" => Self::Unmap,
            "__besom_set_family" => Self::SetFamily,
            "__besom_library_string" => Self::LibraryString,
            "__besom_given_string" => Self::GivenString,
            "__besom_is_first_lookup" => Self::FirstLookup,
            "__besom_call_at_exit" => Self::CallAtExit,
            "__besom_call_any_time" => Self::CallAnyTime,
            "__besom_borrow" => Self::Borrow,
            "__besom_shuffle" => Self::Shuffle,
            "exit" | "_exit" | "_Exit" | "quick_exit" | "abort" => Self::Exit,
            "memcpy" => Self::Copy { may_overlap: false },
            "memmove" => Self::Copy { may_overlap: true },
            "memset" => Self::Fill,
            "rand" => Self::Random,
            "__assert_fail" | "__assert_func" | "__assert_rtn" | "__assert" => Self::AssertFail,
            "__VERIFIER_assume" => Self::Assume,
            "__besom_allocate" => Self::Allocate(Allocator::Primitive { may_fail: true }),
            "__besom_allocate_surely" => Self::Allocate(Allocator::Primitive { may_fail: false }),
            "__besom_between" => Self::Between(Origin::Choice),
            "__besom_estimate" => Self::Between(Origin::Abstract),
            "__besom_write" => Self::Write,
            "__besom_keep" => Self::Keep,
            "__besom_clobber" => Self::Clobber,
            "__besom_use" => Self::Use,
            "__besom_foreign" => Self::Foreign,
            "__besom_unsupported" => Self::Unsupported,
            name if name.starts_with("__VERIFIER_nondet_") => Self::Nondeterministic,
            name => text::Operation::named(name).map(Self::Text).or(Aid::named(name).map(Self::Aid))?,
        })
    }

    fn arity(self) -> usize {
        match self {
            Self::Random | Self::Nondeterministic | Self::AssertFail | Self::Foreign | Self::Exit => 0,
            Self::Allocate(Allocator::Malloc)
            | Self::LibraryString
            | Self::GivenString
            | Self::FirstLookup
            | Self::CallAtExit
            | Self::CallAnyTime
            | Self::Borrow
            | Self::Free
            | Self::Assume
            | Self::Keep
            | Self::Clobber
            | Self::Use
            | Self::Unsupported => 1,
            Self::Allocate(Allocator::Primitive { .. }) | Self::Unmap | Self::Copy { .. } | Self::Fill => 3,
            Self::Text(operation) => operation.arity(),
            Self::Aid(aid) => aid.arity(),
            _ => 2,
        }
    }
}

/// A call's arguments on one path.
pub struct Arguments<'a> {
    context: &'a Context<'a>,
    pub values: Vec<Term>,
}

impl Arguments<'_> {
    /// Also tells a fault which argument it is about.
    pub fn pointer(&self, index: u8, is_named: bool) -> Term {
        self.context.cursor.borrow_mut().argument = is_named.then_some(index);
        resized(self.context.terms, self.values[usize::from(index)], self.context.terms.pointer_bits)
    }

    pub fn size(&self, state: &State, index: usize) -> Form {
        state.known(self.context).reading(self.values[index], Sign::Unsigned)
    }

    /// A size that may be the largest one, which stands for none.
    pub fn limit(&self, state: &State, index: usize) -> Option<Form> {
        let limit = self.values.get(index).map(|_| self.size(state, index));
        limit.filter(|limit| limit.value().is_none_or(|value| value < self.context.terms.largest_size()))
    }
}

pub fn call<'a>(
    explorer: &mut Explorer<'a>,
    invocation: Invocation<'_, 'a>,
    primitive: Primitive,
    mut path: Path,
) -> Returned {
    let (context, terms) = (explorer.context, explorer.context.terms);
    if invocation.call.arguments.len() < primitive.arity() {
        explorer.give_up_here(&mut path, Reason::Unsupported("a library call with too few arguments".into()));
        return Vec::new();
    }
    let (bits, is_named) = (invocation.result_bits(context), !invocation.site.frame.is_model());
    let arguments = |path: &Path| Arguments { context, values: invocation.arguments(context, path) };
    let outermost = invocation.site.frame.chain().take_while(|frame| frame.is_model()).last();
    let model = outermost.map_or(invocation.callee, |frame| frame.id);
    let is_result_used = outermost.and_then(|frame| frame.caller.as_ref()).is_none_or(|caller| caller.target.is_some());
    let has_target = invocation.call.target.is_some();
    let is_users = invocation.site.frame.chain().any(|frame| explorer.environment.entry(frame.id).symbol.is_override);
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
        return allocation::allocate(explorer, allocator, family, &arguments, is_named, path);
    }
    if primitive == Primitive::Exit {
        explorer.end(path, Ending::Stops(Stop::Exits));
        return Vec::new();
    }
    if primitive == Primitive::Assume {
        let is_false = path.state.known(context).is_zero(arguments(&path).values[0]);
        for path in explorer.given(path.clone(), is_false) {
            explorer.end(path, Ending::Stops(Stop::Exits));
        }
        return explorer.given(path, is_false.negated()).into_iter().map(|path| (path, None)).collect();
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
                unknown::overwrite(context, path, vec![given.values[0].base], origin, reach);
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
            Primitive::AssertFail => return Err(calls::assertion_failure().into()),
            Primitive::Between(origin) => {
                let Some((low, high)) = bounds(context, state, &given)? else {
                    return Ok(Some(terms.fresh(Origin::Abstract, bits)));
                };
                let value = between(context, state, origin, low, high)?;
                path.history.open_estimates.extend(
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
                let call = text::Call { given, model, is_named, has_target, is_result_used, is_trusted: &assumed };
                return Ok(text::run(context, path, operation, &call)?.map(|form| terms.term(form, bits)));
            }
            Primitive::Aid(aid) => {
                let call = text::Call { given, model, is_named, has_target, is_result_used, is_trusted: &assumed };
                return Ok(aids::run(context, path, aid, &call)?.map(|form| terms.term(form, bits)));
            }
            Primitive::Keep => state.escape(terms, [given.values[0].base]),
            Primitive::Clobber => {
                assumed.set(true);
                unknown::overwrite(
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
                let what = formats::known_text(context, state, given.values[0]).unwrap_or_default();
                state.concede(Reason::Unsupported(String::from_utf8_lossy(&what).into()));
                return Err(Interrupt::Infeasible);
            }
            Primitive::Allocate(_) | Primitive::Assume | Primitive::Exit => unreachable!("these fork or stop"),
        }
        Ok(None)
    };
    let mut returned = Vec::new();
    for (mut path, result) in explorer.attempt(path, &operation) {
        if result.is_none() {
            let values: Vec<_> = arguments(&path).values.iter().map(|value| value.base).collect();
            unknown::overwrite(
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
        explorer.harvest.assumptions.insert(Assumption::Function(model));
    }
    if explorer.environment.entry(invocation.callee).symbol.attributes.no_return {
        returned.drain(..).for_each(|(path, _)| explorer.end(path, Ending::Stops(Stop::Exits)));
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

/// Some number of a range that is not empty.
pub fn between(context: &Context, state: &mut State, origin: Origin, low: Form, high: Form) -> Outcome<Form> {
    let (terms, known) = (context.terms, state.known(context));
    let range = Range::new(known.range(low).low, known.range(high).high).meet(Range::signed(64));
    if range.is_empty() {
        return Err(Interrupt::GiveUp(Reason::Unsupported("a library call whose result has an empty range".into())));
    }
    if low == high {
        return Ok(low);
    }
    // The variable has a whole type's range, so that a join can let it stand for other values.
    let intrinsic = Range::signed(if range.within(Range::signed(32)) { 32 } else { 64 });
    let value = terms.own(terms.variable(Variable { origin, range: intrinsic, alignment: 0 })).into();
    state.add_fact(context, terms.at_most(low, value))?;
    state.add_fact(context, terms.at_most(value, high))?;
    Ok(value)
}
