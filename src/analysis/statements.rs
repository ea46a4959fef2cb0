//! The contracts of the basic statements ("Low-Level Bi-Abduction", §6.2), as steps of a path.

use std::rc::Rc;

use super::explorer::Explorer;
use super::frame::{Frame, Point};
use super::path::Path;
use super::{calls, counters, unknown};
use crate::biabduction::{Context, Outcome, Purpose, Reach, State, Violation};
use crate::ir::{BlockId, Conversion, Expression, Instruction, Operand, Statement, VariableId};
use crate::logic::{Content, Form, Origin, Sign, Storage, Term};
use crate::results::{Access, Assumption, Event, FaultKind};
use crate::solver::Answer;

/// A statement, in the frame that runs it.
#[derive(Clone, Copy)]
pub struct Site<'s, 'a> {
    pub frame: &'s Rc<Frame<'a>>,
    pub block: BlockId,
    pub point: Point,
    pub statement: &'s Statement,
}

/// Arithmetic past this size is a hash or the like, and no proof needs it.
const HEAVIEST_TERM: u32 = 24;

pub fn execute<'a>(explorer: &mut Explorer<'a>, site: Site<'_, 'a>, mut path: Path, next: &mut Vec<Path>) {
    let (context, frame, terms) = (explorer.context, site.frame, explorer.context.terms);
    let value = |path: &Path, operand| frame.value(context, &path.state, operand);
    let length = |path: &Path, operand| path.state.known(context).reading(value(path, operand), Sign::Unsigned);
    let is_wide = |operand| frame.size(terms, operand) > 8;
    let (strict, bounds_counters) = (explorer.environment.options.strict_pointers, explorer.settings.bounds_counters);
    let mut define = |explorer: &mut Explorer<'a>, path, target, operation: &dyn Fn(&mut Path) -> Outcome<Term>| {
        for (mut path, result) in explorer.attempt(path, &operation) {
            let result = result.unwrap_or_else(|| terms.fresh(Origin::Abstract, frame.bits(target)));
            frame.assign(terms, &mut path.state, target, result);
            next.push(path);
        }
    };
    let (operation, lost): (&dyn Fn(&mut Path) -> Outcome, _) = match site.statement.instruction {
        Instruction::Assign { target, value: ref expression } => {
            let is_wide = expression.operands().chain([Operand::Variable(target)]).any(is_wide);
            if let Expression::Compare(_, left, right) = *expression
                && frame.depth == 0
                && !path.history.circumstances.callee_tested.is_empty()
                && !frame.function.sites[site.statement.site.0 as usize].is_macro
            {
                let difference = terms.subtract(value(&path, left).form(), value(&path, right).form());
                path.history.circumstances.note_own_test(terms, difference.base);
            }
            return define(explorer, path, target, &|path| match is_wide {
                true => Ok(not_kept(context, frame, &mut path.state, expression, target)),
                false => {
                    if bounds_counters {
                        counters::avoid_overflow(context, frame, &mut path.state, target, expression)?;
                    }
                    evaluate(context, frame, &mut path.state, expression, target, strict)
                }
            });
        }
        Instruction::Load { target, address } => {
            return define(explorer, path, target, &|path| {
                let (address, bytes) = (value(path, address), frame.size(terms, Operand::Variable(target)).into());
                if bytes > 8 {
                    return load_wide(context, &mut path.state, address, bytes);
                }
                let loaded = path.state.load(context, address, bytes)?;
                path.history.circumstances.note_load(context, &path.state, loaded);
                Ok(loaded)
            });
        }
        Instruction::Reserve { target, size, alignment } => {
            return define(explorer, path, target, &|path| {
                reserve(context, frame, length(path, size), alignment.into(), &mut path.state)
            });
        }
        Instruction::Release { address } => {
            let root = path.state.get(frame.slot(address)).map(|address| address.base);
            root.into_iter().for_each(|root| path.state.end_life(context, root, Event::ScopeEnded));
            path.state.unset(terms, frame.slot(address));
            return next.push(path);
        }
        Instruction::Forget { variable } => {
            path.state.unset(terms, frame.slot(variable));
            return next.push(path);
        }
        Instruction::Call(ref call) => return calls::call(explorer, site, call, path, next),
        Instruction::Assembly(ref assembly) => {
            let assumption = Assumption::Assembly(context.place());
            explorer.harvest.assumptions.insert(assumption);
            let operation = |path: &mut Path| {
                let inputs: Vec<_> =
                    assembly.inputs.iter().map(|input| (value(path, input.value), input.kind)).collect();
                unknown::hand_over(context, path, &inputs, Origin::Assumed(assumption), Reach::Arguments);
                Ok(())
            };
            for (mut path, ()) in explorer.perform(path, &operation) {
                for &output in &assembly.outputs {
                    frame.assign(
                        terms,
                        &mut path.state,
                        output,
                        terms.fresh(Origin::Assumed(assumption), frame.bits(output)),
                    );
                }
                next.push(path);
            }
            return;
        }
        Instruction::Store { address, value: stored } if is_wide(stored) => {
            let size = Form::of(frame.size(terms, stored).into());
            (&move |path| path.state.fill(context, value(path, address), size, Content::ABSTRACT), None)
        }
        Instruction::Store { address, value: stored } => {
            (&move |path| path.state.store(context, value(path, address), value(path, stored)), Some(stored))
        }
        Instruction::Copy { to, from, size } => (
            &move |path| path.state.copy(context, value(path, to), value(path, from), length(path, size), true),
            Some(from),
        ),
        Instruction::Fill { to, byte, size } => (
            &move |path| {
                path.state.fill(context, value(path, to), length(path, size), Content::Fill(value(path, byte)))
            },
            None,
        ),
    };
    for (mut path, done) in explorer.attempt(path, &operation) {
        if done.is_none() {
            let lost = lost.map(|operand| value(&path, operand).base);
            path.state.escape(terms, lost);
        }
        next.push(path);
    }
}

pub fn reserve(context: &Context, frame: &Frame, size: Form, alignment: u64, state: &mut State) -> Outcome<Term> {
    if size.value().is_none_or(|size| size > context.terms.largest_size()) {
        let fits = context.terms.at_most(size, Form::of(context.terms.largest_size()));
        state.require(context, fits, || Violation::new(FaultKind::OutOfBounds, Access::Allocate, None))?;
    }
    let unwritten = Content::Unnamed(Origin::Unwritten(Some(context.place())));
    let address = state.allocate(context, Storage::Stack, size, alignment, unwritten)?;
    state.object_mut(address.base).frame = frame.depth;
    Ok(address)
}

fn load_wide(context: &Context, state: &mut State, address: Term, bytes: i128) -> Outcome<Term> {
    if let Some(at) = state.inspect(context, address, Form::of(bytes), Purpose::Copy)? {
        state.lose_track_within(context, at, Form::of(bytes));
    }
    Ok(context.terms.fresh(Origin::Abstract, 64))
}

fn not_kept(context: &Context, frame: &Frame, state: &mut State, expression: &Expression, target: VariableId) -> Term {
    let terms = context.terms;
    let operands: Vec<Term> = expression.operands().map(|operand| frame.value(context, state, operand)).collect();
    state.lose_track(terms, operands);
    let result = terms.fresh(Origin::Abstract, frame.bits(target));
    if matches!(expression, Expression::Compare(..)) { terms.mask(result, 1) } else { result }
}

fn evaluate(
    context: &Context,
    frame: &Frame,
    state: &mut State,
    expression: &Expression,
    target: VariableId,
    strict: bool,
) -> Outcome<Term> {
    let (terms, bits, known) = (context.terms, frame.bits(target), state.known(context));
    let value = |operand| frame.value(context, state, operand);
    let result = match *expression {
        Expression::Use(operand) => return Ok(value(operand)),
        Expression::Opaque => return Ok(terms.fresh(Origin::Abstract, bits)),
        Expression::Uninitialized => return Ok(terms.fresh(Origin::Unwritten(Some(context.place())), bits)),
        Expression::Unary(operator, operand) => terms.unary(operator, value(operand)),
        Expression::Binary(operator, left, right) => known.binary(operator, value(left), value(right)),
        Expression::Convert(conversion, operand) => match value(operand) {
            source if source.bits >= bits => terms.term(source.form(), bits),
            source => {
                let sign = if conversion == Conversion::Signed { Sign::Signed } else { Sign::Unsigned };
                terms.term(known.reading(source, sign), bits)
            }
        },
        Expression::Compare(comparison, left, right) => {
            let fact = known.compare(comparison, value(left), value(right));
            if fact.equation().is_none() {
                state.keep_blocks_apart(context, fact.base)?;
            }
            match state.decide(context, fact)? {
                Answer::Unknown => terms.term(terms.test(fact), bits),
                answer => Term::of((answer == Answer::Yes).into(), bits),
            }
        }
        Expression::PointerAdd(base, offset) => {
            let (base, sum) = (value(base), terms.plus(value(base), value(offset)));
            if strict && base != sum {
                stay_inside(context, state, base, sum)?;
            }
            return Ok(sum);
        }
        Expression::PointerDifference(left, right) => return difference(context, state, value(left), value(right)),
    };
    let is_light = |term: Term| terms.weight(term.base) <= HEAVIEST_TERM;
    let result = if is_light(result) { result } else { state.pinned(context, result)? };
    if is_light(result) {
        return Ok(result);
    }

    if terms.traits(result.base).has(crate::logic::Traits::BLOCK) {
        state.lose_track(terms, [result]);
    }
    Ok(terms.fresh(Origin::Abstract, bits))
}

/// `ptrplus`: the result lies in the block, or just past it.
pub fn stay_inside(context: &Context, state: &mut State, base: Term, sum: Term) -> Outcome {
    let violation = |root| Violation::new(FaultKind::InvalidPointerArithmetic, Access::Arithmetic, root);
    if state.known(context).holds(state.known(context).is_zero(base)) {
        return Err(Violation { culprit: base.base, ..violation(None) }.into());
    }
    let (from, to) =
        (state.reach_live(context, base, Access::Arithmetic)?, state.locate(context, sum, Access::Arithmetic)?);
    state.require_inside(context, from, to, &|| violation(Some(from.root)))
}

/// `ptrsub`: both pointers belong to one block.
fn difference(context: &Context, state: &mut State, left: Term, right: Term) -> Outcome<Term> {
    let (left_root, right_root) = (state.root_of(context.terms, left.base), state.root_of(context.terms, right.base));
    if let Some((left, right)) = left_root.zip(right_root).filter(|(left, right)| left != right) {
        state.require_same_block(context, left, right)?;
    }
    Ok(context.terms.minus(left, right))
}
