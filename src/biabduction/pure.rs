//! Pure demands: `learn-pure`, and the elimination of what no precondition can mention.

use super::{Context, Demand, Interrupt, Outcome, State, Violation};
use crate::limits;
use crate::logic::{Atom, Fact, Form, Origin, Parts, Range, Traits};
use crate::results::{Access, FaultKind, Reason};
use crate::solver::{Answer, Knowledge, assume};

/// Values that are open only because they were not kept, or came from elsewhere.
const NO_EVIDENCE: Traits =
    Traits::ABSTRACT.or(Traits::ASSUMED).or(Traits::UNWRITTEN).or(Traits::INNER).or(Traits::ENTRY);

impl State {
    /// Demands a fact. Over entry values it is learned (`learn-pure`). Over values that nobody controls it splits
    /// the path, and one side faults.
    pub fn require(&mut self, context: &Context, fact: Fact, violation: impl FnOnce() -> Violation) -> Outcome {
        let answer = self.decide(context, fact)?;
        let (terms, known) = (context.terms, self.known(context));
        if answer == Answer::Yes {
            return Ok(());
        }
        let violation = Violation { culprit: fact.base, ..violation() };
        // Adding a fact may show more than asking about it does, and the path must not end unnoticed then.
        let is_possible = |fact| assume(terms, &mut self.facts.clone(), fact);
        if answer == Answer::No || !is_possible(fact) {
            return Err(violation.into());
        }
        let fact = known.simplify_fact(fact);
        let sufficient = sufficient_on_entry(known, fact).filter(|&stronger| stronger == fact || is_possible(stronger));
        if let Some(stronger) = sufficient {
            self.learn(context, Demand::Assert(stronger, violation.kind), violation.access, stronger == fact);
            self.establish(context, stronger)?;
            if stronger == fact {
                return Ok(());
            }
        } else if violation.kind == FaultKind::NullDereference && terms.traits(fact.base).has(Traits::ASSUMED) {
            // A pointer from code without a body is taken to be valid.
        } else if is_evidence(known, fact)
            || (violation.kind == FaultKind::OutOfBounds && is_chosen_within_entry(known, fact))
        {
            return Err(Interrupt::Split(fact));
        } else if !(is_nonlinear(known, fact) && context.solver.proves(known, fact)) {
            self.concede(Reason::PossibleFault(violation.kind));
        }
        self.add_fact(context, fact)
    }

    /// Learns a fact that the path can do without, if a caller can provide it. Returns whether it holds now.
    pub fn ask_for(&mut self, context: &Context, fact: Fact) -> Outcome<bool> {
        let known = self.known(context);
        let answer = known.decide(fact);
        let stronger =
            (answer == Answer::Unknown).then(|| sufficient_on_entry(known, known.simplify_fact(fact))).flatten();
        let Some(stronger) = stronger.filter(|&stronger| known.decide(stronger) != Answer::No) else {
            return Ok(answer == Answer::Yes);
        };
        self.learn(context, Demand::Assert(stronger, FaultKind::OutOfBounds), Access::Arithmetic, false);
        self.add_fact(context, stronger)?;
        self.add_fact(context, fact).map(|()| true)
    }

    /// Adds a fact that is no guard: it was demanded, or it holds of whatever the state describes.
    pub fn add_fact(&mut self, context: &Context, fact: Fact) -> Outcome {
        if assume(context.terms, &mut self.facts, fact) { Ok(()) } else { Err(Interrupt::Infeasible) }
    }

    /// The truth of a fact, splitting the path if it is open.
    pub fn settle(&mut self, context: &Context, fact: Fact) -> Outcome<bool> {
        match self.decide(context, fact)? {
            Answer::Unknown => Err(Interrupt::Split(fact)),
            answer => Ok(answer == Answer::Yes),
        }
    }
}

/// Whether Z3 may know more about the fact than the fast layer does.
fn is_nonlinear(known: Knowledge, fact: Fact) -> bool {
    let terms = known.terms;
    // Where the range is all but right, the rest is likely a matter of wrapping.
    let is_nearly_known = terms.parts(fact.base).iter().all(|part| known.atom_range(part.0) != terms.intrinsic(part.0));
    let is_constrained = |&atom: &Atom| known.atom_range(atom) != terms.intrinsic(atom);
    terms.traits(fact.base).has(Traits::COMPOUND)
        && (terms.variables(fact.base).iter().all(is_constrained) || is_nearly_known)
}

fn is_evidence(known: Knowledge, fact: Fact) -> bool {
    let terms = known.terms;
    let variables: Parts = terms.variables(fact.base).iter().map(|&atom| (atom, 1)).collect();
    let related = known.relations_of(&variables).into_iter().map(|relation| relation.0);
    !related.chain([fact.base]).any(|base| terms.traits(base).has(NO_EVIDENCE))
}

/// Whether the fact hangs on a free choice that the same entry values bound, and fails for small ones too, as in
/// `buffer[read(file, buffer, size)]`.
fn is_chosen_within_entry(known: Knowledge, fact: Fact) -> bool {
    let terms = known.terms;
    let (given, chosen): (Vec<Atom>, Vec<Atom>) =
        terms.variables(fact.base).iter().partition(|&&atom| terms.is_rigid(terms.own(atom)));
    let [chosen] = chosen[..] else { return false };
    let relations = known.relations_of(&[(chosen, 1)]);
    let is_bound = |atom: &Atom| relations.iter().any(|relation| terms.variables(relation.0).contains(atom));
    let mut facts = known.facts.clone();
    let small = given.iter().chain([&chosen]).map(|&atom| terms.within(terms.own(atom).into(), Range::new(1, 4096)));
    terms.origin(chosen).is_some_and(Origin::is_free)
        && given.iter().all(is_bound)
        && small.chain([fact.negated()]).all(|fact| assume(terms, &mut facts, fact))
}

/// A fact over entry values that implies `fact`.
fn sufficient_on_entry(known: Knowledge, fact: Fact) -> Option<Fact> {
    let terms = known.terms;
    let stronger = match fact.range {
        _ if terms.is_rigid(fact.base) => fact,
        _ if !fact.inside => return None,
        Range { low, .. } if low <= -Range::INFINITY => terms.within(upper_bound(known, fact.base.into())?, fact.range),
        Range { high, .. } if high >= Range::INFINITY => {
            terms.within(lower_bound(known, fact.base.into())?, fact.range)
        }
        _ => return None,
    };
    terms.traits(stronger.base).has(Traits::ENTRY).then_some(stronger)
}

pub(super) fn lower_bound(known: Knowledge, form: Form) -> Option<Form> {
    let negated = |form| known.terms.subtract(Form::ZERO, form);
    upper_bound(known, negated(form)).map(negated)
}

/// A form over entry values that is at least `form`: quantifier elimination, one variable at a time.
pub(super) fn upper_bound(known: Knowledge, mut form: Form) -> Option<Form> {
    let terms = known.terms;
    for _ in 0..limits::ELIMINATIONS {
        let mut parts = terms.parts(form.base).iter().rev();
        let Some(&(atom, times)) = parts.find(|part| !terms.is_rigid(terms.own(part.0))) else { return Some(form) };
        form = eliminate_by_relation(known, form, atom, times).or_else(|| {
            let range = known.atom_range(atom);
            let highest = range.times(times).high;
            // A bound that only says how wide the type is would demand gigabytes.
            (highest.abs() < 1 << 24).then(|| terms.combine(form, -times, terms.own(atom).into()).plus(highest))
        })?;
    }
    None
}

fn eliminate_by_relation(known: Knowledge, form: Form, atom: Atom, times: i128) -> Option<Form> {
    let terms = known.terms;
    let local = |form: Form| terms.parts(form.base).iter().filter(|part| !terms.is_rigid(terms.own(part.0))).count();
    let candidates = known.relations_of(&[(atom, times)]).into_iter().filter_map(|(base, range)| {
        let own = terms.parts(base).iter().find(|part| part.0 == atom)?.1;
        let factor = (times % own == 0).then(|| times / own)?;
        let highest = range.times(factor).high;
        let rest = terms.combine(form, -factor, base.into());
        // Only older variables may come in, so elimination ends.
        let descends = terms.parts(base).iter().all(|part| part.0 <= atom || terms.is_rigid(terms.own(part.0)));
        // That an address is not negative would demand all memory from 0.
        let is_wide = |atom: Atom| terms.is_rigid(terms.own(atom)) && terms.is_wide(atom);
        let mut wide = terms.parts(base).iter().map(|part| part.0).filter(|&atom| is_wide(atom));
        let is_address = matches!((wide.next(), wide.next()), (Some(only), None) if terms.is_pointer(only));
        (highest.abs() < 1 << 24 && descends && !is_address).then(|| rest.plus(highest))
    });
    let constant = known.atom_range(atom).times(times).high;
    let best = candidates.min_by_key(|&bound| local(bound))?;
    let plain = terms.combine(form, -times, terms.own(atom).into()).plus(constant);
    (constant.abs() >= 1 << 24 || !known.at_most(plain, best)).then_some(best)
}
