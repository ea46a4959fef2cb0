//! The library functions that are basic statements, and the primitives that models are written over.

use super::calls::{self, Invocation, Returned};
use super::explorer::Explorer;
use super::frame::resized;
use super::path::{Ending, Path};
use super::unknown::{self, Reach};
use super::{faults, formats};
use crate::biabduction::{Context, Interrupt, Outcome, Purpose, SCANNED_BYTES, State};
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
    StringLength,
    Random,
    Nondeterministic,
    Assume,
    AssertFail,
    Between(Origin),
    Read,
    Write,
    WriteString,
    Compare { stops_at_zero: bool },
    Find { is_backward: bool },
    Keep,
    Clobber,
    Use,
    Foreign,
    Format,
    Scan,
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
            "strlen" | "__besom_string_length" => Self::StringLength,
            "rand" => Self::Random,
            "__assert_fail" | "__assert_func" | "__assert_rtn" | "__assert" => Self::AssertFail,
            "__VERIFIER_assume" => Self::Assume,
            "__besom_allocate" => Self::Allocate { may_fail: true },
            "__besom_allocate_surely" => Self::Allocate { may_fail: false },
            "__besom_between" => Self::Between(Origin::Choice),
            "__besom_estimate" => Self::Between(Origin::Abstract),
            "__besom_read" => Self::Read,
            "__besom_write" => Self::Write,
            "__besom_write_string" => Self::WriteString,
            "__besom_compare" => Self::Compare { stops_at_zero: false },
            "__besom_compare_strings" => Self::Compare { stops_at_zero: true },
            "__besom_find" => Self::Find { is_backward: false },
            "__besom_find_last" => Self::Find { is_backward: true },
            "__besom_keep" => Self::Keep,
            "__besom_clobber" => Self::Clobber,
            "__besom_use" => Self::Use,
            "__besom_foreign" => Self::Foreign,
            "__besom_format" => Self::Format,
            "__besom_scan" => Self::Scan,
            "__besom_unsupported" => Self::Unsupported,
            name if name.starts_with("__VERIFIER_nondet_") => Self::Nondeterministic,
            _ => return None,
        })
    }

    fn arity(self) -> usize {
        match self {
            Self::Random | Self::Nondeterministic | Self::AssertFail | Self::Foreign => 0,
            Self::Malloc
            | Self::Free
            | Self::StringLength
            | Self::Assume
            | Self::Keep
            | Self::Clobber
            | Self::Use
            | Self::Unsupported => 1,
            Self::Allocate { .. } | Self::Copy { .. } | Self::Fill | Self::Compare { .. } | Self::Find { .. } => 3,
            _ => 2,
        }
    }
}

/// A call's arguments on one path.
struct Arguments<'a> {
    context: &'a Context<'a>,
    values: Vec<Term>,
}

impl Arguments<'_> {
    /// Also tells a fault which argument it is about.
    fn pointer(&self, index: u8, is_named: bool) -> Term {
        self.context.cursor.borrow_mut().argument = is_named.then_some(index);
        resized(self.context.terms, self.values[usize::from(index)], self.context.terms.pointer_bits)
    }

    fn size(&self, state: &State, index: usize) -> Form {
        state.known(self.context).reading(self.values[index], Sign::Unsigned)
    }

    /// A size that may be the largest one, which stands for none.
    fn limit(&self, state: &State, index: usize) -> Option<Form> {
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
            Primitive::StringLength => {
                let length = state.string_length(context, given.pointer(0, is_named), given.limit(state, 1))?;
                path.history.reads_unknown =
                    path.history.reads_unknown.or(unknown_data(context, state, given.values[0]));
                return number(length);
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
            Primitive::Read => {
                state.inspect(context, given.pointer(0, false), given.size(state, 1), Purpose::Read)?;
                path.history.reads_unknown =
                    path.history.reads_unknown.or(unknown_data(context, state, given.values[0]));
            }
            Primitive::Write => state.fill(
                context,
                given.pointer(0, false),
                given.size(state, 1),
                Content::Unnamed(Origin::Input(model)),
            )?,
            Primitive::WriteString => state.write_string(context, given.pointer(0, false), given.size(state, 1))?,
            Primitive::Compare { stops_at_zero } => {
                let pointers = [given.pointer(0, false), given.pointer(1, false)];
                let limit = if stops_at_zero { given.limit(state, 2) } else { Some(given.size(state, 2)) };
                let order = compare(context, state, pointers, limit, stops_at_zero)?;
                let source = pointers.iter().find_map(|&pointer| unknown_data(context, state, pointer));
                path.history.open_estimates.extend(terms.sole(order.base).zip(source));
                return number(order);
            }
            Primitive::Find { is_backward } => {
                state.pinned(context, given.values[1])?;
                let (start, count) = (given.pointer(0, false), given.size(state, 1));
                let byte = state.known(context).simplify_term(terms.substring(given.values[2], 0, 1));
                let (first, last) = find(context, state, start, count, byte, is_backward);
                let place = between(context, state, Origin::Abstract, first, last)?;
                path.history.open_estimates.extend(terms.sole(place.base).zip(path.history.reads_unknown));
                return number(place);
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
            Primitive::Format | Primitive::Scan => {
                let direction =
                    if primitive == Primitive::Format { formats::Direction::Print } else { formats::Direction::Scan };
                let length = formats::check(
                    context,
                    path,
                    direction,
                    given.pointer(0, false),
                    given.values[1],
                    Assumption::Function(model),
                )?;
                assumed.set(length.is_none());
                let state = &mut path.state;
                if let Some(length) = length {
                    return number(length);
                }
                let is_short =
                    is_result_used && formats::leave_to_caller(context, state, given.values[0], given.values[1]);
                let longest = if is_short { formats::SHORT_OUTPUT } else { i32::MAX.into() };
                return number(between(context, state, Origin::Abstract, Form::ZERO, Form::of(longest))?);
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

/// The pointer's root, if the bytes there come from outside the function, rather than having been forgotten.
fn unknown_data(context: &Context, state: &State, pointer: Term) -> Option<crate::logic::Base> {
    let is_outside = |content| {
        matches!(
            content,
            Content::Entry | Content::Unnamed(Origin::Assumed(_) | Origin::Foreign | Origin::Choice | Origin::Input(_))
        )
    };
    let root = state.root_of(context.terms, pointer.base)?;
    let object = state.heap.object(root)?;
    (is_outside(object.background) || object.cells().any(|cell| is_outside(cell.content))).then_some(root)
}

fn compare(
    context: &Context,
    state: &mut State,
    pointers: [Term; 2],
    limit: Option<Form>,
    stops_at_zero: bool,
) -> Outcome<Form> {
    for pointer in pointers {
        match limit {
            Some(size) if !stops_at_zero => _ = state.inspect(context, pointer, size, Purpose::Read)?,
            // With a limit, the other string may end the comparison before this one's end is looked for.
            _ => {
                _ = state.string_length(
                    context,
                    pointer,
                    limit.filter(|limit| limit.value().is_some_and(|limit| limit > 0)),
                )?
            }
        }
    }
    let places = pointers.map(|pointer| state.locate(context, pointer, Access::Read).ok());
    let count = limit.map_or(Some(i128::MAX), |limit| state.known(context).simplify(limit).value());
    for index in 0..count.unwrap_or(0).min(SCANNED_BYTES) {
        let [Some(left), Some(right)] = places.map(|at| state.known_byte(context, at?.plus(index))?.value()) else {
            break;
        };
        if left != right {
            let range = if left < right { (-255, -1) } else { (1, 255) };
            return between(context, state, Origin::Choice, Form::of(range.0), Form::of(range.1));
        }
        if (stops_at_zero && left == 0) || Some(index + 1) == count {
            return Ok(Form::ZERO);
        }
    }
    // A caller may know the bytes, so a branch on the result is no sure path.
    between(
        context,
        state,
        if count == Some(0) { return Ok(Form::ZERO) } else { Origin::Abstract },
        Form::of(-255),
        Form::of(255),
    )
}

/// The indices at which a search may find the byte, as far as the known bytes tell. -1 stands for none.
fn find(context: &Context, state: &State, start: Term, count: Form, byte: Term, is_backward: bool) -> (Form, Form) {
    let (known, start) = (state.known(context), state.locate(context, start, Access::Read).ok());
    let byte_at = |index| known.simplify_term(state.known_byte(context, start?.plus(index))?).value();
    let prefix: Vec<u64> = (0..known.range(count).low.min(SCANNED_BYTES)).map_while(byte_at).collect();
    let is_whole = count.value() == Some(prefix.len() as i128) && byte.value().is_some();
    let mut matches = (0..).zip(prefix).filter(|entry| Some(entry.1) == byte.value()).map(|entry| Form::of(entry.0));
    match if is_backward { matches.last() } else { matches.next() } {
        Some(index) if is_whole || !is_backward => (index, index),
        None if is_whole => (Form::of(-1), Form::of(-1)),
        index => (index.unwrap_or(Form::of(-1)), count.plus(-1)),
    }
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
