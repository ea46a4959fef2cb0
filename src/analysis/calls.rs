//! Calls. A callee's contracts are tried first. When none fits, because cells coincide, nodes are richer or a function
//! pointer is known, the callee is analyzed again in place, from the caller's own state.

use std::rc::Rc;

use super::environment::Availability;
use super::explorer::Explorer;
use super::frame::{Caller, Frame, Point};
use super::path::{Ending, Path, Stop};
use super::statements::{Site, reserve};
use super::summary::Summary;
use super::{allocation, apply, leaks, primitives, recursion, unknown};
use crate::biabduction::{Context, Demand, Outcome, Reach, Violation};
use crate::ir::{ArgumentKind, Call, Callee, Function, Operand, SymbolId};
use crate::logic::{Content, Form, Origin, Range, Sign, Status, Storage, Term, Traits, Variable};
use crate::results::{self, Access, Assumption, Doubt, FaultKind, Reason};

/// The most frames on top of each other.
const DEEPEST: u32 = 200;

pub type Returned = Vec<(Path, Option<Term>)>;

/// A call whose target is known.
#[derive(Clone, Copy)]
pub struct Invocation<'s, 'a> {
    pub site: Site<'s, 'a>,
    pub call: &'s Call,
    pub callee: SymbolId,
}

impl Invocation<'_, '_> {
    pub fn arguments(&self, context: &Context, path: &Path) -> Vec<Term> {
        self.call.arguments.iter().map(|argument| self.site.frame.value(context, &path.state, argument.value)).collect()
    }

    /// The width of the result, or of a pointer if it is not used.
    pub fn result_bits(&self, context: &Context) -> u8 {
        self.call.target.map_or(context.terms.pointer_bits, |target| self.site.frame.bits(target))
    }
}

pub fn call<'a>(explorer: &mut Explorer<'a>, site: Site<'_, 'a>, call: &Call, path: Path, next: &mut Vec<Path>) {
    let context = explorer.context;
    let returned = match call.callee {
        Callee::Direct(callee) => dispatch(explorer, Invocation { site, call, callee }, path),
        Callee::Indirect(pointer) => {
            let operation = |path: &mut Path| target(context, path, site.frame.value(context, &path.state, pointer));
            let mut returned = Vec::new();
            for (path, callee) in explorer.attempt(path, &operation) {
                let assumption = Assumption::IndirectCall(context.place());
                returned.extend(match callee.flatten() {
                    Some(callee) => dispatch(explorer, Invocation { site, call, callee }, path),
                    None => without_body(explorer, site, call, None, assumption, path),
                });
            }
            returned
        }
    };
    site.frame.point_at(context, site.statement.site);
    for (mut path, result) in returned {
        deliver(context, site.frame, call.target, result, &mut path);
        next.push(path);
    }
}

/// The function that a pointer leads to, if it is known.
pub fn target(context: &Context, path: &mut Path, pointer: Term) -> Outcome<Option<SymbolId>> {
    let terms = context.terms;
    let at = path.state.locate(context, pointer, Access::Call)?;
    match terms.sole(at.root).and_then(|atom| terms.origin(atom)) {
        Some(Origin::Symbol(symbol)) if at.offset == Form::ZERO && context.globals.block(symbol).is_none() => {
            return Ok(Some(symbol));
        }
        Some(Origin::Parameter(_) | Origin::Entry) if !path.state.has_learned(Demand::UnknownTarget(pointer)) => {
            path.state.learn(context, Demand::UnknownTarget(pointer), Access::Call, true);
        }
        Some(Origin::Parameter(_) | Origin::Entry | Origin::Assumed(_) | Origin::Foreign | Origin::Inner(_)) => {}
        // It may well be a function of the program, and those are never assumptions.
        _ => return Err(crate::biabduction::Interrupt::GiveUp(Reason::UnknownPointer)),
    }
    path.state.add_fact(context, path.state.known(context).is_zero(pointer).negated())?;
    Ok(None)
}

fn deliver(
    context: &Context,
    frame: &Frame,
    target: Option<crate::ir::VariableId>,
    result: Option<Term>,
    path: &mut Path,
) {
    let terms = context.terms;
    let record = context.cursor.borrow().record;
    if let Some((result, (record, _))) = result.zip(record)
        && result.constant == 0
        && path
            .state
            .heap
            .object(result.base)
            .is_some_and(|object| object.storage == Storage::Heap && object.record.is_none())
    {
        let object = path.state.object_mut(result.base);
        (object.record, object.named_at) = (Some(record), Some(context.place()));
    }
    match (target, result) {
        (Some(target), _) => {
            let value = result.unwrap_or_else(|| terms.fresh(Origin::Abstract, frame.bits(target)));
            frame.assign(terms, &mut path.state, target, value);
            path.state.dropped |= value.bits != frame.bits(target);
        }
        (None, Some(result)) => path.state.let_go(terms, result),
        (None, None) => {}
    }
}

fn dispatch<'a>(explorer: &mut Explorer<'a>, invocation: Invocation<'_, 'a>, mut path: Path) -> Returned {
    let (callee, entry) = (invocation.callee, explorer.environment.entry(invocation.callee));
    if let Some(primitive) = entry.primitive {
        return primitives::call(explorer, invocation, primitive, path);
    }
    if entry.symbol.function().is_none() {
        let returned =
            without_body(explorer, invocation.site, invocation.call, Some(callee), Assumption::Function(callee), path);
        if entry.symbol.attributes.no_return {
            returned.into_iter().for_each(|(path, _)| explorer.end(path, Ending::Stops(Stop::Exits)));
            return Vec::new();
        }
        return returned;
    }
    let frame = invocation.site.frame;
    let nesting = frame.chain().filter(|frame| frame.id == callee).count() as u32;
    let reason = match if entry.symbol.is_model { Availability::InPlace } else { explorer.environment.summary(callee) }
    {
        _ if frame.depth >= DEEPEST => Reason::Recursion,
        // A guide keeps a callee to one case, so running it is cheap, and it needs no contracts.
        ref known if explorer.is_guided() && !matches!(known, Availability::Ready(summary) if summary.is_sharp) => {
            match known {
                Availability::Ready(summary) if summary.result.status == results::Status::None => {
                    Reason::NoContract(callee)
                }
                _ if nesting > 1 => Reason::Recursion,
                _ => return enter(explorer, invocation, path),
            }
        }
        _ if !explorer.is_search() && explorer.recursion.is_solving(callee) => {
            return recursion::call(explorer, invocation, path);
        }
        Availability::Missing => Reason::Recursion,
        _ if nesting > 0 && !explorer.is_search() => return recursion::call(explorer, invocation, path),
        _ if nesting > explorer.settings.iterations => {
            explorer.leave_out(path, Reason::Recursion);
            return Vec::new();
        }
        Availability::InPlace => return enter(explorer, invocation, path),
        Availability::Ready(summary) => match with_contracts(explorer, invocation, &summary, path) {
            Ok(returned) => return returned,
            Err(unfit) => {
                path = *unfit;
                Reason::NoContract(callee)
            }
        },
    };
    if explorer.give_up_here(&mut path, reason) { skip(explorer, invocation, path) } else { Vec::new() }
}

/// Gives the path back if the callee can neither be applied nor afforded.
fn with_contracts<'a>(
    explorer: &mut Explorer<'a>,
    invocation: Invocation<'_, 'a>,
    summary: &Summary,
    path: Path,
) -> Result<Returned, Box<Path>> {
    let (context, is_affordable) = (explorer.context, summary.cost <= explorer.steps_left() / 2);
    // A constant argument may steer the callee clear of the place where it was given up.
    let is_steered =
        is_affordable && invocation.arguments(context, &path).iter().any(|argument| argument.value().is_some());
    let obstacle = summary.result.given_up.as_ref().filter(|_| !explorer.environment.is_closed && !is_steered);
    // A search runs a proved callee with lists too, so that round 1 sees the lists.
    let lacks_cover = !summary.is_exact
        && match summary.result.given_up {
            None => summary.cover.is_none(),
            Some(_) => !explorer.is_search() && (summary.cover.is_none() || is_steered),
        };
    let is_worth_rerun = is_affordable && !summary.is_sharp && (explorer.settings.is_precise || lacks_cover);
    let tree = match &summary.cover {
        _ if is_worth_rerun => None,
        _ if summary.is_exact => Some(&summary.witnesses),
        _ if explorer.is_search() => Some(&summary.witnesses),
        cover => cover.as_ref(),
    };
    if let Some(returned) = tree.and_then(|tree| apply::apply(explorer, invocation, summary, tree, &path)) {
        explorer.harvest.assumptions.extend(&summary.result.assumptions);
        context.handed_over.borrow_mut().extend(&summary.result.callbacks);
        if !summary.is_exact && explorer.is_search() && !path.history.is_unproved {
            let mut bare = Path::bare(path.state.precondition.clone());
            match obstacle.filter(|_| summary.cover.is_some()) {
                Some(given_up) => _ = explorer.give_up(&mut bare, given_up.clone()),
                None => explorer.leave_out(bare, Reason::PathLimit),
            }
            explorer.harvest.is_cut_in_loop |= summary.has_loop;
        }
        return Ok(match returned {
            apply::Applied::Returned(returned) => returned,
            // The arguments ask for more iterations than the callee's own search ran.
            apply::Applied::Stuck { .. } if explorer.is_search() && summary.has_loop && is_steered => {
                enter(explorer, invocation, path)
            }
            // All exits are shut: the arguments make a loop endless, or the state is contradictory.
            apply::Applied::Stuck { is_recorded: false } if is_affordable => enter(explorer, invocation, path),
            apply::Applied::Stuck { is_recorded: false } => return Err(Box::new(path)),
            apply::Applied::Stuck { is_recorded: true } => {
                explorer.outputs += 1;
                let mut path = path;
                path.history.is_unproved = true;
                if explorer.is_search() { skip(explorer, invocation, path) } else { Vec::new() }
            }
        });
    }
    if is_affordable { Ok(enter(explorer, invocation, path)) } else { Err(Box::new(path)) }
}

/// Goes on as if the callee had no body. The path proves nothing by now.
fn skip<'a>(explorer: &mut Explorer<'a>, invocation: Invocation<'_, 'a>, mut path: Path) -> Returned {
    let (context, assumption) = (explorer.context, Assumption::Function(invocation.callee));
    if !explorer.environment.entry(invocation.callee).properties.may_return {
        return Vec::new();
    }
    invocation.site.frame.point_at(context, invocation.site.statement.site);
    let kinds = invocation.call.arguments.iter().map(|argument| argument.kind);
    let arguments: Vec<_> = invocation.arguments(context, &path).into_iter().zip(kinds).collect();
    unknown::hand_over(context, &mut path, &arguments, Origin::Assumed(assumption), Reach::AllGlobals);
    vec![(path, Some(context.terms.fresh(Origin::Assumed(assumption), invocation.result_bits(context))))]
}

fn without_body<'a>(
    explorer: &mut Explorer<'a>,
    site: Site<'_, 'a>,
    call: &Call,
    callee: Option<SymbolId>,
    assumption: Assumption,
    path: Path,
) -> Returned {
    let (context, terms, frame, origin) =
        (explorer.context, explorer.context.terms, site.frame, Origin::Assumed(assumption));
    let attributes =
        callee.map(|callee| explorer.environment.entry(callee).symbol.attributes.clone()).unwrap_or_default();
    explorer.harvest.assumptions.insert(assumption);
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
            unknown::hand_over(context, path, &arguments, origin, reach);
        }
        let factor =
            |&index: &u32| Some(super::frame::resized(terms, arguments.get(index as usize)?.0, terms.pointer_bits));
        let factors: Option<Vec<Term>> = attributes.allocation_size.iter().map(factor).collect();
        Ok(factors.and_then(|factors| {
            factors.into_iter().reduce(|left, right| terms.binary(crate::ir::BinaryOperator::Multiply, left, right))
        }))
    };
    let mut returned = Vec::new();
    for (path, size) in explorer.perform(path, &operation) {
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
        returned.extend(explorer.perform(path, &allocate));
        if !explorer.environment.options.assume_allocation_succeeds {
            let null = allocation::fails(context, &mut failed);
            returned.push((failed, Some(null)));
        }
    }
    returned
}

/// Starts the callee's frame. Its paths come back through `come_back`.
fn enter<'a>(explorer: &mut Explorer<'a>, invocation: Invocation<'_, 'a>, path: Path) -> Returned {
    let (context, site, callee) = (explorer.context, invocation.site, invocation.callee);
    let code = explorer.environment.code(callee).expect("the callee has a body");
    let caller = Caller {
        frame: site.frame.clone(),
        block: site.block,
        point: site.point,
        target: invocation.call.target,
        site: site.statement.site,
        private: Rc::default(),
    };
    let is_model = explorer.environment.entry(callee).symbol.is_model;
    let private = if is_model { Rc::default() } else { private_blocks(context, invocation, &path) };
    let frame = Frame::called(Caller { private, ..caller }, callee, code, is_model);
    site.frame.point_at(context, site.statement.site);
    let operation = |path: &mut Path| bind_parameters(context, &frame, &invocation.arguments(context, path), path);
    for (mut path, ()) in explorer.perform(path, &operation) {
        if let Some(block) = frame.function.variadic.and_then(|variadic| path.state.get(frame.slot(variadic))) {
            lay_out(invocation, block, &mut path);
        }
        release_arguments(explorer, site, &mut path);
        path.history.reads_unknown.take_if(|_| !site.frame.is_model());
        start(explorer, &frame, path);
    }
    Vec::new()
}

fn private_blocks(context: &Context, invocation: Invocation, path: &Path) -> Rc<[crate::logic::Base]> {
    let (terms, heap) = (context.terms, &path.state.heap);
    let given = invocation.arguments(context, path).into_iter().map(|argument| argument.base);
    let seen =
        path.state.reach(terms, given.chain(heap.iter().map(|(root, _)| root).filter(|&root| terms.is_rigid(root))));
    heap.objects().filter(|(root, object)| object.can_leak() && !seen.contains(root)).map(|(root, _)| root).collect()
}

/// Drops what the caller does not read again, so that it does not keep lists from folding.
pub fn release_arguments(explorer: &Explorer, site: Site, path: &mut Path) {
    let terms = explorer.context.terms;
    for &variable in site.frame.plan.dying(site.block, site.point.statement as usize) {
        let is_named = site.frame.function.variables[variable.0 as usize].name.is_some();
        let is_held = site.frame.plan.reserved.contains(variable.0 as usize) || (is_named && explorer.is_search());
        if !is_held {
            leaks::unset_unless_last(terms, &mut path.state, site.frame.slot(variable));
        }
    }
    if !explorer.is_search() {
        let used_later = &site.frame.function.blocks[site.block.0 as usize].statements[..site.point.statement as usize];
        let assigned = |slot| {
            used_later
                .iter()
                .flat_map(|statement| statement.instruction.targets())
                .any(|&target| site.frame.slot(target) == slot)
        };

        for (slot, _) in site.frame.dead_at(terms, &path.state, site.block).into_iter().filter(|dead| !assigned(dead.0))
        {
            leaks::unset_unless_last(terms, &mut path.state, slot);
        }
    }
}

pub fn start<'a>(explorer: &mut Explorer<'a>, frame: &Rc<Frame<'a>>, path: Path) {
    let position = frame.plan.destination(u32::MAX, crate::ir::BlockId(0));
    explorer.wait(frame, Point { position, statement: 0 }, path);
}

/// The background of a block of variadic arguments, which no declaration made.
pub const PACKED: Content = Content::Unnamed(Origin::Unwritten(None));

/// Puts variadic arguments into a stack block, each in a slot of 8 bytes.
pub fn pack(context: &Context, frame: &Frame, arguments: &[Term], path: &mut Path) -> Outcome<Term> {
    let block = reserve(context, frame, Form::of(arguments.len() as i128 * 8), 8, &mut path.state)?;
    path.state.object_mut(block.base).background = PACKED;
    for (index, &value) in arguments.iter().enumerate() {
        path.state.store(context, block.plus(index as i128 * 8), value)?;
    }
    Ok(block)
}

/// Gives two slots to each packed argument that is wider than a term. Those and the floats are left without a value,
/// which is how a format knows them.
pub fn lay_out(invocation: Invocation, block: Term, path: &mut Path) {
    let Some(packed) = path.state.heap.object_mut(block.base) else { return };
    let (arguments, mut offset) = (&invocation.call.arguments, 0);
    let extra = &arguments[arguments.len() - packed.fixed.len()..];
    for (cell, argument) in packed.fixed.iter_mut().zip(extra) {
        let size = match argument.value {
            Operand::Variable(id) => invocation.site.frame.function.variables[id.0 as usize].size.into(),
            Operand::Constant { size, .. } => size.into(),
            Operand::Address(_) => cell.size.constant,
        };
        cell.offset = Form::of(offset);
        if argument.is_float || size > 8 {
            (cell.size, cell.content) = (Form::of(size), Content::ABSTRACT);
        }
        offset += (size + 7) / 8 * 8;
    }
    packed.size = Some(Form::of(offset));
}

pub fn bind_parameters(context: &Context, frame: &Frame, arguments: &[Term], path: &mut Path) -> Outcome {
    let (terms, function): (_, &Function) = (context.terms, frame.function);
    if let Some(variadic) = function.variadic {
        let extra = arguments.get(function.parameters.len()..).unwrap_or_default();
        let block = pack(context, frame, extra, path)?;
        frame.assign(terms, &mut path.state, variadic, block);
    }
    for (index, &parameter) in function.parameters.iter().enumerate() {
        let missing = || terms.fresh(Origin::Abstract, frame.bits(parameter));
        frame.assign(terms, &mut path.state, parameter, arguments.get(index).copied().unwrap_or_else(missing));
    }
    Ok(())
}

pub fn come_back<'a>(
    explorer: &mut Explorer<'a>,
    frame: &Frame,
    caller: &Caller<'a>,
    mut result: Option<Term>,
    mut path: Path,
) {
    let (context, terms) = (explorer.context, explorer.context.terms);
    if path.history.circumstances.is_guarded() && !frame.is_model() {
        // What the callee did may depend on its own tests of entry values.
        let call = caller.frame.place(caller.site);
        let died_here = |object: &crate::logic::Object| {
            object.died.as_ref().is_some_and(|died| died.1.steps().any(|step| step.place == call))
        };
        let is_exposed = |root| !caller.private.contains(&root);
        let affected: Vec<_> = path
            .state
            .heap
            .objects()
            .filter(|&(root, object)| (object.can_leak() && is_exposed(root)) || died_here(object))
            .map(|(root, _)| root)
            .collect();
        for root in affected {
            let object = path.state.object_mut(root);
            if object.is_live() { object.latent_leak = true } else { object.status = Status::LatentlyDead }
        }
        result = result.map(|result| latent_result(context, &mut path, result));
    }
    caller.frame.point_at(context, caller.site);
    deliver(context, &caller.frame, caller.target, result, &mut path);
    path.state.dropped |= result.is_some_and(|result| terms.traits(result.base).has(Traits::BLOCK));
    explorer.finish_statement(&caller.frame, caller.block, caller.point, &mut path);
    explorer.wait(&caller.frame, Point { statement: caller.point.statement + 1, ..caller.point }, path);
}

/// A null or a local that a callee gives only because of its own tests on entry values is no reason for a finding here.
pub fn latent_result(context: &Context, path: &mut Path, value: Term) -> Term {
    let terms = context.terms;
    if value != Term::of(0, terms.pointer_bits) {
        if path.state.heap.object(value.base).is_some_and(|object| object.storage == Storage::Stack) {
            path.state.object_mut(value.base).latent_leak = true;
        }
        return value;
    }
    let null = terms.variable(Variable { origin: Origin::LatentNull, range: Range::point(0), alignment: 0 });
    path.history.circumstances.callee_tested.push(null);
    terms.atom_term(null, value.bits)
}

/// The violation of reaching `__assert_fail`.
pub fn assertion_failure() -> Violation {
    Violation::new(FaultKind::AssertionFailure, Access::Assert, None)
}
