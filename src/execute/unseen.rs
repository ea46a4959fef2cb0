//! Calls of code without a body, which is taken to do what its attributes say.

use super::allocation;
use super::invocation::Site;
use super::library::known_text;
use super::machine::Machine;
use crate::biabduction::{Context, Outcome, Purpose};
use crate::effects::Reach;
use crate::ir::{ArgumentKind, Attributes, BinaryOperator, Call, Class, SymbolId};
use crate::limits;
use crate::logic::{Content, Family, Form, Origin, Range, Sign, Storage, Term, Variable};
use crate::path::{Handle, Path, Returned, Stop, unseen};
use crate::results::{Access, Assumption, Doubt};

pub fn without_body<'a>(
    machine: &mut Machine<'a>,
    site: Site<'_, 'a>,
    call: &Call,
    callee: Option<SymbolId>,
    assumption: Assumption,
    path: Path,
) -> Returned {
    let (context, terms, frame) = (machine.context, machine.context.terms, site.frame);
    let plain = Attributes::default();
    let attributes = callee.map_or(&plain, |callee| &machine.environment.entry(callee).symbol.attributes);
    // The address for a record that it returns comes first, and attributes do not count it.
    let prototype = callee.and_then(|callee| machine.environment.entry(callee).symbol.prototype.as_ref());
    let hidden = usize::from(prototype.is_some_and(|own| own.result == Class::Record) && !call.arguments.is_empty());
    machine.assumptions.insert(assumption);
    let reach = if attributes.is_c_library { Reach::Library } else { Reach::ExposedGlobals };
    let bits = call.target.map_or(terms.pointer_bits, |target| frame.bits(target));
    let operation = |path: &mut Path| {
        let arguments: Vec<_> = call
            .arguments
            .iter()
            .map(|argument| (frame.value(context, &path.state, argument.value), argument.kind))
            .collect();
        let declared = arguments.get(hidden..).unwrap_or_default();
        check_arguments(context, attributes, declared, hidden, path)?;
        let released = || attributes.releases.iter().filter_map(|&index| Some(declared.get(index as usize)?.0));
        // Code that has seen the block may have counted another reference.
        if released().any(|pointer| path.state.heap.object(pointer.base).is_some_and(|block| block.escaped)) {
            path.rely_on(Doubt::Assumed(assumption), None);
        }
        if let Some(callee) = callee {
            path.state.require_present(context, context.address_of(callee).base)?;
        }
        if !attributes.writes_nothing {
            let handed = &arguments
                [..first_printed(context, attributes, declared, path).map_or(arguments.len(), |first| first + hidden)];
            unseen::hand_over(context, path, handed, Origin::Assumed(assumption), reach);
        }
        released().try_for_each(|pointer| path.state.free(context, pointer, Family::ANY))?;
        let factor = |&index: &u32| Some(terms.resized(arguments.get(index as usize)?.0, terms.pointer_bits));
        let factors: Option<Vec<Term>> = attributes.allocation_size.iter().map(factor).collect();
        Ok(factors
            .and_then(|all| all.into_iter().reduce(|left, right| terms.binary(BinaryOperator::Multiply, left, right))))
    };
    let mut returned = Vec::new();
    for (path, size) in machine.splitter.perform(path, &operation) {
        context.cursor.borrow_mut().argument = None;
        let size = size.map(|size| path.state.known(context).reading(size, Sign::Unsigned));
        match bits == terms.pointer_bits {
            true => give_pointer(machine, attributes, assumption, size, path, &mut returned),
            false => returned.push((path, Some(terms.fresh(Origin::Assumed(assumption), bits)))),
        }
    }
    let is_followed = frame.depth == 0 && callee.is_some() && !attributes.is_c_library && bits == terms.pointer_bits;
    for (path, result) in returned.iter_mut().filter(|it| is_followed && it.0.history.handles.len() < limits::HANDLES) {
        let atom = result
            .filter(|_| call.target.is_some_and(|it| frame.plan.pointers.contains(it.0 as usize)))
            .and_then(|it| terms.sole(it.base));
        let atom = atom.filter(|&atom| terms.origin(atom) == Some(Origin::Assumed(assumption)));
        let handle = |atom| Handle { atom, made: context.place(), passed: Vec::new(), released: None };
        path.history.handles.extend(atom.map(handle));
    }
    if attributes.no_return {
        returned.drain(..).for_each(|(path, _)| machine.splitter.stop(path, Stop::Exits));
    }
    returned
}

/// From where on the arguments are only printed.
fn first_printed(
    context: &Context,
    attributes: &Attributes,
    arguments: &[(Term, ArgumentKind)],
    path: &Path,
) -> Option<usize> {
    let (format, first) = attributes.format?;
    let text = known_text(context, &mut path.state.clone(), arguments.get(format as usize)?.0)?;
    let conversion =
        |rest: &[u8]| rest.iter().copied().find(|byte| byte.is_ascii_alphabetic() && !b"hlLqjzt".contains(byte));
    let only_reads = |rest: &[u8]| conversion(rest).is_none_or(|letter| b"diouxXeEfFgGaAcspm".contains(&letter));
    text.split(|&byte| byte == b'%').skip(1).all(only_reads).then_some(arguments.len().min(first as usize))
}

fn check_arguments(
    context: &Context,
    attributes: &Attributes,
    arguments: &[(Term, ArgumentKind)],
    hidden: usize,
    path: &mut Path,
) -> Outcome {
    let (terms, state) = (context.terms, &mut path.state);
    for (index, &(value, _)) in (0..).zip(arguments).filter(|(_, argument)| argument.1 != ArgumentKind::Scalar) {
        context.cursor.borrow_mut().argument = u8::try_from(index as usize + hidden).ok();
        if attributes.non_null.contains(&index) {
            state.require_not_null(context, value, Access::Pass)?;
        }
        if attributes.releases.contains(&index) {
            state.demand_freeable(context, value, Family::ANY)?;
        }
        state.pass(context, value)?;
        for transfer in attributes.transfers.iter().filter(|transfer| transfer.pointer == index) {
            let Some(&(count, _)) = arguments.get(transfer.count as usize) else { continue };
            let count = state.known(context).reading(count, Sign::Unsigned);
            let size = terms.combine(Form::ZERO, transfer.element.into(), count);
            state.inspect(context, value, size, if transfer.writes { Purpose::Write } else { Purpose::Read })?;
        }
    }
    Ok(())
}

fn give_pointer(
    machine: &mut Machine,
    attributes: &Attributes,
    assumption: Assumption,
    size: Option<Form>,
    mut path: Path,
    returned: &mut Returned,
) {
    let (context, terms, origin) = (machine.context, machine.context.terms, Origin::Assumed(assumption));
    let variable = |range| terms.variable(Variable { origin, range, alignment: 0 });
    let unknown = || terms.own(variable(Range::new(limits::UNSIZED_BLOCK, terms.largest_size()))).into();
    let size = size.or_else(|| attributes.gives_ownership.then(unknown)).filter(|_| attributes.allocates);
    let Some(size) = size else {
        let result = terms.fresh(origin, terms.pointer_bits);
        if attributes.may_give_null {
            let mut null = path.clone();
            null.rely_on(Doubt::Assumed(assumption), None);
            returned.push((null, Some(Term::of(0, terms.pointer_bits))));
        }
        if attributes.may_give_null || attributes.never_gives_null {
            // The variable is new, so this cannot fail.
            _ = path.state.add_fact(context, path.state.known(context).is_zero(result).negated());
        }
        return returned.push((path, Some(result)));
    };
    let may_fail = !attributes.never_gives_null && !machine.environment.options.assume_allocation_succeeds;
    let failed = may_fail.then(|| path.clone());
    let allocate = |path: &mut Path| {
        let block = path.state.allocate(context, Storage::Heap, size, 8, Content::Unnamed(origin))?;
        // `malloc` alone promises new memory, and does not say who frees it.
        if !attributes.gives_ownership {
            path.rely_on(Doubt::Assumed(assumption), None);
        }
        Ok(Some(block))
    };
    returned.extend(machine.splitter.perform(path, &allocate));
    if let Some(mut failed) = failed {
        let null = allocation::fails(context, &mut failed);
        returned.push((failed, Some(null)));
    }
}
