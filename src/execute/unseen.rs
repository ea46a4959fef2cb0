//! Calls of code without a body.

use super::allocation;
use super::invocation::Site;
use super::machine::Machine;
use crate::effects::Reach;
use crate::ir::{ArgumentKind, Call, SymbolId};
use crate::logic::{Content, Origin, Sign, Storage, Term};
use crate::path::{Path, Returned, Stop, unseen};
use crate::results::{Access, Assumption, Doubt};

pub fn without_body<'a>(
    machine: &mut Machine<'a>,
    site: Site<'_, 'a>,
    call: &Call,
    callee: Option<SymbolId>,
    assumption: Assumption,
    path: Path,
) -> Returned {
    let (context, terms, frame, origin) =
        (machine.context, machine.context.terms, site.frame, Origin::Assumed(assumption));
    let attributes =
        callee.map(|callee| machine.environment.entry(callee).symbol.attributes.clone()).unwrap_or_default();
    machine.assumptions.insert(assumption);
    let reach = if attributes.is_c_library { Reach::Library } else { Reach::ExposedGlobals };
    let bits = call.target.map_or(terms.pointer_bits, |target| frame.bits(target));
    let operation = |path: &mut Path| {
        let arguments: Vec<_> = call
            .arguments
            .iter()
            .map(|argument| (frame.value(context, &path.state, argument.value), argument.kind))
            .collect();
        for (index, &(value, _)) in
            arguments.iter().enumerate().filter(|(_, argument)| argument.1 != ArgumentKind::Scalar)
        {
            context.cursor.borrow_mut().argument = u8::try_from(index).ok();
            if attributes.non_null.contains(&(index as u32)) {
                path.state.require_not_null(context, value, Access::Pass)?;
            }
            path.state.pass(context, value)?;
        }
        if let Some(callee) = callee {
            path.state.require_present(context, context.address_of(callee).base)?;
        }
        if !attributes.writes_nothing {
            unseen::hand_over(context, path, &arguments, origin, reach);
        }
        let factor = |&index: &u32| Some(terms.resized(arguments.get(index as usize)?.0, terms.pointer_bits));
        let factors: Option<Vec<Term>> = attributes.allocation_size.iter().map(factor).collect();
        Ok(factors.and_then(|factors| {
            factors.into_iter().reduce(|left, right| terms.binary(crate::ir::BinaryOperator::Multiply, left, right))
        }))
    };
    let mut returned = Vec::new();
    for (path, size) in machine.splitter.perform(path, &operation) {
        context.cursor.borrow_mut().argument = None;
        if !attributes.allocates || bits != terms.pointer_bits {
            returned.push((path, Some(terms.fresh(origin, bits))));
            continue;
        }
        // The attribute promises new memory. It does not say whether null is possible, or who frees it.
        let Some(size) = size.map(|size| path.state.known(context).reading(size, Sign::Unsigned)) else {
            returned.push((path, Some(terms.fresh(origin, bits))));
            continue;
        };
        let mut failed = path.clone();
        let allocate = |path: &mut Path| {
            let block = path.state.allocate(context, Storage::Heap, size, 8, Content::Unnamed(origin))?;
            path.rely_on(Doubt::Assumed(assumption), None);
            Ok(Some(block))
        };
        returned.extend(machine.splitter.perform(path, &allocate));
        if !machine.environment.options.assume_allocation_succeeds {
            let null = allocation::fails(context, &mut failed);
            returned.push((failed, Some(null)));
        }
    }
    if attributes.no_return {
        returned.drain(..).for_each(|(path, _)| machine.splitter.stop(path, Stop::Exits));
    }
    returned
}
