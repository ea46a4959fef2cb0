//! The only disjunctive contract among the basic statements: a new block, or null ("Low-Level Bi-Abduction", §6.2).

use super::library::Arguments;
use super::machine::Machine;
use super::primitive::Allocator;
use crate::biabduction::{Context, Location, Outcome, State, require_written};
use crate::ir::BinaryOperator;
use crate::logic::{Content, Family, Form, Origin, Range, Sign, Storage, Term, Variable};
use crate::path::{Path, Returned, Stop, Symptom};
use crate::results::{Access, Doubt, Event};
use crate::solver::Answer;

const USUAL_ALIGNMENT: u64 = 16;

#[derive(Clone, Copy)]
struct Request {
    size: Form,
    alignment: u64,
    content: Content,
    /// The block that `realloc` moves.
    old: Option<Location>,
}

/// Notes a failed allocation, and returns its null.
pub fn fails(context: &Context, path: &mut Path) -> Term {
    let (terms, place) = (context.terms, context.place());
    path.rely_on(Doubt::FailedAllocation(place), None);
    path.history.record_null(path.state.tick(), context.trail(Event::AllocationFailed));
    let null =
        terms.variable(Variable { origin: Origin::FailedAllocation(place), range: Range::point(0), alignment: 0 });
    terms.atom_term(null, terms.pointer_bits)
}

/// A failed allocation sets the models' `errno` to `ENOMEM`.
fn set_errno(machine: &Machine, path: &mut Path) {
    const ENOMEM: i128 = 12;
    if let Some(errno) = machine.environment.errno() {
        // It is a global of four bytes, so the store cannot fail.
        _ = path.state.store(machine.context, machine.context.address_of(errno), Term::of(ENOMEM, 32));
    }
}

fn product(context: &Context, state: &State, given: &Arguments) -> Form {
    let (terms, factors) = (context.terms, [given.size(state, 0), given.size(state, 1)]);
    let scaled = |constant: i128, other| terms.combine(Form::ZERO, constant.min(terms.largest_size() + 1), other);
    match factors.map(Form::value) {
        [Some(count), _] => scaled(count, factors[1]),
        [_, Some(size)] => scaled(size, factors[0]),
        _ => {
            let [count, size] = [0, 1].map(|index| terms.resized(given.values[index], terms.pointer_bits));
            state.known(context).reading(terms.binary(BinaryOperator::Multiply, count, size), Sign::Unsigned)
        }
    }
}

fn request(
    context: &Context,
    state: &mut State,
    (allocator, family): (Allocator, Family),
    given: &Arguments,
    is_named: bool,
) -> Outcome<Request> {
    let content = Content::Unnamed(Origin::Unwritten(Some(context.place())));
    require_written(context.terms, given.size(state, usize::from(allocator == Allocator::Realloc)), Access::Allocate)?;
    let plain = Request { size: given.size(state, 0), alignment: USUAL_ALIGNMENT, content, old: None };
    Ok(match allocator {
        Allocator::Malloc => plain,
        Allocator::Calloc => Request { size: product(context, state, given), content: Content::zero(), ..plain },
        Allocator::Realloc => {
            let pointer = given.pointer(0, is_named);
            state.settle(context, state.known(context).is_zero(pointer))?;
            Request { size: given.size(state, 1), old: state.demand_freeable(context, pointer, family)?, ..plain }
        }
        Allocator::Primitive { .. } => {
            let is_zeroed = !state.settle(context, state.known(context).is_zero(given.values[2]))?;
            let alignment = match given.size(state, 1).value() {
                Some(0) => USUAL_ALIGNMENT,
                alignment => alignment.unwrap_or(1) as u64,
            };
            Request { alignment, content: if is_zeroed { Content::zero() } else { content }, ..plain }
        }
    })
}

pub fn allocate<'a>(
    machine: &mut Machine<'a>,
    allocator: Allocator,
    family: Family,
    arguments: &dyn Fn(&Path) -> Arguments<'a>,
    is_named: bool,
    path: Path,
) -> Returned {
    let (context, terms) = (machine.context, machine.context.terms);
    let prepare = |path: &mut Path| {
        let given = arguments(path);
        request(context, &mut path.state, (allocator, family), &given, is_named)
    };
    let may_fail = allocator != (Allocator::Primitive { may_fail: false })
        && !machine.environment.options.assume_allocation_succeeds;
    let mut returned = Vec::new();
    for (mut path, request) in machine.splitter.attempt(path, &prepare) {
        context.cursor.borrow_mut().argument = None;
        let Some(request) = request else {
            returned.push((path, None));
            continue;
        };
        if is_named && request.old.is_none() && path.state.known(context).range(request.size) == Range::point(0) {
            path.history.symptoms.push(Symptom::EmptyAllocation(context.access_trail(Access::Allocate)));
        } else {
            machine.sized.insert(context.place());
        }
        let is_empty = terms.same(request.size, Form::ZERO);
        let Some(old) = request.old.filter(|_| path.state.known(context).decide(is_empty) != Answer::No) else {
            grant(machine, request, family, may_fail, path, &mut returned);
            continue;
        };
        // glibc's `realloc(p, 0)` frees the block and returns null.
        let is_open = path.state.known(context).decide(is_empty) == Answer::Unknown;
        let emptied = machine.splitter.given(path.clone(), is_empty);
        for path in machine.splitter.given(path, is_empty.negated()) {
            grant(machine, request, family, may_fail, path, &mut returned);
        }
        for mut path in emptied {
            if is_open {
                path.history.circumstances.note_empty_reallocation(terms.traits(is_empty.base));
            }
            path.state.end_life(context, old.root, Event::Freed);
            returned.push((path, Some(Term::of(0, terms.pointer_bits))));
        }
    }
    returned
}

fn grant(machine: &mut Machine, request: Request, family: Family, may_fail: bool, path: Path, returned: &mut Returned) {
    let (context, Request { size, alignment, content, old }) = (machine.context, request);
    let failed = may_fail.then(|| path.clone());
    let operation = |path: &mut Path| {
        let block = match old {
            Some(old) => path.state.reallocate(context, old, size, alignment)?,
            None => path.state.allocate(context, Storage::Heap, size, alignment, content)?,
        };
        path.state.object_mut(block.base).family = family;
        Ok(Some(block))
    };
    if path.state.known(context).at_most(Form::of(context.terms.largest_size() + 1), size) {
        // An allocator that never gives null can only end the program.
        if !may_fail {
            machine.splitter.stop(path, Stop::Exits);
        }
    } else {
        returned.extend(machine.splitter.perform(path, &operation));
    }
    if let Some(mut path) = failed {
        let null = fails(context, &mut path);
        path.history.circumstances.failed_size = Some(size).filter(|size| size.value().is_none());
        set_errno(machine, &mut path);
        returned.push((path, Some(null)));
    }
}
