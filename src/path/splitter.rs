//! Runs a rule on each case that it asks for. Paths that do not come out of it are handed back as halts.

use smallvec::{SmallVec, smallvec};

use super::history::Symptom;
use super::path::{Ending, Leaf, Path, Stop, Tester};
use crate::biabduction::{Context, Interrupt, Outcome, Precondition};
use crate::limits;
use crate::logic::{Atom, Fact, Form};
use crate::results::{FaultKind, Obstacle, Place, PointerLoss, Reason};
use crate::solver::Answer;

/// What became of a path that does not simply go on.
pub enum Halt {
    Ended(Leaf),
    Faults(Path, Symptom),
    /// From here it proves nothing. It may still go on, to show faults.
    GaveUp(Precondition, Obstacle),
    /// A budget ended it.
    Cut(Path, Obstacle),
    /// It needs cells to coincide that it has treated as apart.
    Coincides(Path, Atom, Form),
    /// It goes on as if an assertion held that could be neither shown nor refuted.
    MayAbort(Precondition, Place),
}

pub type Cases<T> = SmallVec<[(Path, T); 1]>;

pub struct Splitter<'a> {
    pub context: &'a Context<'a>,
    /// Who tests the conditions that come up now.
    pub tester: Tester,
    pub halts: Vec<Halt>,
    pub steps: u64,
    /// How often a rule faulted or gave up, on proved and unproved paths alike.
    pub setbacks: u64,
}

impl<'a> Splitter<'a> {
    pub fn new(context: &'a Context<'a>, tester: Tester) -> Self {
        Self { context, tester, halts: Vec::new(), steps: 0, setbacks: 0 }
    }

    pub fn stop(&mut self, path: Path, stop: Stop) {
        self.halts.push(Halt::Ended(Leaf { path, ending: Ending::Stops(stop) }));
    }

    /// Ends a path that has no way on. If its guards are to blame, no run takes it. If its demands are, every run that
    /// takes it faults, so callers must still meet them.
    pub fn contradicted(&mut self, precondition: Precondition) {
        if precondition.demands_after(0) {
            self.stop(Path::bare(precondition), Stop::Contradicts);
        }
    }

    pub fn cut(&mut self, path: Path, reason: Reason) {
        self.halts.push(Halt::Cut(path, Obstacle { place: self.context.place(), reason }));
    }

    pub fn give_up_at(&mut self, path: &mut Path, obstacle: Obstacle) {
        self.setbacks += 1;
        if !std::mem::replace(&mut path.history.is_unproved, true) {
            self.halts.push(Halt::GaveUp(path.state.precondition.clone(), obstacle));
        }
    }

    pub fn give_up(&mut self, path: &mut Path, reason: Reason) {
        self.give_up_at(path, Obstacle { place: self.context.place(), reason });
    }

    pub fn may_abort(&mut self, path: &mut Path, place: Place) {
        if !path.history.is_unproved {
            path.history.may_abort.get_or_insert(place);
            self.halts.push(Halt::MayAbort(path.state.precondition.clone(), place));
        }
    }

    /// Takes what a rule has conceded.
    pub fn take_concession(&mut self, path: &mut Path) {
        match path.state.conceded.take() {
            Some(Reason::PossibleFault(FaultKind::AssertionFailure)) => self.may_abort(path, self.context.place()),
            Some(reason) => self.give_up(path, reason),
            None => {}
        }
    }

    /// Runs an operation on each case that it asks for. Paths that were given up in it come back with `None`.
    pub fn attempt<T>(&mut self, mut path: Path, operation: &impl Fn(&mut Path) -> Outcome<T>) -> Cases<Option<T>> {
        let (mut results, mut pending, mut splits) = (Cases::new(), Vec::new(), 0);
        loop {
            let learned = path.state.precondition.len();
            let outcome = operation(&mut path);
            self.take_concession(&mut path);
            match outcome {
                Ok(value) => results.push((path, Some(value))),
                Err(Interrupt::Split(_) | Interrupt::Unfold(_)) if splits == limits::SPLITS => {
                    self.cut(path, Reason::PathLimit)
                }
                Err(Interrupt::Split(fact)) => {
                    splits += 1;
                    path.history.circumstances.note_case(self.context.terms, fact.base);
                    let holding = self.branch(path.clone(), fact);
                    pending.extend(self.branch(path, fact.negated()).into_iter().chain(holding));
                }
                Err(Interrupt::Unfold(root)) => {
                    splits += 1;
                    for case in path.state.unfold(self.context, root) {
                        match case {
                            Ok(state) => pending.push(Path { state: Box::new(state), history: path.history.clone() }),
                            // The cases are all that a list can be, and unfolding demands nothing.
                            Err(Interrupt::Infeasible) => {}
                            Err(Interrupt::GiveUp(reason)) => self.cut(path.clone(), reason),
                            Err(_) => self.cut(path.clone(), Reason::Pointer(PointerLoss::Merged)),
                        }
                    }
                }
                Err(Interrupt::Infeasible) if path.state.precondition.demands_after(learned) => {
                    self.contradicted(path.proof_precondition())
                }
                // The other side of the split has the earlier demands. If there is none, the walk keeps them.
                Err(Interrupt::Infeasible) => {}
                // The other side's guard keeps this case out of the contracts, and callers find it unfit.
                Err(Interrupt::Coincide(atom, form)) => self.halts.push(Halt::Coincides(path, atom, form)),
                Err(Interrupt::Fault(violation)) => {
                    self.setbacks += 1;
                    let trail = path.state.trail_to(
                        self.context,
                        violation.access,
                        violation.root.unwrap_or(violation.culprit),
                    );
                    self.halts.push(Halt::Faults(path, Symptom::Violation(violation, trail)));
                }
                Err(Interrupt::GiveUp(reason)) => {
                    self.give_up(&mut path, reason);
                    results.push((path, None));
                }
            }
            let Some(next) = pending.pop() else { return results };
            self.steps += 1;
            path = next;
        }
    }

    /// Like `attempt`, without the paths for which the operation gave no result.
    pub fn perform<T>(&mut self, path: Path, operation: &impl Fn(&mut Path) -> Outcome<T>) -> Cases<T> {
        self.attempt(path, operation).into_iter().filter_map(|(path, value)| Some((path, value?))).collect()
    }

    /// The cases of the path in which an open fact holds.
    fn branch(&mut self, mut path: Path, fact: Fact) -> SmallVec<[Path; 1]> {
        let (context, start) = (self.context, path.state.replaced.len());
        path.note_choice(context, fact, self.tester);
        let operation: &dyn Fn(&mut Path) -> Outcome = &|path| {
            let fact = path.state.since(context.terms, start).fact(fact);
            path.state.suppose(context, fact)
        };
        self.perform(path, &operation).into_iter().map(|(path, ())| path).collect()
    }

    /// The cases in which the fact has each of the truth values. `chosen` sees a path before it takes an open fact.
    pub fn sides(
        &mut self,
        path: Path,
        fact: Fact,
        wanted: &[bool],
        chosen: &mut dyn FnMut(&mut Path, Fact, bool),
    ) -> Cases<bool> {
        let (context, start, mut results) = (self.context, path.state.replaced.len(), Cases::new());
        let decided = self.perform(path, &|path| {
            let fact = path.state.since(context.terms, start).fact(fact);
            Ok((fact, path.state.decide(context, fact)?))
        });
        for (path, (fact, answer)) in decided {
            if answer != Answer::Unknown {
                let side = answer == Answer::Yes;
                results.extend(wanted.contains(&side).then_some((path, side)));
                continue;
            }
            for (mut path, &side) in std::iter::repeat_n(path, wanted.len()).zip(wanted) {
                chosen(&mut path, fact.if_true(side), side);
                results.extend(self.branch(path, fact.if_true(side)).into_iter().map(|path| (path, side)));
            }
        }
        results
    }

    /// The cases of the path in which the fact holds.
    pub fn given(&mut self, path: Path, fact: Fact) -> SmallVec<[Path; 1]> {
        match path.state.known(self.context).decide(fact) {
            Answer::Yes => smallvec![path],
            Answer::No => SmallVec::new(),
            Answer::Unknown => self.sides(path, fact, &[true], &mut |_, _, _| {}).into_iter().map(|it| it.0).collect(),
        }
    }
}
