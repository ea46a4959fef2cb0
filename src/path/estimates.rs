//! Estimates of what depends on data that the function does not know, so that either side of a test can happen.
//!
//! Two that come from the same data need not agree with each other. A path that tests both may be infeasible, unless
//! the answers cannot clash, as in a chain of comparisons that fail.

use crate::logic::{Atom, Base, Fact, Range, Term, Terms};

/// What an estimate says of the data.
#[derive(Clone, Copy, PartialEq)]
pub enum Question {
    /// How it compares with this constant, if the other side is one.
    Comparison(Option<Term>),
    /// Where this byte is, or -1.
    Search(Term),
    /// What is at this address.
    Byte(Term),
    Other,
}

#[derive(Clone, Copy)]
struct Estimate {
    atom: Atom,
    /// The root of the data.
    source: Base,
    question: Question,
}

#[derive(Clone, Copy)]
struct Answer {
    estimate: Estimate,
    /// It only says that the data is not, or does not hold, one particular thing.
    is_miss: bool,
}

#[derive(Clone, Default)]
pub struct Estimates {
    open: Vec<Estimate>,
    answers: Vec<Answer>,
}

impl Answer {
    fn may_clash(&self, later: &Self) -> bool {
        use Question::{Byte, Comparison, Search};
        let (own, other) = (self.estimate, later.estimate);
        let agree = match (own.question, other.question) {
            _ if own.source != other.source || own.atom == other.atom || (self.is_miss && later.is_miss) => true,
            (Byte(own), Byte(other)) => own != other && own.base == other.base,
            (Comparison(Some(own)), Comparison(Some(other))) => own != other && self.is_miss,
            (Search(own), Search(other)) => own.value().zip(other.value()).is_some() && own != other && self.is_miss,
            (Search(_) | Byte(_), Comparison(_)) => later.is_miss,
            _ => false,
        };
        !agree
    }
}

impl Estimates {
    pub fn add(&mut self, estimate: Option<(Atom, Base)>, question: Question) {
        let new = estimate.filter(|estimate| !self.has(estimate.0));
        self.open.extend(new.map(|(atom, source)| Estimate { atom, source, question }));
    }

    pub fn extend(&mut self, estimate: Option<(Atom, Base)>) {
        self.add(estimate, Question::Other);
    }

    pub fn has(&self, atom: Atom) -> bool {
        self.open.iter().any(|estimate| estimate.atom == atom)
    }

    /// The roots of the data that it has tested.
    pub fn sources(&self) -> impl Iterator<Item = Base> {
        self.answers.iter().map(|answer| answer.estimate.source)
    }

    pub fn has_tested(&self, source: Base) -> bool {
        self.sources().any(|own| own == source)
    }

    /// Notes a fact that the path takes. Returns whether it may clash with an earlier one.
    pub fn answer(&mut self, terms: &Terms, fact: Fact) -> bool {
        let mut clashes = false;
        for &estimate in self.open.iter().filter(|estimate| terms.variables(fact.base).contains(&estimate.atom)) {
            let is_miss = match estimate.question {
                _ if terms.variables(fact.base).len() > 1 => false,
                Question::Comparison(_) | Question::Byte(_) => !fact.inside && fact.range.single().is_some(),
                Question::Search(_) if fact.inside => fact.range.high < 0,
                Question::Search(_) => fact.range == Range::at_least(0),
                Question::Other => false,
            };
            let answer = Answer { estimate, is_miss };
            clashes |= self.answers.iter().any(|earlier| earlier.may_clash(&answer));
            self.answers.push(answer);
        }
        clashes
    }
}
