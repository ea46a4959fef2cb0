//! Applying a callee's contracts (§6.3): its guards and demands are replayed on the caller's state in the order in which
//! they arose, and each postcondition that is reached takes effect.

use super::calls::{self, Invocation, Returned};
use super::explorer::Explorer;
use super::faults;
use super::frame::resized;
use super::path::{Ending, Failure, Path, Tester};
use super::summary::{Exit, Fork, Post, Summary, Tree};
use super::unknown::{self, Reach};
use crate::biabduction::{Context, Demand, Interrupt, Location, Need, Outcome, Purpose, Violation};
use crate::logic::{Base, Cell, Fact, Form, Node, Object, Origin, Rewriter, Status, Storage, Term, Text};
use crate::results::{Access, Event, Reason};
use crate::solver::Answer;

pub enum Applied {
    Returned(Returned),
    /// No path came back, though the callee may well return.
    Stuck,
}

/// Memory that the callee uses, in the caller's terms.
#[derive(Clone)]
struct Use {
    /// The callee's name for the object.
    root: Base,
    at: Location,
    /// `None` for a whole block that is freed.
    size: Option<Form>,
    changes: bool,
}

/// How the callee's names map to the caller's, on one path.
#[derive(Clone)]
struct Mapping<'a> {
    rewriter: Rewriter<'a>,
    footprint: Vec<Use>,
    /// How many of the state's substitutions it has followed.
    followed: usize,
    /// Whether the caller knows a string that the callee does not.
    knows_text: bool,
}

/// The callee took cells to be apart, or a pointer to be unknown, and the caller knows better.
struct Misfit;

struct Application<'s, 'a> {
    explorer: &'s mut Explorer<'a>,
    invocation: Invocation<'s, 'a>,
    tree: &'s Tree,
    /// Whether a refuted demand shows a fault.
    is_exact: bool,
    returned: Returned,
    /// Whether some path ended in the callee for a known reason.
    has_ended: bool,
    /// Faults that a test of the callee's stands before.
    guarded: Vec<(Path, Box<Violation>, Option<crate::logic::Trail>)>,
    clock: u32,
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
    let mut path = path.clone();
    let packed =
        is_variadic.then(|| calls::pack(context, invocation.site.frame, arguments.get(fixed..)?, &mut path).ok());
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
    let (is_exact, clock) = (std::ptr::eq(tree, &summary.witnesses), path.state.clock);
    let mut application = Application {
        explorer,
        invocation,
        tree,
        is_exact,
        returned: Vec::new(),
        has_ended: false,
        guarded: Vec::new(),
        clock,
    };
    let walked = application.walk(&tree.root, path, mapping);
    let applied = walked.ok().map(|()| application.finish(packed.flatten()));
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

impl Mapping<'_> {
    fn follow(&mut self, context: &Context, path: &Path) {
        if path.state.replaced.len() > self.followed {
            let mut substitution = path.state.since(context.terms, self.followed);
            self.rewriter.follow(&mut substitution);
            for used in &mut self.footprint {
                let address = substitution.term(used.at.address(context.terms));
                used.at = path.state.locate(context, address, Access::Read).unwrap_or(used.at);
            }
            self.followed = path.state.replaced.len();
        }
    }

    fn pointer(&mut self, context: &Context, form: Form) -> Term {
        context.terms.term(self.rewriter.form(form), context.terms.pointer_bits)
    }

    fn address(&mut self, context: &Context, at: Location) -> Term {
        let (root, offset) = (self.rewriter.form(at.root.into()), self.rewriter.form(at.offset));
        context.terms.term(context.terms.add(root, offset), context.terms.pointer_bits)
    }

    /// Checks that what the callee holds apart is apart.
    fn add_use(&mut self, context: &Context, path: &Path, new: Use) -> Result<(), Misfit> {
        let (terms, known) = (context.terms, path.state.known(context));
        let root = self.pointer(context, new.root.into());
        let is_apart = |old: &Use| match old.size.zip(new.size) {
            Some((old_size, size)) => {
                known.at_most(terms.add(old.at.offset, old_size), new.at.offset)
                    || known.at_most(terms.add(new.at.offset, size), old.at.offset)
            }
            None => false,
        };
        let collides = |old: &Use| {
            old.at.root == new.at.root && old.root != new.root && (old.changes || new.changes) && !is_apart(old)
        };
        let is_anchored =
            root.base == new.at.root || path.state.root_of(terms, known.simplify_term(root).base) == Some(new.at.root);
        if !is_anchored || self.footprint.iter().any(collides) {
            return Err(Misfit);
        }
        self.footprint.push(new);
        Ok(())
    }
}

/// What meeting one demand gave.
enum Met {
    Nothing,
    Used(Use, Option<(crate::logic::Atom, Term)>),
    Unfit,
}

impl<'s, 'a: 's> Application<'s, 'a> {
    fn walk(&mut self, fork: &Fork, mut path: Path, mapping: Mapping<'s>) -> Result<(), Misfit> {
        if let Some(doubt) = fork.doubt {
            path.rely_on(doubt, None);
        }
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
            let context = self.explorer.context;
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
        }
        Ok(())
    }

    /// The cases of the path in which the fact holds.
    fn given(&mut self, mut path: Path, fact: Fact) -> smallvec::SmallVec<[Path; 1]> {
        // What an earlier callee settled is still a callee's test.
        let variables = self.explorer.context.terms.variables(fact.base);
        path.history.is_guarded |= variables.iter().any(|atom| path.history.callee_tested.contains(atom));
        match path.state.known(self.explorer.context).decide(fact) {
            Answer::Yes => smallvec::smallvec![path],
            Answer::No => smallvec::SmallVec::new(),
            Answer::Unknown => {
                let (context, start) = (self.explorer.context, path.state.replaced.len());
                let decide = |path: &mut Path| {
                    let fact = path.state.since(context.terms, start).fact(fact);
                    Ok((fact, path.state.decide(context, fact)?))
                };
                let cases = self.explorer.perform(path, &decide).into_iter();
                cases
                    .flat_map(|(path, (fact, answer))| match answer {
                        Answer::Yes => smallvec::smallvec![path],
                        Answer::No => smallvec::SmallVec::new(),
                        Answer::Unknown => self.explorer.branch(path, fact),
                    })
                    .collect()
            }
        }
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
                Err(Interrupt::Fault(violation)) if is_exact && path.history.is_guarded => {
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
            if leak.is_latent || is_reported_again {
                let (fault, is_latent) = faults::inherited(self.explorer, path, self.invocation.callee, leak);
                faults::carry(self.explorer, path, fault, is_latent);
            } else {
                path.history.add_leak(leak);
            }
        }
    }

    fn leave(&mut self, exit: &Exit, mut path: Path, mut mapping: Mapping<'s>) -> Result<(), Misfit> {
        let context = self.explorer.context;
        match exit {
            Exit::Unfit => return Err(Misfit),
            Exit::GivenUp(given_up) => _ = self.explorer.give_up(&mut path, given_up.clone()),
            Exit::Stops(leaks) => {
                self.inherit_leaks(leaks, &mut path);
                self.has_ended = true;
                self.explorer.end(path, Ending::Stops);
            }
            Exit::Fails { conditions, failure, is_speculative } => {
                let Some(mut path) = self.under(conditions, path, &mut mapping) else { return Ok(()) };
                if !self.is_exact && self.explorer.environment.is_closed {
                    return Err(Misfit);
                }
                self.has_ended = true;
                path.history.is_speculative |= is_speculative;
                if self.explorer.environment.is_closed
                    || (failure.is_latent && !path.history.is_speculative && self.explorer.is_search())
                {
                    let (fault, is_latent) = faults::inherited(self.explorer, &path, self.invocation.callee, failure);
                    faults::fail(self.explorer, path, fault, is_latent);
                } else {
                    self.explorer.end(path, Ending::Fails(failure.clone()));
                }
            }
            Exit::Returns(post) if post.is_unproved && !self.explorer.is_search() => {}
            Exit::Returns(post) => {
                let Some(mut path) = self.under(&post.conditions, path, &mut mapping) else { return Ok(()) };
                self.explorer.harvest.steps += post.objects.len() as u64;
                path.history.is_speculative |= post.is_speculative || (post.is_estimated && mapping.knows_text);
                path.history.is_estimated |= post.is_estimated;
                path.history.is_unproved |= post.is_unproved;
                post.doubts.iter().for_each(|&doubt| path.rely_on(doubt, None));
                self.inherit_leaks(&post.leaks, &mut path);
                let result = match take_effect(context, self.invocation, post, &mut path, &mut mapping) {
                    Ok(Ok(result)) => result,
                    Err(Interrupt::Infeasible) => return Ok(()),
                    Ok(Err(Misfit)) | Err(_) => return Err(Misfit),
                };
                if path.state.conceded.take().is_none_or(|reason| self.explorer.give_up_here(&mut path, reason)) {
                    self.returned.push((path, result));
                }
            }
        }
        Ok(())
    }

    fn finish(mut self, packed: Option<Term>) -> Applied {
        let context = self.explorer.context;
        // A fault on every way through the callee does not depend on which way is taken.
        let is_inevitable = self.returned.is_empty() && self.invocation.site.frame.tester() == Tester::Own;
        for (mut path, violation, trail) in std::mem::take(&mut self.guarded) {
            path.history.is_guarded &= !is_inevitable;
            context.cursor.borrow_mut().replayed = trail.map(|trail| (self.invocation.callee, trail));
            faults::violated(self.explorer, path, &violation);
            self.has_ended = true;
        }
        context.cursor.borrow_mut().replayed = None;
        if self.returned.is_empty() && !self.has_ended {
            return Applied::Stuck;
        }
        mark_latent(context, &mut self.returned, self.clock);
        for (path, _) in &mut self.returned {
            packed.into_iter().for_each(|block| path.state.end_life(context, block.base, Event::ScopeEnded));
        }
        Applied::Returned(self.returned)
    }
}

impl Mapping<'_> {
    fn bind(&mut self, context: &Context, tree: &Tree, path: &Path, atom: crate::logic::Atom, value: Term) {
        let terms = context.terms;
        let Node::Variable(variable) = tree.terms.node(atom) else { return };
        if tree.terms.is_pointer(atom) && value.bits == terms.pointer_bits {
            terms
                .sole(value.base)
                .filter(|&own| terms.intrinsic(own).high >> (value.bits - 1) != 0)
                .into_iter()
                .for_each(|own| terms.mark_pointer(own));
        }
        let sign = crate::logic::Sign::of(variable.range);
        let plain = terms.reading(value, sign);
        self.rewriter
            .bind(atom, if plain.base == value.base { plain } else { path.state.known(context).reading(value, sign) });
    }
}

fn meet_demand(context: &Context, tree: &Tree, need: &Need, path: &mut Path, mapping: &mut Mapping) -> Outcome<Met> {
    let (terms, state) = (context.terms, &mut path.state);
    let used = |at: Location, found, size, changes| Use { root: at.root, at: found, size, changes };
    Ok(match need.demand {
        Demand::Assert(fact, kind) => {
            let access = need.trail.as_ref().map(|trail| trail.last().event);
            let access = if let Some(Event::Faulted { access, .. }) = access { access } else { Access::Assert };
            state.require(context, mapping.rewriter.fact(fact), || Violation::new(kind, access, None))?;
            Met::Nothing
        }
        Demand::Cell { at, value } => {
            let size = Form::of(value.bytes());
            let found = state.access(context, mapping.address(context, at), size, Access::Read)?;
            let own = state.read(context, found, value.bytes())?;
            path.note_load(context, own);
            Met::Used(used(at, found, Some(size), false), Some((tree.terms.parts(value.base)[0].0, own)))
        }
        Demand::Range { at, size: Form::ZERO, purpose: Purpose::Copy } => {
            let found = state.reach_live(context, mapping.address(context, at), Access::Free)?;
            if state.object(found.root).storage == Storage::Entry {
                state.learn(
                    context,
                    Demand::Range { at: found, size: Form::ZERO, purpose: Purpose::Copy },
                    Access::Free,
                    true,
                );
            }
            let is_known =
                state.object(found.root).size.is_some() || state.object(found.root).cells().any(|cell| cell.written);
            if is_known { Met::Unfit } else { Met::Nothing }
        }
        Demand::Range { at, size, purpose } => {
            let size = state.known(context).simplify(mapping.rewriter.form(size));
            match state.inspect(context, mapping.address(context, at), size, purpose)? {
                // The callee took its pointer to be valid even so.
                None if state.locate(context, mapping.address(context, at), Access::Read).is_err() => Met::Unfit,
                None => Met::Nothing,
                Some(found)
                    if (purpose == Purpose::Copy || !need.exact) && state.holds_references(context, found, size) =>
                {
                    Met::Unfit
                }
                // The callee's copy has no name for what the caller knows to be there.
                Some(found)
                    if purpose == Purpose::Copy
                        && need.exact
                        && state.object(found.root).storage == Storage::Heap
                        && state.object(found.root).cells().any(|cell| cell.content.term().is_some()) =>
                {
                    Met::Unfit
                }
                Some(found) => Met::Used(used(at, found, Some(size), purpose == Purpose::Write), None),
            }
        }
        Demand::Text { at, length } => {
            let address = mapping.address(context, at);
            let own = state.string_length(context, address, None)?;
            let found = state.locate(context, address, Access::Read)?;
            Met::Used(used(at, found, Some(own.plus(1)), false), Some((length, terms.term(own, terms.pointer_bits))))
        }
        Demand::Freeable(at) => match state.demand_freeable(context, mapping.address(context, at))? {
            Some(found) => Met::Used(used(at, found, None, true), None),
            None => Met::Nothing,
        },
        Demand::Passed(pointer) => {
            let own = mapping.rewriter.term(pointer);
            state.pass(context, own)?;
            let freed = |used: &Use| used.size.is_none() && Some(used.at.root) == state.root_of(terms, own.base);
            // Only the format tells whether a dangling variadic argument is followed.
            let packed = state.heap.object(own.base).filter(|object| object.background == calls::PACKED);
            let dangles = |value: Term| state.heap.object(value.base).is_some_and(|object| !object.is_live());
            if mapping.footprint.iter().any(freed) || packed.is_some_and(|block| block.values().any(dangles)) {
                Met::Unfit
            } else {
                Met::Nothing
            }
        }
        Demand::UnknownTarget(pointer) => match calls::target(context, path, mapping.rewriter.term(pointer))? {
            Some(_) => Met::Unfit,
            None => Met::Nothing,
        },
        Demand::SameBlock(left, right) => {
            let [left, right] =
                [left, right].map(|root| state.root_of(terms, mapping.pointer(context, root.into()).base));
            if let Some((left, right)) = left.zip(right).filter(|(left, right)| left != right) {
                state.require_same_block(context, left, right)?;
            }
            Met::Nothing
        }
        Demand::Inside { from, to } => {
            let (from, to) = (mapping.address(context, from), mapping.address(context, to));
            super::statements::stay_inside(context, state, from, to)?;
            Met::Nothing
        }
        Demand::Guard(_) | Demand::List { .. } => return Err(Interrupt::GiveUp(Reason::Unchecked)),
    })
}

/// Makes the postcondition true of the caller's state. What the callee does not mention is the frame, and stays.
fn take_effect(
    context: &Context,
    invocation: Invocation,
    post: &Post,
    path: &mut Path,
    mapping: &mut Mapping,
) -> Outcome<Result<Option<Term>, Misfit>> {
    let terms = context.terms;
    let kept: Vec<Base> = post.outside.kept.iter().map(|&root| mapping.pointer(context, root.into()).base).collect();
    path.state.escape(terms, kept.iter().copied());
    if !post.outside.clobbered.is_empty() || post.outside.globals.is_some() {
        let origins = post.outside.clobbered.iter().map(|entry| entry.1).chain(post.outside.globals);
        let origin = origins
            .reduce(|first, other| if other == Origin::Abstract { other } else { first })
            .unwrap_or(Origin::Abstract);
        let values = post.outside.clobbered.iter().map(|entry| mapping.pointer(context, entry.0.into()).base).collect();
        let reach = match post.outside.globals {
            None => Reach::Arguments,
            Some(_) if post.outside.statics => Reach::AllGlobals,
            Some(_) => Reach::ExposedGlobals,
        };
        let reached = unknown::overwrite(context, path, values, origin, reach);
        let is_seen = |used: &Use| {
            post.outside.clobbered.iter().any(|entry| entry.0 == used.root)
                || matches!(path.state.heap.object(used.at.root).map(|object| object.storage), Some(Storage::Global(_)))
        };
        if !post.is_unproved
            && mapping
                .footprint
                .iter()
                .any(|used| used.size.is_some() && reached.contains(&used.at.root) && !is_seen(used))
        {
            return Ok(Err(Misfit));
        }
    }
    let behind = |path: &mut Path, event: &Option<(u32, crate::logic::Trail)>, start: u32| {
        let (clock, trail) = event.as_ref()?;
        path.state.clock = path.state.clock.max(start + clock.min(&1000));
        context.cursor.borrow_mut().replayed = Some((invocation.callee, trail.clone()));
        let trail = context.trail(trail.last().event);
        context.cursor.borrow_mut().replayed = None;
        Some((start + clock.min(&1000), trail))
    };
    let start = path.state.clock;
    let is_new = |object: &Object| matches!(object.storage, Storage::Heap | Storage::Stack | Storage::Assumed);
    for (root, object) in post.objects.iter().filter(|(_, object)| is_new(object)) {
        let mut own = object.rewritten(&mut mapping.rewriter);
        (own.born, own.died) = (behind(path, &object.born, start), behind(path, &object.died, start));
        own.size = own.size.map(|size| path.state.known(context).simplify(size));
        if let Some(size) = own.size {
            path.state.add_fact(context, terms.within(size, crate::logic::Range::new(0, terms.largest_size())))?;
        }
        let (root, floating) = (mapping.rewriter.root(*root), std::mem::take(&mut own.floating));
        let (fixed, text) = (if floating.is_empty() { Vec::new() } else { std::mem::take(&mut own.fixed) }, own.text);
        path.state.heap.insert_object(root, own);
        path.state.put_all(context, root, floating.into_iter().chain(fixed).collect())?;
        path.state.object_mut(root).text = text;
        path.state.dropped = true;
    }
    for (root, object) in post.objects.iter().filter(|(_, object)| !is_new(object)) {
        let pointer = mapping.pointer(context, (*root).into());
        if !object.is_live() {
            let Some(used) = mapping.footprint.iter().find(|used| used.root == *root && used.size.is_none()) else {
                continue;
            };
            path.state.end_life(context, used.at.root, Event::Freed);
            let died = behind(path, &object.died, start);
            let own = path.state.object_mut(used.at.root);
            (own.died, own.status) = (died, object.status);
            continue;
        }
        if !mapping.footprint.iter().any(|used| used.root == *root) {
            continue;
        }
        let at = path.state.reach_live(context, pointer, Access::Write)?;
        let object = object.rewritten(&mut mapping.rewriter);
        let moved = |form| path.state.known(context).simplify(terms.add(at.offset, form));
        let cells = object
            .cells()
            .map(|cell| Cell {
                offset: moved(cell.offset),
                size: path.state.known(context).simplify(cell.size),
                ..*cell
            })
            .collect();
        let text = object.text.map(|text| Text { start: moved(text.start), end: moved(text.end) });
        path.state.put_all(context, at.root, cells)?;
        if text.is_some() {
            path.state.object_mut(at.root).text = text;
        }
    }
    path.state.escape(terms, kept);
    path.state.tick();
    Ok(Ok(post.result.map(|result| mapping.rewriter.term(result))))
}

/// Where only the callee's own tests of entry values tell outcomes apart, what differs between them is no ground for
/// a finding in this function.
fn mark_latent(context: &Context, returned: &mut Returned, clock: u32) {
    if !returned.iter().any(|(path, _)| path.history.is_guarded) {
        return;
    }
    let terms = context.terms;
    let sign = |path: &Path, result: Option<Term>| {
        result.map(|result| path.state.known(context).range(result.form()).single().map(|value| value != 0))
    };
    let is_loose = |path: &Path, root: Base| {
        path.state.heap.object(root).is_some_and(Object::can_leak)
            && !path.state.heap.objects().any(|(holder, object)| {
                holder != root && object.values().any(|value| terms.variables(value.base) == terms.variables(root))
            })
    };
    for index in (0..returned.len()).filter(|&index| returned[index].0.history.is_guarded).collect::<Vec<_>>() {
        let (path, result) = &returned[index];
        let mut marks = Vec::new();
        for (root, object) in path.state.heap.objects() {
            let is_old = object.born.as_ref().is_none_or(|born| born.0 <= clock);
            let just_died = object.died.as_ref().is_some_and(|died| died.0 > clock);
            let survives = |other: &Path| {
                other.state.heap.object(root).is_none_or(Object::is_live)
                    && other.state.known(context).range(root.into()).low.max(0)
                        + other.state.known(context).range(root.into()).high
                        > 0
            };
            let is_taken = |(other, theirs): &(Path, Option<Term>)| {
                sign(other, *theirs) == sign(path, *result) && !is_loose(other, root)
            };
            if is_old
                && ((just_died && returned.iter().any(|other| survives(&other.0)))
                    || (is_loose(path, root) && returned.iter().any(is_taken)))
            {
                marks.push(root);
            }
        }

        let (path, result) = &mut returned[index];
        for root in marks {
            let object = path.state.object_mut(root);
            if object.is_live() { object.latent_leak = true } else { object.status = Status::LatentlyDead }
        }
        *result = result.map(|result| calls::latent_if_null(context, path, result));
    }
}
