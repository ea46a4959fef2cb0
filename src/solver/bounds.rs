//! The fast layer's questions: the range of a form, and from it the truth of a fact.

use smallvec::SmallVec;

use super::Answer;
use crate::ir::{BinaryOperator, Comparison};
use crate::limits;
use crate::logic::{
    Atom, Base, Fact, Facts, Form, Node, Parts, Range, Sign, Term, Terms, Traits, binary_range, collect,
};

/// What a path knows.
#[derive(Clone, Copy)]
pub struct Knowledge<'a> {
    pub terms: &'a Terms,
    pub facts: &'a Facts,
}

impl Knowledge<'_> {
    pub fn atom_range(self, atom: Atom) -> Range {
        self.terms.range_under(atom, self.facts.version(), || self.work_out_range(atom))
    }

    fn work_out_range(self, atom: Atom) -> Range {
        let terms = self.terms;
        let known = terms.intrinsic(atom).meet(self.facts.recorded(terms, terms.own(atom)));
        if terms.origin(atom).is_some() || terms.weight(terms.own(atom)) > limits::HEAVIEST_LOOKED_INTO {
            return known;
        }
        terms.work.update(|work| work + 1);
        let derived = match terms.node(atom) {
            Node::Bits { of, shift } => {
                let range = self.unsigned_range(of);
                Range::new(range.low >> shift, range.high >> shift)
            }
            Node::Binary(operator, left, right) => {
                binary_range(operator, self.unsigned_range(left), self.unsigned_range(right), left.bits)
            }
            Node::Test(fact) => match self.judge(fact, self.range(fact.base.into())) {
                Answer::Yes => Range::point(1),
                Answer::No => Range::point(0),
                Answer::Unknown => known,
            },
            _ => known,
        };
        // An empty meet means that the path is infeasible. Ranges stay non-empty, and the model search finds out.
        Some(known.meet(derived)).filter(|range| !range.is_empty()).unwrap_or(known)
    }

    fn unsigned_range(self, term: Term) -> Range {
        let range = self.range(term.form());
        if let Some(window) = range.window(term.bits) {
            return range.shifted(-window);
        }
        let all = Range::unsigned(term.bits);
        let recorded = self.terms.existing(Node::Bits { of: term, shift: 0 });
        recorded.map_or(all, |atom| all.meet(self.facts.recorded(self.terms, self.terms.own(atom))))
    }

    fn sum_range(self, parts: &[(Atom, i128)]) -> Range {
        parts.iter().fold(Range::point(0), |sum, &(atom, times)| sum.plus(self.atom_range(atom).times(times)))
    }

    /// From the atoms' ranges and what is recorded for the form itself.
    pub fn range(self, form: Form) -> Range {
        let parts = self.terms.parts(form.base);
        let mut range = self.sum_range(parts);
        if parts.len() > 1 && !self.facts.relations().is_empty() {
            let (base, factor) = self.terms.primitive(form.base);
            let met = range.meet(self.facts.recorded(self.terms, base).times(factor));
            range = if met.is_empty() { range } else { met };
        }
        range.shifted(form.constant)
    }

    /// Also eliminates atoms through relations. Empty if that shows the path to be infeasible.
    pub fn tight_range(self, form: Form) -> Range {
        self.narrow(form, |range| range.single().is_some())
    }

    fn narrow(self, form: Form, suffices: impl Fn(Range) -> bool) -> Range {
        let mut best = self.range(form);
        let compound = self.terms.traits(form.base).has(Traits::COMPOUND);
        if suffices(best) || (!compound && self.facts.relations().is_empty()) {
            return best;
        }
        // Breadth first: what is left of the form, and the range of what was taken out of it.
        let start = (Parts::from_slice(self.terms.parts(form.base)), Range::point(form.constant), 0, Base::EMPTY);
        let mut queue = std::collections::VecDeque::from([start]);
        let mut tries = 0;
        while let Some((parts, taken, depth, last)) = queue.pop_front() {
            for (base, range) in self.relations_of(&parts).into_iter().filter(|relation| relation.0 != last) {
                let relation = self.terms.parts(base);
                let mut factors: SmallVec<[i128; 2]> = factors(&parts, relation).collect();
                factors.dedup();
                for factor in factors {
                    let mut rest = parts.clone();
                    rest.extend(relation.iter().map(|&(atom, times)| (atom, -factor * times)));
                    collect(&mut rest);
                    let taken = taken.plus(range.times(factor));
                    if rest.len() > parts.len() + 1 || taken == Range::ALL {
                        continue;
                    }
                    best = best.meet(self.sum_range(&rest).plus(taken));
                    tries += 1;
                    self.terms.work.update(|work| work + 2);
                    if best.is_empty() || suffices(best) || tries == limits::COMBINATIONS_TRIED {
                        return best;
                    }
                    if depth + 1 < limits::RELATIONS_COMBINED && !rest.is_empty() {
                        queue.push_back((rest, taken, depth + 1, base));
                    }
                }
            }
        }
        best
    }

    /// The recorded relations that share an atom with `parts`, and those that its atoms' definitions imply.
    pub fn relations_of(self, parts: &[(Atom, i128)]) -> SmallVec<[(Base, Range); 4]> {
        let terms = self.terms;
        let shares = |base| terms.parts(base).iter().any(|part| parts.iter().any(|own| own.0 == part.0));
        let mut relations: SmallVec<_> =
            self.facts.relations().iter().filter(|entry| shares(entry.0)).copied().collect();
        for &(atom, _) in parts.iter().filter(|part| terms.weight(terms.own(part.0)) <= limits::HEAVIEST_LOOKED_INTO) {
            let mut implied = |whole: Form, times: i128, range: Range| {
                let form = terms.combine(whole, -times, terms.own(atom).into());
                relations.push((form.base, range.shifted(-form.constant)));
            };
            let unsigned = |term: Term| match self.range(term.form()).window(term.bits) {
                Some(window) => term.form().plus(-window),
                None => terms.reading(term, Sign::Unsigned),
            };
            match terms.node(atom) {
                Node::Bits { of, shift } => {
                    let range = self.range(of.form());
                    let windows = Range::new(range.low >> of.bits, range.high >> of.bits).times(1 << of.bits);
                    implied(of.form(), 1 << shift, windows.plus(Range::unsigned(shift)));
                }
                Node::Binary(BinaryOperator::UnsignedDivide, left, right) => match right.value() {
                    Some(by @ 1..) => implied(unsigned(left), by.into(), Range::new(0, i128::from(by) - 1)),
                    _ if self.unsigned_range(right).low > 0 => implied(unsigned(left), 1, Range::at_least(0)),
                    _ => {}
                },
                Node::Binary(BinaryOperator::UnsignedRemainder, _, right) if self.unsigned_range(right).low > 0 => {
                    implied(unsigned(right), 1, Range::at_least(1));
                }
                Node::Binary(BinaryOperator::And, left, right) => {
                    implied(unsigned(left), 1, Range::at_least(0));
                    implied(unsigned(right), 1, Range::at_least(0));
                }
                _ => {}
            }
        }
        relations
    }

    fn judge(self, fact: Fact, range: Range) -> Answer {
        let met = range.meet(fact.range);
        let inside = if met.is_empty() || self.facts.holes(fact.base).any(|hole| met.within(hole)) {
            false
        } else if met == range {
            true
        } else {
            return Answer::Unknown;
        };
        if inside == fact.inside { Answer::Yes } else { Answer::No }
    }

    pub fn decide(self, fact: Fact) -> Answer {
        if let Some(holds) = fact.constant_truth() {
            return if holds { Answer::Yes } else { Answer::No };
        }
        self.terms.count_question();
        let range = self.narrow(fact.base.into(), |range| self.judge(fact, range) != Answer::Unknown);
        match self.judge(fact, range) {
            Answer::Unknown if self.terms.traits(fact.base).has(Traits::COMPOUND) => {
                let simpler = self.simplify_fact(fact);
                if simpler == fact { Answer::Unknown } else { self.decide(simpler) }
            }
            answer => answer,
        }
    }

    pub fn holds(self, fact: Fact) -> bool {
        self.decide(fact) == Answer::Yes
    }

    pub fn at_most(self, left: Form, right: Form) -> bool {
        if left.base == right.base {
            left.constant <= right.constant
        } else {
            self.holds(self.terms.at_most(left, right))
        }
    }

    /// Replaces atoms that the path fixes by their values, and those that do not wrap on it by sums.
    pub fn simplify(self, form: Form) -> Form {
        let mut result = form;
        for &(atom, times) in self.terms.parts(form.base) {
            let simpler = match (self.atom_range(atom).single(), self.terms.node(atom)) {
                (Some(value), _) => Some(Form::of(value)),
                (_, Node::Bits { of, shift: 0 }) if self.terms.weight(of.base) < limits::HEAVIEST_LOOKED_INTO => {
                    self.unwrapped(of)
                }
                _ => None,
            };
            if let Some(simpler) = simpler {
                result = self.terms.combine(result, times, self.terms.subtract(simpler, self.terms.own(atom).into()));
            }
        }
        result
    }

    pub fn simplify_term(self, term: Term) -> Term {
        let simpler = self.simplify(term.form());
        if simpler == term.form() { term } else { self.terms.term(simpler, term.bits) }
    }

    /// An equivalent fact. A fact about a test becomes the tested fact.
    pub fn simplify_fact(self, fact: Fact) -> Fact {
        let terms = self.terms;
        if let Some(Node::Test(tested)) = terms.sole(fact.base).map(|atom| terms.node(atom))
            && fact.range.contains(0) != fact.range.contains(1)
        {
            return self.simplify_fact(tested.if_true(fact.range.contains(1) == fact.inside));
        }
        let simpler = self.simplify(fact.base.into());
        if simpler == fact.base.into() { fact } else { terms.within(simpler, fact.range).if_true(fact.inside) }
    }

    /// The unsigned value of the term as a plain sum, if it does not wrap on this path.
    fn unwrapped(self, term: Term) -> Option<Form> {
        let form = self.simplify(term.form());
        let range = self.narrow(form, |range| range.window(term.bits).is_some());
        range.window(term.bits).filter(|_| !range.is_empty()).map(|window| form.plus(-window))
    }

    /// The integer that the term is read as.
    pub fn reading(self, term: Term, sign: Sign) -> Form {
        let terms = self.terms;
        let half = if sign == Sign::Signed { 1 << (term.bits - 1) } else { 0 };
        let shifted = self.simplify_term(term).plus(half);
        if let Some(value) = shifted.value() {
            return Form::of(i128::from(value) - half);
        }
        // `x + 1` may wrap for the integer that x was made as, and not for the one it is read as here.
        let reread = || {
            let add = |sum, &(atom, times): &(Atom, i128)| {
                terms.combine(sum, times, terms.reading(terms.atom_term(atom, term.bits), sign))
            };
            let form = terms.parts(shifted.base).iter().fold(Form::of(shifted.constant.into()), add);
            let range = self.narrow(form, |range| range.window(term.bits).is_some());
            range.window(term.bits).filter(|_| !range.is_empty()).map(|window| form.plus(-window))
        };
        let form = self.unwrapped(shifted).or_else(reread).unwrap_or_else(|| terms.reading(shifted, Sign::Unsigned));
        form.plus(-half)
    }

    pub fn equal(self, left: Term, right: Term) -> Fact {
        let (terms, bits) = (self.terms, left.bits);
        let difference = self.simplify_term(terms.minus(left, right)).form();
        let multiples = self.range(difference).divided(1 << bits);
        if multiples.is_empty() {
            return Fact::TRUE.negated();
        }
        self.simplify_fact(match multiples.single() {
            Some(multiple) => terms.within(difference, Range::point(multiple << bits)),
            None => terms.same(self.reading(left, Sign::Unsigned), self.reading(right, Sign::Unsigned)),
        })
    }

    pub fn is_zero(self, term: Term) -> Fact {
        self.equal(term, Term::of(0, term.bits))
    }

    pub fn compare(self, comparison: Comparison, left: Term, right: Term) -> Fact {
        let (sign, slack) = match comparison {
            Comparison::Equal => return self.equal(left, right),
            Comparison::NotEqual => return self.equal(left, right).negated(),
            Comparison::UnsignedLess => (Sign::Unsigned, 1),
            Comparison::UnsignedLessOrEqual => (Sign::Unsigned, 0),
            Comparison::SignedLess => (Sign::Signed, 1),
            Comparison::SignedLessOrEqual => (Sign::Signed, 0),
        };
        self.terms.at_most(self.reading(left, sign).plus(slack), self.reading(right, sign))
    }

    /// The operator's result, with what the path knows of the operands.
    pub fn binary(self, operator: BinaryOperator, left: Term, right: Term) -> Term {
        use BinaryOperator as Operator;
        let terms = self.terms;
        if matches!(operator, Operator::Add | Operator::Subtract) {
            return terms.binary(operator, left, right);
        }
        let (left, right) = (self.simplify_term(left), self.simplify_term(right));
        let (sign, unsigned) = match operator {
            Operator::SignedDivide => (Sign::Signed, Operator::UnsignedDivide),
            Operator::SignedRemainder => (Sign::Signed, Operator::UnsignedRemainder),
            Operator::SignedShiftRight => (Sign::Signed, Operator::UnsignedShiftRight),
            Operator::UnsignedDivide | Operator::UnsignedShiftRight => (Sign::Unsigned, operator),
            _ => return terms.binary(operator, left, right),
        };
        let dividend = self.reading(left, sign);
        let divisor = match (unsigned, right.value()) {
            (Operator::UnsignedDivide, Some(_)) if right.constant > 0 => Some(i128::from(right.constant)),
            (Operator::UnsignedShiftRight, Some(shift @ 0..63)) => Some(1 << shift),
            _ => None,
        };
        let parts = terms.parts(dividend.base);
        if let Some(by) = divisor.filter(|by| dividend.constant % by == 0 && parts.iter().all(|part| part.1 % by == 0))
        {
            let parts = parts.iter().map(|&(atom, times)| (atom, times / by)).collect();
            return terms.term(terms.sum(parts, dividend.constant / by), left.bits);
        }
        let positive = self.at_most(Form::ZERO, dividend) && self.at_most(Form::ZERO, self.reading(right, sign));
        terms.binary(if positive { unsigned } else { operator }, left, right)
    }
}

/// The multiples of `relation` whose subtraction removes an atom from `parts`.
fn factors<'a>(parts: &'a [(Atom, i128)], relation: &'a [(Atom, i128)]) -> impl Iterator<Item = i128> + 'a {
    const LARGEST: i128 = 1 << 48;
    relation.iter().filter_map(|&(atom, times)| {
        let own = parts.iter().find(|part| part.0 == atom)?.1;
        let factor = if times.abs() == 1 { own * times } else { (own % times == 0).then(|| own / times)? };
        (factor.abs() < LARGEST && relation.iter().all(|part| part.1.abs() < LARGEST)).then_some(factor)
    })
}
