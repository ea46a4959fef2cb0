//! Joins the states that meet at one place, so that they stay few.

use crate::abstraction::{Effort, Joined, Pair, Policy, blur_literals, signature, tidy};
use crate::biabduction::{Context, Slot};
use crate::execute::{Frame, Invocation, Site, Walk, release_arguments};
use crate::ir::BlockId;
use crate::path::{Path, leaks};
use crate::results::Reason;

pub fn reduce(walk: &mut Walk, mut paths: Vec<Path>, width: usize, start: Option<(&Frame, BlockId)>) -> Vec<Path> {
    paths.iter_mut().for_each(|path| prepare(walk.context, path, start));
    let (mut paths, steps) = join_all(walk.context, paths, width, walk.steps_left());
    walk.spend(steps);
    paths.split_off(paths.len().min(width)).into_iter().for_each(|path| walk.cut(path, Reason::PathLimit));
    paths
}

/// Readies a path for comparison with others.
pub fn prepare(context: &Context, path: &mut Path, start: Option<(&Frame, BlockId)>) {
    let state = &mut path.state;
    for (slot, _) in start.map(|(frame, block)| frame.dead_at(context.terms, state, block)).unwrap_or_default() {
        leaks::unset_unless_last(context.terms, state, slot);
    }
    tidy(context, state);
}

/// Drops what the caller does not read after the call, so that it does not keep lists from folding.
pub fn release(context: &Context, site: Site, path: &mut Path) {
    release_arguments(context, site, path, |_| true);
    let earlier = &site.frame.function.blocks[site.block.0 as usize].statements[..site.point.statement as usize];
    let assigned = earlier.iter().flat_map(|statement| statement.instruction.targets());
    for (slot, _) in site.frame.dead_at(context.terms, &path.state, site.block) {
        if !assigned.clone().any(|&target| site.frame.slot(target) == slot) {
            leaks::unset_unless_last(context.terms, &mut path.state, slot);
        }
    }
}

/// The same where no frame holds the arguments. What they lead to is the callee's to keep.
pub fn hand_arguments(context: &Context, invocation: Invocation, path: &mut Path) {
    let (arguments, holder) = (invocation.arguments(context, path), invocation.site.frame.spare_slot().0 + 1);
    arguments.into_iter().zip(holder..).for_each(|(value, slot)| path.state.set(context.terms, Slot(slot), value));
    release(context, invocation.site, path);
    path.state.stack.retain(|entry| entry.0.0 < holder);
    path.state.dropped = true;
}

/// Joins with more effort until at most `width` paths are left, or no effort helps. Also returns the steps.
pub fn join_all(context: &Context, mut paths: Vec<Path>, width: usize, step_limit: u64) -> (Vec<Path>, u64) {
    let (terms, mut steps) = (context.terms, 0);
    blur_literals(context, &mut paths.iter_mut().map(|path| &mut *path.state).collect::<Vec<_>>());
    for (effort, tolerated) in [(Effort::Numbers, 0), (Effort::Layout, width / 8), (Effort::Pointers, width)] {
        if paths.len() <= tolerated {
            break;
        }
        let mut kept: Vec<(u64, Path)> = Vec::new();
        for path in paths {
            let own = signature(terms, &path.state);
            let tries = width.min(step_limit.saturating_sub(steps).try_into().unwrap_or(usize::MAX));
            let alike = kept.iter().enumerate().rev().filter(|(_, entry)| entry.0 == own);
            let pairs =
                alike.filter_map(|(index, it)| Some((index, Pair::new(terms, &it.1.state, &path.state, effort)?)));
            let joined = pairs.take(tries).find_map(|(index, pair)| {
                steps += 1;
                Some((index, pair.join(context, Policy::merging(effort))?))
            });
            let Some((index, joined)) = joined else {
                kept.push((own, path));
                continue;
            };
            if let Joined::Wider(state) = joined {
                kept[index].1.state = state;
            }
            kept[index].1.history.absorb(&path.history);
        }
        paths = kept.into_iter().map(|entry| entry.1).collect();
    }
    (paths, steps)
}
