//! The library functions that are basic statements, and the primitives that models are written over.

use super::calls::{self, Invocation, Returned};
use super::explorer::Explorer;
use super::frame::resized;
use super::path::{Ending, Path};
use super::unknown::{self, Reach};
use super::{faults, formats, text};
use crate::biabduction::{Context, Interrupt, Outcome, State};
use crate::ir::{BinaryOperator, Definition, Symbol};
use crate::logic::{Content, Form, Origin, Range, Sign, Storage, Term, Variable};
use crate::results::{Access, Assumption, Doubt, Event, Reason};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    Malloc,
    Calloc,
    Realloc,
    Allocate { may_fail: bool },
    Free,
    Copy { may_overlap: bool },
    Fill,
    Text(text::Operation),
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
        if symbol.definition != Definition::Declared {
            return None;
        }
        Some(match symbol.name.as_str() {
            "malloc" => Self::Malloc,
            "calloc" => Self::Calloc,
            "realloc" => Self::Realloc,
            "free" => Self::Free,
            "memcpy" => Self::Copy { may_overlap: false },
            "memmove" => Self::Copy { may_overlap: true },
            "memset" => Self::Fill,
            "rand" => Self::Random,
            "__assert_fail" | "__assert_func" | "__assert_rtn" | "__assert" => Self::AssertFail,
            "__VERIFIER_assume" => Self::Assume,
            "__besom_allocate" => Self::Allocate { may_fail: true },
            "__besom_allocate_surely" => Self::Allocate { may_fail: false },
            "__besom_between" => Self::Between(Origin::Choice),
            "__besom_estimate" => Self::Between(Origin::Abstract),
            "__besom_write" => Self::Write,
            "__besom_keep" => Self::Keep,
            "__besom_clobber" => Self::Clobber,
            "__besom_use" => Self::Use,
            "__besom_foreign" => Self::Foreign,
            "__besom_unsupported" => Self::Unsupported,
            name if name.starts_with("__VERIFIER_nondet_") => Self::Nondeterministic,
            name => Self::Text(text::Operation::named(name)?),
        })
    }

    fn arity(self) -> usize {
        match self {
            Self::Random | Self::Nondeterministic | Self::AssertFail | Self::Foreign => 0,
            Self::Malloc | Self::Free | Self::Assume | Self::Keep | Self::Clobber | Self::Use | Self::Unsupported => 1,
            Self::Allocate { .. } | Self::Copy { .. } | Self::Fill => 3,
            Self::Text(operation) => operation.arity(),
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
    let is_result_used = invocation.call.target.is_some()
        && outermost.and_then(|frame| frame.caller.as_ref()).is_none_or(|caller| caller.target.is_some());
    let assumed = std::cell::Cell::new(false);
    let operation = |path: &mut Path| -> Outcome<Option<Term>> {
        let (given, state) = (arguments(path), &mut path.state);
        let number = |form| Ok(Some(terms.term(form, bits)));
        match primitive {
            Primitive::Free => state.free(context, given.pointer(0, is_named))?,
            Primitive::Copy { may_overlap } => {
                let (from, to) = (given.pointer(1, is_named), given.pointer(0, is_named));
                state.copy(context, to, from, given.size(state, 2), may_overlap)?;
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
            Primitive::Assume => state.suppose(context, state.known(context).is_zero(given.values[0]).negated())?,
            Primitive::AssertFail => return Err(calls::assertion_failure().into()),
            Primitive::Between(origin) => {
                let [low, high] = [0, 1].map(|index| state.known(context).reading(given.values[index], Sign::Signed));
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
                let call = text::Call { given, model, is_named, is_result_used, is_trusted: &assumed };
                return Ok(text::run(context, path, operation, &call)?.map(|form| terms.term(form, bits)));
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
            Primitive::Malloc | Primitive::Calloc | Primitive::Realloc | Primitive::Allocate { .. } => {
                unreachable!("these fork")
            }
        }
        Ok(None)
    };
    if matches!(primitive, Primitive::Malloc | Primitive::Calloc | Primitive::Realloc | Primitive::Allocate { .. }) {
        return allocate(explorer, primitive, &arguments, is_named, path);
    }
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
        returned.drain(..).for_each(|(path, _)| explorer.end(path, Ending::Stops));
    }
    returned
}

pub fn between(context: &Context, state: &mut State, origin: Origin, low: Form, high: Form) -> Outcome<Form> {
    let (terms, known) = (context.terms, state.known(context));
    let range = Range::new(known.range(low).low, known.range(high).high).meet(Range::signed(64));
    if range.is_empty() {
        return Err(Interrupt::Infeasible);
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

/// Notes a failed allocation, and returns its null.
pub fn allocation_fails(context: &Context, path: &mut Path) -> Term {
    let (terms, place) = (context.terms, context.place());
    path.rely_on(Doubt::FailedAllocation(place), None);
    path.history.record(path.state.tick(), context.trail(Event::AllocationFailed));
    let null =
        terms.variable(Variable { origin: Origin::FailedAllocation(place), range: Range::point(0), alignment: 0 });
    terms.atom_term(null, terms.pointer_bits)
}

/// A failed allocation sets the models' `errno` to `ENOMEM`.
fn set_errno(explorer: &Explorer, path: &mut Path) {
    const ENOMEM: i128 = 12;
    if let Some(errno) = explorer.environment.errno() {
        // It is a global of four bytes, so the store cannot fail.
        _ = path.state.store(explorer.context, explorer.context.address_of(errno), Term::of(ENOMEM, 32));
    }
}

/// The only disjunctive contract among the basic statements: a new block, or null.
fn allocate<'a>(
    explorer: &mut Explorer<'a>,
    primitive: Primitive,
    arguments: &dyn Fn(&Path) -> Arguments<'a>,
    is_named: bool,
    path: Path,
) -> Returned {
    let (context, terms) = (explorer.context, explorer.context.terms);
    let usual_alignment = 16;
    let prepare = |path: &mut Path| {
        let (given, state) = (arguments(path), &mut path.state);
        let constant = |state: &State, index| given.size(state, index).value();
        let unwritten = Content::Unnamed(Origin::Unwritten(Some(context.place())));
        Ok(match primitive {
            Primitive::Calloc => {
                let size = match (constant(state, 0), constant(state, 1)) {
                    (Some(count), _) => {
                        terms.combine(Form::ZERO, count.min(terms.largest_size() + 1), given.size(state, 1))
                    }
                    (_, Some(size)) => {
                        terms.combine(Form::ZERO, size.min(terms.largest_size() + 1), given.size(state, 0))
                    }
                    _ => {
                        let [count, size] = [0, 1].map(|index| resized(terms, given.values[index], terms.pointer_bits));
                        state
                            .known(context)
                            .reading(terms.binary(BinaryOperator::Multiply, count, size), Sign::Unsigned)
                    }
                };
                (size, usual_alignment, Content::zero(), None)
            }
            Primitive::Realloc => {
                let pointer = given.pointer(0, is_named);
                state.settle(context, state.known(context).is_zero(pointer))?;
                (given.size(state, 1), usual_alignment, unwritten, state.demand_freeable(context, pointer)?)
            }
            Primitive::Allocate { .. } => {
                let is_zeroed = !state.settle(context, state.known(context).is_zero(given.values[2]))?;
                let alignment = constant(state, 1)
                    .map_or(1, |alignment| if alignment == 0 { usual_alignment } else { alignment as u64 });
                (given.size(state, 0), alignment, if is_zeroed { Content::zero() } else { unwritten }, None)
            }
            _ => (given.size(state, 0), usual_alignment, unwritten, None),
        })
    };
    let may_fail = primitive != (Primitive::Allocate { may_fail: false })
        && !explorer.environment.options.assume_allocation_succeeds;
    let mut returned = Vec::new();
    for (mut path, prepared) in explorer.attempt(path, &prepare) {
        context.cursor.borrow_mut().argument = None;
        let Some((size, alignment, content, old)) = prepared else {
            returned.push((path, None));
            continue;
        };
        if is_named && old.is_none() && path.state.known(context).range(size) == Range::point(0) {
            faults::empty_allocation(explorer, &path);
        } else {
            explorer.harvest.sized.insert(context.place());
        }
        // glibc's `realloc(p, 0)` frees the block and returns null.
        let is_empty = terms.same(size, Form::ZERO);
        if let Some(old) = old.filter(|_| {
            !terms.traits(size.base).has(crate::logic::Traits::ENTRY.or(crate::logic::Traits::ASSUMED))
                && path.state.known(context).decide(is_empty) != crate::solver::Answer::No
        }) {
            for mut emptied in explorer.branch(path.clone(), is_empty) {
                emptied.state.end_life(context, old.root, Event::Freed);
                returned.push((emptied, Some(Term::of(0, terms.pointer_bits))));
            }
            if path.state.add_fact(context, is_empty.negated()).is_err() {
                continue;
            }
        }
        let failed = may_fail.then(|| path.clone());
        let operation = |path: &mut Path| match old {
            Some(old) => path.state.reallocate(context, old, size, alignment).map(Some),
            None => path.state.allocate(context, Storage::Heap, size, alignment, content).map(Some),
        };
        returned.extend(explorer.perform(path, &operation));
        if let Some(mut path) = failed {
            let null = allocation_fails(context, &mut path);
            set_errno(explorer, &mut path);
            returned.push((path, Some(null)));
        }
    }
    returned
}
