//! Applying a callee's contracts (§6.3): its guards and demands are replayed on the caller's state in the order in which
//! they arose, and each postcondition that is reached takes effect.

mod call;
mod demands;
mod effects;
mod fates;
mod graft;
mod idle;
mod lists;
mod mapping;
mod outside;
mod supply;

use std::cell::RefCell;

use smallvec::SmallVec;

pub use self::call::{Applied, Call, Stuck, Unfit, Wanted};
use self::demands::{Met, meet_demand};
use self::effects::{mark_latent, take_effect};
use self::lists::Case;
use self::mapping::{Mapping, Use};
use super::shapes::List;
use super::tree::{Coverage, Exit, Fork, Post, Tree};
use crate::biabduction::{Context, Demand, Interrupt, Need, Purpose};
use crate::effects::Reach;
use crate::logic::{Base, Fact, Form, Node, Rewriter, Traits};
use crate::path::{Failure, Halt, Handling, Latency, Path, Returned, Splitter, Stop, Symptom, Tester, leaks};
use crate::results::{Event, Misfit};
use crate::solver::Answer;

struct Application<'s> {
    context: &'s Context<'s>,
    splitter: Splitter<'s>,
    call: &'s Call<'s>,
    tree: &'s Tree,
    returned: Returned,
    /// The paths that may never come out of the callee.
    endless: Vec<Path>,
    /// The length of the caller's precondition before the call.
    learned: usize,
    is_given_up: bool,
    misfit: Option<Misfit>,
}

/// The outcomes of a call, and the steps that it took to work them out. It changes nothing but the cursor.
pub fn apply(context: &Context, tree: &Tree, call: &Call, path: Path) -> (Result<Applied, Unfit>, u64) {
    let mut application = Application {
        context,
        splitter: Splitter::new(context, Tester::Callee),
        call,
        tree,
        returned: Vec::new(),
        endless: Vec::new(),
        learned: path.state.precondition.len(),
        is_given_up: false,
        misfit: None,
    };
    let walked = application.bind(&path).and_then(|mapping| application.walk(&tree.root, path.clone(), mapping));
    let steps = application.splitter.steps;
    (walked.map(|()| application.finish(&path)), steps)
}

impl<'s> Application<'s> {
    fn bind(&self, path: &Path) -> Result<Mapping<'s>, Unfit> {
        let (terms, tree) = (self.context.terms, self.tree);
        let mut mapping = Mapping {
            rewriter: Rewriter::importing(&tree.terms, terms),
            footprint: Vec::new(),
            overwritten: Vec::new(),
            reach: Reach::Arguments,
            links: Vec::new(),
            followed: path.state.replaced.len(),
            knows_text: false,
        };
        let arguments = self.call.arguments.get(..tree.parameters.len()).ok_or(Misfit::Arguments)?;
        for (&parameter, &argument) in tree.parameters.iter().zip(arguments) {
            let Node::Variable(variable) = tree.terms.node(parameter) else { return Err(Misfit::Arguments.into()) };
            let bits = (variable.range.high - variable.range.low + 1).trailing_zeros() as u8;
            mapping.rewriter.bind_term(parameter, terms.resized(argument, bits));
        }
        Ok(mapping)
    }

    fn walk(&mut self, fork: &Fork, mut path: Path, mapping: Mapping<'s>) -> Result<(), Unfit> {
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
            if next.len() > 4 * self.call.width {
                return Err(Misfit::Size.into());
            }
            std::mem::swap(&mut current, &mut next);
        }
        for (path, mut mapping) in current {
            let (context, outputs, demanded) = (self.context, self.outputs(), path.proof_precondition());
            let is_open = |branch: &&Fork| match branch.needs[0].demand {
                Demand::Guard(fact) => path.state.known(context).decide(mapping.rewriter.fact(fact)) != Answer::No,
                _ => true,
            };
            let branches: Vec<&Fork> = fork.branches.iter().filter(is_open).collect();
            let mut copies = std::iter::repeat_n((path, mapping), fork.exits.len() + branches.len());
            for ((exit, lists), (path, mapping)) in fork.exits.iter().zip(&mut copies) {
                self.find_lists(exit, lists, path, mapping)?;
            }
            for (branch, (path, mapping)) in branches.into_iter().zip(copies) {
                match self.walk(branch, path, mapping) {
                    Err(unfit) if self.call.wanted == Wanted::Any => _ = self.misfit.get_or_insert(unfit.why),
                    walked => walked?,
                }
            }
            // No exit is open to these arguments, as when they make a loop endless.
            if self.tree.coverage != Coverage::Sample
                && self.misfit.is_none()
                && self.outputs() == outputs
                && demanded.len() > length.max(self.learned)
                && demanded.demands_after(self.learned)
            {
                self.splitter.contradicted(demanded);
            }
        }
        Ok(())
    }

    fn outputs(&self) -> usize {
        let ended = self.splitter.halts.iter().filter(|halt| !matches!(halt, Halt::MayAbort(..)));
        ended.count() + self.returned.len() + self.endless.len()
    }

    /// The cases of the path in which the fact holds.
    fn given(&mut self, mut path: Path, fact: Fact) -> SmallVec<[Path; 1]> {
        path.history.circumstances.note_repeated_test(self.context.terms, fact.base);
        self.splitter.given(path, fact)
    }

    fn meet(
        &mut self,
        need: &Need,
        path: Path,
        mut mapping: Mapping<'s>,
        next: &mut Vec<(Path, Mapping<'s>)>,
    ) -> Result<(), Unfit> {
        if self.tree.is_idle(need)
            && let Some(path) = self.meet_idle(need, &path, &mut mapping)?
        {
            next.push((path, mapping));
            return Ok(());
        }
        self.meet_in_full(need, path, mapping, next)
    }

    fn meet_in_full(
        &mut self,
        need: &Need,
        path: Path,
        mut mapping: Mapping<'s>,
        next: &mut Vec<(Path, Mapping<'s>)>,
    ) -> Result<(), Unfit> {
        let (context, tree, call) = (self.context, self.tree, self.call);
        self.splitter.steps += 1;
        let followed = |path: Path, mut mapping: Mapping<'s>| {
            mapping.follow(context, &path);
            (path, mapping)
        };
        if let Some(gate) = need.gate {
            let is_null = path.state.known(context).is_zero(mapping.rewriter.term(gate));
            for path in self.given(path.clone(), is_null) {
                let (path, mut mapping) = followed(path, mapping.clone());
                if let Demand::Cell { value, .. } = need.demand
                    && !mapping.rewriter.is_bound(value.base)
                {
                    mapping.rewriter.bind(tree.terms.parts(value.base)[0].0, Form::ZERO);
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
        if let Demand::Unseen { call: name, by, is_unproved } = need.demand {
            if !is_unproved || call.wanted != Wanted::Proved {
                let mut path = path;
                path.history.is_unproved |= is_unproved;
                let fits = outside::repeat(context, &tree.unseen[name as usize], by, &mut path, &mut mapping);
                fits.or_else(|why| if is_unproved { Ok(()) } else { Err(why) })?;
                if path.state.conceded.take_if(|_| !is_unproved).is_some() {
                    return Err(Misfit::Reach.into());
                }
                next.push((path, mapping));
            }
            return Ok(());
        }
        // A demand that may be more than the callee needs shows no fault.
        let (is_exact, shared) = (need.exact && tree.coverage != Coverage::Joined, RefCell::new(mapping));
        let operation = |path: &mut Path| {
            if path.state.replaced.len() > shared.borrow().followed {
                meet_demand(context, tree, call, need, path, &mut followed(path.clone(), shared.borrow().clone()).1)
            } else {
                meet_demand(context, tree, call, need, path, &mut shared.borrow_mut())
            }
        };
        let (setbacks, halts) = (self.splitter.setbacks, self.splitter.halts.len());
        context.cursor.borrow_mut().replayed = need.trail.clone().map(|trail| (call.callee, trail));
        context.cursor.borrow_mut().is_tentative = !is_exact;
        let results = self.splitter.perform(path, &operation);
        context.cursor.borrow_mut().is_tentative = false;
        context.cursor.borrow_mut().replayed = None;
        if !is_exact && self.splitter.setbacks > setbacks {
            self.splitter.halts.truncate(halts);
            return Err(Misfit::Demand.into());
        }
        let mappings = std::iter::repeat_n(shared.into_inner(), results.len());
        for ((path, met), mapping) in results.into_iter().zip(mappings) {
            let (path, mut mapping) = followed(path, mapping);
            match met {
                _ if path.history.is_unproved && call.wanted == Wanted::Proved => continue,
                Met::Nothing => {}
                Met::Unfit => return Err(Misfit::Knowledge.into()),
                Met::Used(used, value) => {
                    mapping.knows_text |=
                        matches!(need.demand, Demand::Text { .. } | Demand::Range { purpose: Purpose::Read, .. })
                            && !path.state.object(used.at.root).is_open();
                    if let Demand::Cell { value, .. } = need.demand
                        && value.bits == context.terms.pointer_bits
                    {
                        mapping.links.push((value.base, used));
                    }
                    mapping.add_use(context, &path, used)?;
                    value.into_iter().for_each(|(atom, value)| mapping.bind(context, tree, &path, atom, value));
                }
            }
            next.push((path, mapping));
        }
        Ok(())
    }

    /// The path under conditions on values that no caller controls.
    fn under(&self, conditions: &[Fact], mut path: Path, mapping: &mut Mapping) -> Option<Path> {
        let mut holds = |&fact: &Fact| path.state.add_fact(self.context, mapping.rewriter.fact(fact)).is_ok();
        conditions.iter().all(&mut holds).then_some(path)
    }

    fn inherit_leaks(&self, leaks: &[Failure], path: &mut Path) {
        let carried =
            |leak: &Failure| Symptom::Carried(leak.clone(), self.context.trail(Event::Call(self.call.callee)));
        path.history.symptoms.extend(leaks.iter().map(carried));
    }

    fn inherit_descriptors(&self, post: &Post, path: &mut Path, mapping: &mut Mapping) {
        let (context, terms) = (self.context, self.context.terms);
        let behind = |trail| context.trail_into(self.call.callee, trail);
        for (descriptor, handling) in &post.descriptors {
            let value = mapping.rewriter.term(*descriptor);
            let Some(atom) = terms.sole(value.base).filter(|_| value.constant == 0) else { continue };
            let handling = match handling {
                Handling::Opened(_) if path.history.circumstances.has_closed_standard => continue,
                Handling::Opened(trail) => Handling::Opened(behind(trail)),
                Handling::Closed(trail) => Handling::Closed(behind(trail)),
                other => other.clone(),
            };
            path.history.descriptors.note(terms, atom, handling);
        }
    }

    fn find_lists(&mut self, exit: &Exit, lists: &[List], mut path: Path, mapping: Mapping<'s>) -> Result<(), Unfit> {
        let context = self.context;
        if lists.is_empty() && !matches!(exit, Exit::Returns(post) if !post.shapes.things.is_empty()) {
            return self.leave(exit, path, mapping);
        }
        let case = Case::new(std::mem::take(&mut *path.state), mapping.rewriter.clone());
        let resumed = |case: &mut Case<'s>| {
            let path = Path { state: Box::new(std::mem::take(&mut case.state)), history: path.history.clone() };
            let mut mapping = mapping.clone();
            mapping.follow(context, &path);
            mapping.rewriter = case.names.clone();
            (path, mapping)
        };
        for (mut case, footprint) in lists::find(context, lists, case, &mapping, &mut self.splitter.steps)? {
            let Exit::Returns(post) = exit else {
                let has_blocks =
                    footprint.visits.iter().any(|visit| context.terms.traits(visit.root).has(Traits::BLOCK));
                // An endless run is not looked at for the nodes that it loses.
                let may_lose = |list: &List| {
                    has_blocks && matches!(exit, Exit::Stops(Stop::Loops, _)) && list.nodes.is_rearranged()
                };
                if matches!(exit, Exit::Stops(..)) && (!footprint.abandoned.is_empty() || lists.iter().any(may_lose)) {
                    return Err(Misfit::Ownership.into());
                }
                let (path, mapping) = resumed(&mut case);
                self.leave(exit, path, mapping)?;
                continue;
            };
            for mut case in fates::take_effect(context, (post, lists), case, &footprint, &mut self.splitter.steps)? {
                let ((path, mapping), count) = (resumed(&mut case), self.returned.len());
                self.come_back(post, path, mapping)?;
                for (path, result) in &mut self.returned[count..] {
                    fates::settle(context, &mut path.state, &case, *result)?;
                }
            }
        }
        Ok(())
    }

    fn leave(&mut self, exit: &Exit, mut path: Path, mut mapping: Mapping<'s>) -> Result<(), Unfit> {
        let context = self.context;
        match exit {
            Exit::Unfit => return Err(Misfit::Overlap.into()),
            Exit::GivenUp(obstacle) => {
                self.is_given_up = true;
                self.splitter.give_up_at(&mut path, obstacle.clone());
            }
            Exit::Stops(Stop::Unfinished, _) => {}
            Exit::Stops(Stop::Contradicts, _) => self.splitter.contradicted(path.proof_precondition()),
            Exit::Stops(stop, leaks) => {
                // The exit does not say what the callee wrote, nor what it still holds.
                if outside::may_lose_block(context, &path.state, &mapping) {
                    return Err(Misfit::Ownership.into());
                }
                self.inherit_leaks(leaks, &mut path);
                match stop {
                    Stop::Loops => self.endless.push(path),
                    _ => self.splitter.stop(path, *stop),
                }
            }
            Exit::Fails { conditions, failure, is_speculative } => {
                if let Some(mut path) = self.under(conditions, path, &mut mapping) {
                    path.history.is_speculative |= is_speculative;
                    let symptom = Symptom::Failed(failure.clone(), context.trail(Event::Call(self.call.callee)));
                    self.splitter.halts.push(Halt::Faults(path, symptom));
                }
            }
            // The place where it was given up is an exit too.
            Exit::Returns(post) if post.is_unproved && self.call.wanted == Wanted::Proved => {}
            Exit::Returns(post) => self.come_back(post, path, mapping)?,
        }
        Ok(())
    }

    fn come_back(&mut self, post: &Post, path: Path, mut mapping: Mapping<'s>) -> Result<(), Unfit> {
        let Some(path) = self.under(&post.conditions, path, &mut mapping) else { return Ok(()) };
        // What the callee writes to must not be in doubt.
        let is_written = |used: &&Use| post.objects.iter().any(|(root, object)| *root == used.root && object.is_live());
        let written = || mapping.footprint.iter().filter(is_written).map(|used| used.at.root);
        let resolve = |path: &mut Path| {
            let is_in_doubt = |&root: &Base| path.state.heap.object(root).is_some_and(|object| object.doubt.is_some());
            written().find(is_in_doubt).map_or(Ok(()), |root| Err(Interrupt::Unfold(root)))
        };
        let paths = self.splitter.perform(path, &resolve);
        let mappings = std::iter::repeat_n(mapping, paths.len());
        paths.into_iter().zip(mappings).try_for_each(|((path, ()), mapping)| self.take_post(post, path, mapping))
    }

    fn take_post(&mut self, post: &Post, mut path: Path, mut mapping: Mapping<'s>) -> Result<(), Unfit> {
        let context = self.context;
        self.splitter.steps += post.objects.len() as u64;
        path.history.is_speculative |= post.is_speculative || (post.is_estimated && mapping.knows_text);
        path.history.is_estimated |= post.is_estimated;
        path.history.is_unproved |= post.is_unproved;
        path.history.may_abort = path.history.may_abort.or(post.may_abort);
        post.doubts.iter().for_each(|&doubt| path.rely_on(doubt, None));
        self.inherit_leaks(&post.leaks, &mut path);
        for failure in &post.failures {
            path.history.record_null(path.state.tick(), context.trail_into(self.call.callee, failure));
        }
        let clock = path.state.clock;
        let result = match take_effect(context, self.call, post, &mut path, &mut mapping) {
            Ok(result) => result?,
            Err(Interrupt::Infeasible) => return Ok(()),
            Err(_) => return Err(Misfit::Demand.into()),
        };
        if self.call.wanted != Wanted::Proved {
            self.inherit_descriptors(post, &mut path, &mut mapping);
        }
        if post.is_unproved {
            leaks::forgive(context.terms, &mut path.state, clock);
        }
        self.splitter.take_concession(&mut path);
        self.returned.push((path, result));
        Ok(())
    }

    fn finish(mut self, before: &Path) -> Applied {
        let context = self.context;
        // A fault on every way through the callee does not depend on which way is taken.
        // Nor does one on a freed block, if the only way to avoid it is that there was no block.
        let is_null =
            |root: Base| self.returned.iter().all(|it| it.0.state.known(context).range(root.into()).high == 0);
        if self.call.tester == Tester::Own {
            for halt in &mut self.splitter.halts {
                if let Halt::Faults(path, Symptom::Violation(violation, _)) = halt
                    && violation.root.map_or(self.returned.is_empty(), is_null)
                {
                    path.history.circumstances.guard = Latency::Manifest;
                }
            }
        }
        let is_ending = |halt: &Halt| match halt {
            Halt::Ended(leaf) => !leaf.is_contradicted(),
            halt => matches!(halt, Halt::Faults(..)),
        };
        let has_ended = !self.endless.is_empty() || self.splitter.halts.iter().any(is_ending);
        for path in self.endless.iter().filter(|path| !path.history.is_unproved) {
            let has_all = |(other, _): &(Path, _)| {
                let has =
                    |symptom: &Symptom| other.history.symptoms.iter().any(|it| it.identity() == symptom.identity());
                other.state.precondition.carries(context.terms, &path.state.precondition)
                    && path.history.symptoms.iter().all(has)
            };
            if !self.returned.iter().any(has_all) {
                // A leak is judged on the whole state.
                self.splitter
                    .stop(if path.history.symptoms.is_empty() { path.endless() } else { path.clone() }, Stop::Loops);
            }
        }
        let is_incomplete = self.splitter.setbacks > 0 || self.tree.coverage == Coverage::Sample;
        let stuck = if is_incomplete { Stuck::Incomplete } else { Stuck::Shut };
        let stuck = (self.returned.is_empty() && !has_ended).then_some(stuck);
        mark_latent(context, &mut self.returned, before);
        Applied {
            returned: self.returned,
            halts: self.splitter.halts,
            stuck,
            is_given_up: self.is_given_up,
            misfit: self.misfit,
        }
    }
}
