//! Estimates of what depends on data that the function does not know, so that either side of a test can happen.
//!
//! Two that come from the same data need not agree with each other. A path that tests both may be infeasible, unless
//! the answers cannot clash, as in a chain of comparisons that fail.

use crate::logic::{Atom, Base, Fact, Range, Term, Terms};

#[derive(Clone, Copy)]
struct Estimate {
    atom: Atom,
    /// The root of the data.
    source: Base,
    /// If it is one byte of the data.
    address: Option<Term>,
    is_comparison: bool,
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
        let (own, other) = (self.estimate, later.estimate);
        match own.address.zip(other.address) {
            _ if own.source != other.source || own.atom == other.atom => false,
            Some((own, other)) => own == other || (own.base != other.base && !self.is_miss && !later.is_miss),
            None => !(self.is_miss || (later.is_miss && other.is_comparison && !own.is_comparison)),
        }
    }
}

impl Estimates {
    pub fn extend(&mut self, estimate: Option<(Atom, Base)>) {
        self.open.extend(estimate.map(|(atom, source)| Estimate { atom, source, address: None, is_comparison: false }));
    }

    pub fn add_comparison(&mut self, atom: Atom, source: Base) {
        self.open.push(Estimate { atom, source, address: None, is_comparison: true });
    }

    pub fn add_byte(&mut self, atom: Atom, source: Base, address: Term) {
        if !self.has(atom) {
            self.open.push(Estimate { atom, source, address: Some(address), is_comparison: false });
        }
    }

    pub fn has(&self, atom: Atom) -> bool {
        self.open.iter().any(|estimate| estimate.atom == atom)
    }

    pub fn has_tested(&self, source: Base) -> bool {
        self.answers.iter().any(|answer| answer.estimate.source == source)
    }

    /// Notes a fact that the path takes. Returns whether it may clash with an earlier one.
    pub fn answer(&mut self, terms: &Terms, fact: Fact) -> bool {
        let mut clashes = false;
        for &estimate in self.open.iter().filter(|estimate| terms.variables(fact.base).contains(&estimate.atom)) {
            let is_exact = estimate.is_comparison || estimate.address.is_some();
            let is_miss = match fact.inside {
                _ if terms.variables(fact.base).len() > 1 => false,
                false if is_exact => fact.range.single().is_some(),
                // A search gives -1.
                false => fact.range == Range::at_least(0),
                true => !is_exact && fact.range.high < 0,
            };
            let answer = Answer { estimate, is_miss };
            clashes |= self.answers.iter().any(|earlier| earlier.may_clash(&answer));
            self.answers.push(answer);
        }
        clashes
    }
}
