//! How a search gets past a call: by the callee's witnesses, by running it in place, or else by its effects.

use super::Limits;
use super::witnesses::result_range;
use crate::contract::{Applied, Stuck, Summary, Unfit, Wanted};
use crate::execute::{Availability, Invocation, Walk, try_contracts};
use crate::ir::{BasicBlock, Operand, Terminator, sign_extend};
use crate::limits;
use crate::logic::{Range, Sign, Storage, Term, Traits};
use crate::path::{Halt, Path, Returned};
use crate::results::{Misfit, Reason};

pub fn call<'a>(walk: &mut Walk<'a>, own: Limits, invocation: Invocation<'_, 'a>, mut path: Path) -> Returned {
    match walk.environment.summary(invocation.callee) {
        _ if invocation.site.frame.depth >= limits::FRAMES => walk.give_up(&mut path, Reason::Recursion),
        Availability::Missing => walk.give_up(&mut path, Reason::Recursion),
        _ if invocation.nesting() > own.iterations => {
            walk.cut(path, Reason::Recursion);
            return Vec::new();
        }
        Availability::Ready(summary) if is_passed(walk, own, invocation, &summary) => {
            walk.give_up(&mut path, Reason::PathLimit)
        }
        Availability::InPlace => return walk.enter_or_skip(invocation, path),
        Availability::Ready(summary) => return with_summary(walk, own, invocation, &summary, path),
    }
    walk.skip(invocation, path)
}

fn is_passed(walk: &Walk, own: Limits, invocation: Invocation, summary: &Summary) -> bool {
    own.only_file.is_some_and(|file| walk.environment.entry(invocation.callee).symbol.span.file != file)
        && !(summary.is_exact() && summary.result.obstacles.is_empty())
}

fn with_summary<'a>(
    walk: &mut Walk<'a>,
    own: Limits,
    invocation: Invocation<'_, 'a>,
    summary: &Summary,
    mut path: Path,
) -> Returned {
    let (is_closed, is_affordable) = (walk.environment.is_closed, summary.cost <= walk.steps_left() / 2);
    let is_steered = is_affordable && invocation.has_constant(walk.context, &path);
    // Round 1 must see the nodes of lists, and a closed program must see that assertions hold.
    let tells_more = match summary.is_sharp {
        true => is_closed && summary.may_abort.is_some(),
        false => {
            let is_proved = summary.result.obstacles.is_empty();
            let is_cheap = summary.cost <= walk.steps_left() / 8 && has_own_block(walk, invocation, &path);
            own.is_precise
                || (is_cheap && !summary.is_exact())
                || (is_proved && (summary.has_lists || summary.total().is_none()))
        }
    };
    if is_affordable && tells_more {
        return walk.enter_or_skip(invocation, path);
    }
    let wanted = if is_affordable { Wanted::All } else { Wanted::Any };
    let tried =
        try_contracts(&mut walk.machine, invocation, &summary.witnesses, path.clone(), (own.width, wanted), &|_| {});
    let applied = match tried {
        Ok(applied) if applied.stuck != Some(Stuck::Shut) && applied.misfit.is_none() => applied,
        _ if is_affordable => return walk.enter_or_skip(invocation, path),
        unfit => return without_fit(walk, invocation, summary, unfit, path),
    };
    // A sample that only exits for these arguments does not show that no run returns.
    let only_stops = applied.returned.is_empty() && !applied.halts.iter().any(|halt| matches!(halt, Halt::Faults(..)));
    let is_stuck = applied.stuck.is_some() || (only_stops && !summary.is_exact());
    let gap = (!is_stuck && (!summary.is_exact() || applied.is_given_up))
        .then(|| gap(walk, invocation, &path, &applied))
        .flatten();
    let is_concrete = is_steered || (is_affordable && has_own_block(walk, invocation, &path));
    let is_heap = |it: &Term| path.state.heap.object(it.base).is_some_and(|block| block.storage == Storage::Heap);
    let has_heap_block = || invocation.arguments(walk.context, &path).iter().any(is_heap);
    // The callee has given up, or has only guessed what its own callee does, which this caller's block may steer.
    let is_guessed = !path.history.is_unproved
        && !applied.returned.is_empty()
        && ((applied.is_given_up && has_heap_block()) || applied.returned.iter().all(|it| it.0.history.is_unproved))
        && summary.cost <= walk.steps_left() / 8
        && has_own_block(walk, invocation, &path);
    if (is_stuck || gap.is_some() || is_guessed) && is_concrete && !summary.is_sharp {
        return walk.enter_or_skip(invocation, path);
    }
    let mut returned = walk.accept(summary, applied, &path);
    if !summary.is_exact() {
        match summary.result.obstacles.first().filter(|_| !is_closed && !is_steered && summary.cover.is_some()) {
            Some(obstacle) => walk.machine.splitter.give_up_at(&mut path.clone(), obstacle.clone()),
            None => leave_rest(walk, summary, &path),
        }
    }
    if is_stuck || gap.is_some() {
        path.history.is_unproved = true;
        for (mut path, result) in walk.skip(invocation, path) {
            let number = result.map(|own| path.state.known(walk.context).reading(own, Sign::Signed));
            let seen =
                number.zip(gap.and_then(|gap| gap.shown)).map(|(own, shown)| walk.context.terms.within(own, shown));
            if seen.is_none_or(|seen| path.state.add_fact(walk.context, seen.negated()).is_ok()) {
                returned.push((path, result));
            }
        }
    }
    returned
}

/// The path proves nothing from here. It goes on by those witnesses that fit, and by the effects.
fn without_fit<'a>(
    walk: &mut Walk<'a>,
    invocation: Invocation<'_, 'a>,
    summary: &Summary,
    tried: Result<Applied, Unfit>,
    mut path: Path,
) -> Returned {
    let (why, mut returned) = match tried {
        Ok(applied) => {
            for halt in applied.halts {
                if let Halt::Faults(mut path, symptom) = halt {
                    path.history.is_unproved = true;
                    walk.machine.splitter.halts.push(Halt::Faults(path, symptom));
                }
            }
            (applied.misfit.unwrap_or(Misfit::NoOutcome), applied.returned)
        }
        Err(unfit) => (unfit.why, Vec::new()),
    };
    returned.iter_mut().for_each(|(path, _)| path.history.is_unproved = true);
    // A proof may do better with the callee's joined paths.
    if summary.cover.is_some() && summary.result.obstacles.is_empty() {
        leave_rest(walk, summary, &path);
        path.history.is_unproved = true;
    } else {
        walk.give_up(&mut path, Reason::NoContract(invocation.callee, why));
    }
    returned.extend(walk.skip(invocation, path));
    returned
}

/// The witnesses that fit a call lack a kind of outcome, most often success.
#[derive(Clone, Copy)]
struct Gap {
    /// The results that they do show: one number, or only negative ones.
    shown: Option<Range>,
}

fn gap(walk: &Walk, invocation: Invocation, before: &Path, applied: &Applied) -> Option<Gap> {
    let is_certain = |halt: &Halt| matches!(halt, Halt::Faults(path, _) if !path.history.circumstances.is_guarded());
    if before.history.is_speculative || (applied.returned.is_empty() && applied.halts.iter().any(is_certain)) {
        return None;
    }
    let is_usual = |path: &Path| {
        !path.history.is_speculative && path.history.circumstances.is_failing <= before.history.circumstances.is_failing
    };
    let usual: Vec<_> = applied.returned.iter().filter(|it| is_usual(&it.0)).collect();
    if usual.is_empty() {
        return Some(Gap { shown: None });
    }
    invocation.call.target?;
    let ranges = usual.iter().map(|(path, result)| Some(result_range(walk.context, path, (*result)?)));
    let shown = ranges.reduce(|left, right| Some(left?.hull(right?)))??;
    let shown = if shown.high < 0 { Range::at_most(-1) } else { Range::point(shown.single()?) };
    let (function, _) = walk.environment.code(invocation.callee)?;
    let is_other = |block: &BasicBlock| match block.terminator {
        Terminator::Return(Some(Operand::Constant { value, size })) => {
            !shown.contains(sign_extend(value, u32::from(size) * 8))
        }
        Terminator::Return(result) => result.is_some(),
        _ => false,
    };
    function.blocks.iter().any(is_other).then_some(Gap { shown: Some(shown) })
}

/// Whether the callee gets memory whose contents the caller knows, and for which the witnesses may not be the right ones.
fn has_own_block(walk: &Walk, invocation: Invocation, path: &Path) -> bool {
    invocation.arguments(walk.context, path).iter().any(|it| walk.context.terms.traits(it.base).has(Traits::BLOCK))
}

/// Leaves out the runs of the callee that its witnesses do not show.
fn leave_rest(walk: &mut Walk, summary: &Summary, path: &Path) {
    if !path.history.is_unproved {
        walk.cut(Path::bare(path.state.precondition.clone()), Reason::PathLimit);
        walk.harvest.is_cut_in_loop |= summary.has_loop;
    }
}
