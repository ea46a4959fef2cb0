//! Applying a callee's contracts (§6.3): its guards and demands are replayed on the caller's state in the order in which
//! they arose, and each postcondition that is reached takes effect.

mod demands;
mod effects;
mod mapping;
mod outside;

use self::demands::{Met, meet_demand};
use self::effects::{mark_latent, take_effect};
use self::mapping::{Mapping, Misfit};
use super::calls::{self, Invocation, Returned};
use super::explorer::Explorer;
use super::frame::resized;
use super::latent::Latency;
use super::path::{Ending, Failure, Path, Stop, Tester};
use super::summary::{Exit, Fork, Summary, Tree};
use super::{faults, leaks};
use crate::biabduction::{Demand, Interrupt, Need, Purpose, Violation};
use crate::logic::{Fact, Form, Node, Rewriter, Term};
use crate::results::Event;
use crate::solver::Answer;

pub enum Applied {
    Returned(Returned),
    /// No path came back, though the callee may well return.
    Stuck {
        /// Whether a path that was given up in the callee accounts for that.
        is_recorded: bool,
    },
}

struct Application<'s, 'a> {
    explorer: &'s mut Explorer<'a>,
    invocation: Invocation<'s, 'a>,
    tree: &'s Tree,
    /// Whether a refuted demand shows a fault.
    is_exact: bool,
    /// Whether the tree stands for every run.
    is_total: bool,
    returned: Returned,
    /// Whether some path ended in the callee for a known reason.
    has_ended: bool,
    has_given_up: bool,
    /// The paths that may never come out of the callee.
    endless: Vec<Path>,
    /// The length of the caller's precondition before the call.
    learned: usize,
    /// Faults that a test of the callee's stands before.
    guarded: Vec<(Path, Box<Violation>, Option<crate::logic::Trail>)>,
}

/// `None` if the contracts do not fit.
pub fn apply<'a>(
    explorer: &mut Explorer<'a>,
    invocation: Invocation<'_, 'a>,
    summary: &Summary,
    tree: &Tree,
    path: &Path,
) -> Option<Applied> {
    let (context, terms) = (explorer.context, explorer.context.terms);
    let mut mapping = Mapping {
        rewriter: Rewriter::importing(&tree.terms, terms),
        footprint: Vec::new(),
        followed: path.state.replaced.len(),
        knows_text: false,
    };
    let arguments = invocation.arguments(context, path);
    let is_variadic = explorer.environment.code(invocation.callee)?.0.variadic.is_some();
    let fixed = tree.parameters.len().checked_sub(is_variadic.into())?;
    let (before_call, mut path) = (path, path.clone());
    let packed =
        is_variadic.then(|| calls::pack(context, invocation.site.frame, arguments.get(fixed..)?, &mut path).ok());
    packed.flatten().into_iter().for_each(|block| calls::lay_out(invocation, block, &mut path));
    for (&parameter, argument) in
        tree.parameters.iter().zip(arguments.get(..fixed)?.iter().copied().map(Some).chain(packed))
    {
        let Node::Variable(variable) = tree.terms.node(parameter) else { return None };
        let bits = (variable.range.high - variable.range.low + 1).trailing_zeros() as u8;
        mapping.rewriter.bind_term(parameter, resized(terms, argument?, bits));
    }
    let harvest = &explorer.harvest;
    let before = (
        harvest.leaves.len(),
        harvest.findings.len(),
        harvest.confirmed.len(),
        harvest.suspected.len(),
        harvest.has_obstacle,
    );
    let tester = std::mem::replace(&mut explorer.tester, Tester::Callee);
    let is_exact = std::ptr::eq(tree, &summary.witnesses);
    let mut application = Application {
        explorer,
        invocation,
        tree,
        is_exact,
        is_total: summary.is_exact || !is_exact,
        returned: Vec::new(),
        has_ended: false,
        has_given_up: false,
        endless: Vec::new(),
        learned: before_call.state.precondition.len(),
        guarded: Vec::new(),
    };
    let walked = application.walk(&tree.root, path, mapping);
    let applied = walked.ok().map(|()| application.finish(before_call, packed.flatten()));
    explorer.tester = tester;
    context.cursor.borrow_mut().replayed = None;
    if applied.is_none() {
        let harvest = &mut explorer.harvest;
        harvest.leaves.truncate(before.0);
        harvest.findings.truncate(before.1);
        harvest.confirmed.truncate(before.2);
        harvest.suspected.truncate(before.3);
        harvest.has_obstacle = before.4;
    }
    applied
}

impl<'s, 'a: 's> Application<'s, 'a> {
    fn walk(&mut self, fork: &Fork, mut path: Path, mapping: Mapping<'s>) -> Result<(), Misfit> {
        if let Some(doubt) = fork.doubt {
            path.rely_on(doubt, None);
        }
        let length = path.state.precondition.len();
        let mut current = vec![(path, mapping)];
        let mut next = Vec::new();
        for need in &fork.needs {
            for (path, mapping) in current.drain(..) {
                self.meet(need, path, mapping, &mut next)?;
            }
            if next.len() > 4 * self.explorer.settings.width {
                return Err(Misfit);
            }
            std::mem::swap(&mut current, &mut next);
        }
        for (path, mut mapping) in current {
            let (context, outputs, demanded) = (self.explorer.context, self.outputs(), path.proof_precondition());
            let is_open = |branch: &&Fork| match branch.needs[0].demand {
                Demand::Guard(fact) => path.state.known(context).decide(mapping.rewriter.fact(fact)) != Answer::No,
                _ => true,
            };
            let branches: Vec<&Fork> = fork.branches.iter().filter(is_open).collect();
            let mut copies = std::iter::repeat_n((path, mapping), fork.exits.len() + branches.len());
            for (exit, (path, mapping)) in fork.exits.iter().zip(&mut copies) {
                self.leave(exit, path, mapping)?;
            }
            for (branch, (path, mapping)) in branches.into_iter().zip(copies) {
                self.walk(branch, path, mapping)?;
            }
            // No exit is open to these arguments, as when they make a loop endless.
            if self.is_total
                && self.outputs() == outputs
                && demanded.len() > length.max(self.learned)
                && demanded.demands_after(self.learned)
            {
                self.explorer.contradicted(demanded);
            }
        }
        Ok(())
    }

    fn outputs(&self) -> u64 {
        self.explorer.outputs + (self.returned.len() + self.guarded.len() + self.endless.len()) as u64
    }

    /// The cases of the path in which the fact holds.
    fn given(&mut self, mut path: Path, fact: Fact) -> smallvec::SmallVec<[Path; 1]> {
        path.history.circumstances.note_repeated_test(self.explorer.context.terms, fact.base);
        self.explorer.given(path, fact)
    }

    fn meet(
        &mut self,
        need: &Need,
        path: Path,
        mut mapping: Mapping<'s>,
        next: &mut Vec<(Path, Mapping<'s>)>,
    ) -> Result<(), Misfit> {
        let context = self.explorer.context;
        self.explorer.harvest.steps += 1;
        let followed = |path: Path, mut mapping: Mapping<'s>| {
            mapping.follow(context, &path);
            (path, mapping)
        };
        if let Some(gate) = need.gate {
            let is_null = path.state.known(context).is_zero(mapping.rewriter.term(gate));
            for path in self.given(path.clone(), is_null) {
                let (path, mut mapping) = followed(path, mapping.clone());
                if let Demand::Cell { value, .. } = need.demand {
                    mapping.rewriter.bind(self.tree.terms.parts(value.base)[0].0, Form::ZERO);
                }
                next.push((path, mapping));
            }
            for path in self.given(path, is_null.negated()) {
                let (path, mapping) = followed(path, mapping.clone());
                self.meet(&Need { gate: None, ..need.clone() }, path, mapping, next)?;
            }
            return Ok(());
        }
        if let Demand::Guard(fact) = need.demand {
            let paths = self.given(path, mapping.rewriter.fact(fact));
            let mappings = std::iter::repeat_n(mapping, paths.len());
            next.extend(paths.into_iter().zip(mappings).map(|(path, mapping)| followed(path, mapping)));
            return Ok(());
        }
        context.cursor.borrow_mut().replayed = need.trail.clone().map(|trail| (self.invocation.callee, trail));
        let (is_exact, shared, guarded) =
            (need.exact && self.is_exact, std::cell::RefCell::new(mapping), std::cell::RefCell::new(Vec::new()));
        let operation = |path: &mut Path| {
            let is_behind = path.state.replaced.len() > shared.borrow().followed;
            let met = match is_behind {
                true => {
                    meet_demand(context, self.tree, need, path, &mut followed(path.clone(), shared.borrow().clone()).1)
                }
                false => meet_demand(context, self.tree, need, path, &mut shared.borrow_mut()),
            };
            match met {
                Err(Interrupt::Fault(violation)) if is_exact && path.history.circumstances.is_guarded() => {
                    guarded.borrow_mut().push((path.clone(), violation, need.trail.clone()));
                    Err(Interrupt::Infeasible)
                }
                met => met,
            }
        };
        let ended = self.explorer.harvest.leaves.len();
        self.explorer.trial = (!is_exact).then_some(false);
        context.cursor.borrow_mut().is_tentative = !is_exact;
        let results = self.explorer.perform(path, &operation);
        context.cursor.borrow_mut().is_tentative = false;
        context.cursor.borrow_mut().replayed = None;
        if self.explorer.trial.take() == Some(true) {
            return Err(Misfit);
        }
        self.has_ended |=
            self.explorer.harvest.leaves[ended..].iter().any(|leaf| matches!(leaf.ending, Ending::Fails(_)));
        self.guarded.extend(guarded.into_inner());
        let mappings = std::iter::repeat_n(shared.into_inner(), results.len());
        for ((path, met), mapping) in results.into_iter().zip(mappings) {
            let (path, mut mapping) = followed(path, mapping);
            match met {
                Met::Nothing => {}
                Met::Unfit => return Err(Misfit),
                Met::Used(used, value) => {
                    mapping.knows_text |=
                        matches!(need.demand, Demand::Text { .. } | Demand::Range { purpose: Purpose::Read, .. })
                            && !path.state.object(used.at.root).is_open();
                    mapping.add_use(context, &path, used)?;
                    value.into_iter().for_each(|(atom, value)| mapping.bind(context, self.tree, &path, atom, value));
                }
            }
            next.push((path, mapping));
        }
        Ok(())
    }

    /// The path under conditions on values that no caller controls.
    fn under(&mut self, conditions: &[Fact], mut path: Path, mapping: &mut Mapping) -> Option<Path> {
        let context = self.explorer.context;
        conditions.iter().all(|&fact| path.state.add_fact(context, mapping.rewriter.fact(fact)).is_ok()).then_some(path)
    }

    fn inherit_leaks(&mut self, leaks: &[Failure], path: &mut Path) {
        let is_reported_again = self.explorer.environment.is_closed;
        for leak in leaks {
            if leak.latency != Latency::Manifest || is_reported_again {
                let (fault, latency) = faults::inherited(self.explorer, path, self.invocation.callee, leak);
                faults::carry(self.explorer, path, fault, latency);
            } else {
                path.history.add_leak(leak);
            }
        }
    }

    fn leave(&mut self, exit: &Exit, mut path: Path, mut mapping: Mapping<'s>) -> Result<(), Misfit> {
        let context = self.explorer.context;
        match exit {
            Exit::Unfit => return Err(Misfit),
            Exit::GivenUp(given_up) => {
                self.has_given_up = true;
                self.explorer.give_up(&mut path, given_up.clone());
            }
            Exit::Stops(Stop::Unfinished, _) => {}
            Exit::Stops(Stop::Contradicts, _) => self.explorer.contradicted(path.proof_precondition()),
            Exit::Stops(stop, leaks) => {
                // The exit does not say what the callee wrote, nor what it still holds.
                if outside::may_lose_block(context, &path.state, &mapping) {
                    return Err(Misfit);
                }
                self.inherit_leaks(leaks, &mut path);
                self.has_ended = true;
                match stop {
                    Stop::Loops => self.endless.push(path),
                    _ => self.explorer.end(path, Ending::Stops(*stop)),
                }
            }
            Exit::Fails { conditions, failure, is_speculative } => {
                let Some(mut path) = self.under(conditions, path, &mut mapping) else { return Ok(()) };
                if !self.is_exact && self.explorer.environment.is_closed {
                    return Err(Misfit);
                }
                self.has_ended = true;
                path.history.is_speculative |= is_speculative;
                if self.explorer.environment.is_closed
                    || (failure.latency != Latency::Manifest
                        && !path.history.is_speculative
                        && self.explorer.is_search())
                {
                    let (fault, latency) = faults::inherited(self.explorer, &path, self.invocation.callee, failure);
                    faults::fail(self.explorer, path, fault, latency);
                } else {
                    self.explorer.end(path, Ending::Fails(failure.clone()));
                }
            }
            // The place where it was given up is an exit too.
            Exit::Returns(post) if post.is_unproved && !self.explorer.is_search() => {}
            Exit::Returns(post) => {
                let Some(mut path) = self.under(&post.conditions, path, &mut mapping) else { return Ok(()) };
                self.explorer.harvest.steps += post.objects.len() as u64;
                path.history.is_speculative |= post.is_speculative || (post.is_estimated && mapping.knows_text);
                path.history.is_estimated |= post.is_estimated;
                path.history.is_unproved |= post.is_unproved;
                post.doubts.iter().for_each(|&doubt| path.rely_on(doubt, None));
                self.inherit_leaks(&post.leaks, &mut path);
                let clock = path.state.clock;
                let result = match take_effect(context, self.invocation, post, &mut path, &mut mapping) {
                    Ok(Ok(result)) => result,
                    Err(Interrupt::Infeasible) => return Ok(()),
                    Ok(Err(Misfit)) | Err(_) => return Err(Misfit),
                };
                if post.is_unproved {
                    leaks::forgive(context.terms, &mut path.state, clock);
                }
                if path.state.conceded.take().is_none_or(|reason| self.explorer.give_up_here(&mut path, reason)) {
                    self.returned.push((path, result));
                }
            }
        }
        Ok(())
    }

    fn finish(mut self, before: &Path, packed: Option<Term>) -> Applied {
        let context = self.explorer.context;
        // A fault on every way through the callee does not depend on which way is taken.
        let is_inevitable = self.returned.is_empty() && self.invocation.site.frame.tester() == Tester::Own;
        for (mut path, violation, trail) in std::mem::take(&mut self.guarded) {
            if is_inevitable {
                path.history.circumstances.guard = Latency::Manifest;
            }
            context.cursor.borrow_mut().replayed = trail.map(|trail| (self.invocation.callee, trail));
            faults::violated(self.explorer, path, &violation);
            self.has_ended = true;
        }
        context.cursor.borrow_mut().replayed = None;
        for path in self.endless.iter().filter(|path| !path.history.is_unproved) {
            let has_all = |(other, _): &(Path, _)| {
                other.state.precondition.carries(context.terms, &path.state.precondition)
                    && path.history.leaks.iter().all(|leak| other.history.leaks.contains(leak))
            };
            if !self.returned.iter().any(has_all) {
                self.explorer.end(path.endless(), Ending::Stops(Stop::Loops));
            }
        }
        if self.returned.is_empty() && !self.has_ended {
            return Applied::Stuck { is_recorded: self.has_given_up || !self.is_total };
        }
        mark_latent(context, &mut self.returned, before);
        for (path, _) in &mut self.returned {
            packed.into_iter().for_each(|block| path.state.end_life(context, block.base, Event::ScopeEnded));
        }
        Applied::Returned(self.returned)
    }
}
