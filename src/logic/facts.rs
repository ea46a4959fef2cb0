//! Pure facts: an integer sum lies inside, or outside, a range.

use std::cell::Cell;

use serde::{Deserialize, Serialize};

use super::{Base, Form, Range, Terms};

/// In normal form: the coefficients have no common divisor, and the first is positive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Fact {
    pub base: Base,
    pub range: Range,
    pub inside: bool,
}

/// A conjunction.
#[derive(Clone, Debug, Default)]
pub struct Facts {
    version: Version,
    /// Bounds on single atoms, sorted.
    bounds: Vec<(Base, Range)>,
    /// Bounds on sums of several atoms, sorted.
    relations: Vec<(Base, Range)>,
    /// Ranges that a sum stays out of.
    holes: Vec<(Base, Range)>,
}

/// Conjunctions of one version are equal, so what was worked out for one holds for all.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Version(u64);

impl Version {
    fn new() -> Self {
        thread_local!(static LAST: Cell<u64> = const { Cell::new(0) });
        LAST.set(LAST.get() + 1);
        Self(LAST.get())
    }
}

impl PartialEq for Facts {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl Fact {
    pub const TRUE: Self = Self { base: Base::EMPTY, range: Range::point(0), inside: true };

    pub fn negated(self) -> Self {
        if self.inside && self.base != Base::EMPTY {
            if self.range.low <= -Range::INFINITY {
                return Self { range: Range::at_least(self.range.high + 1), ..self };
            }
            if self.range.high >= Range::INFINITY {
                return Self { range: Range::at_most(self.range.low - 1), ..self };
            }
        }
        Self { inside: !self.inside, ..self }
    }

    pub fn if_true(self, holds: bool) -> Self {
        if holds { self } else { self.negated() }
    }

    pub fn constant_truth(self) -> Option<bool> {
        (self.base == Base::EMPTY).then_some(self.inside)
    }

    /// The sum that the fact says is 0, or is not 0.
    pub fn equation(self) -> Option<Form> {
        self.range.single().map(|value| Form { base: self.base, constant: -value })
    }
}

impl Terms {
    /// The fact that `form` lies in `range`.
    pub fn within(&self, form: Form, range: Range) -> Fact {
        let possible = self.intrinsic_range(form);
        if possible.within(range) {
            return Fact::TRUE;
        }
        let (base, factor) = self.primitive(form.base);
        let range = range.shifted(-form.constant).divided(factor);
        let possible = self.intrinsic_range(base.into());
        let met = range.meet(possible);
        if base == Base::EMPTY || met.is_empty() {
            return Fact::TRUE.negated();
        }
        let open = |end: i128, limit: i128, infinite: i128| if end == limit { infinite } else { end };
        let range = match met.single() {
            Some(_) => met,
            None => Range::new(
                open(met.low, possible.low, -Range::INFINITY),
                open(met.high, possible.high, Range::INFINITY),
            ),
        };
        if range == Range::ALL { Fact::TRUE } else { Fact { base, range, inside: true } }
    }

    /// `left <= right`.
    pub fn at_most(&self, left: Form, right: Form) -> Fact {
        self.within(self.subtract(left, right), Range::at_most(0))
    }

    /// `left == right`, as integers.
    pub fn same(&self, left: Form, right: Form) -> Fact {
        self.within(self.subtract(left, right), Range::point(0))
    }

    /// The base in the normal form of facts, and the factor that gives the base back.
    pub fn primitive(&self, base: Base) -> (Base, i128) {
        let parts = self.parts(base);
        let Some(&(_, first)) = parts.first() else { return (base, 1) };
        if first == 1 {
            return (base, 1);
        }
        let factor = parts.iter().fold(0, |divisor, part| num_integer::gcd(divisor, part.1)) * first.signum();
        (self.base(parts.iter().map(|&(atom, times)| (atom, times / factor)).collect()), factor)
    }
}

impl Facts {
    pub fn version(&self) -> Version {
        self.version
    }

    /// What is recorded for exactly this base.
    pub fn recorded(&self, terms: &Terms, base: Base) -> Range {
        let list = if terms.parts(base).len() == 1 { &self.bounds } else { &self.relations };
        list.binary_search_by_key(&base, |entry| entry.0).map_or(Range::ALL, |index| list[index].1)
    }

    pub fn record(&mut self, terms: &Terms, base: Base, range: Range) {
        self.version = Version::new();
        let list = if terms.parts(base).len() == 1 { &mut self.bounds } else { &mut self.relations };
        match list.binary_search_by_key(&base, |entry| entry.0) {
            Ok(index) => list[index].1 = list[index].1.meet(range),
            Err(index) => list.insert(index, (base, range)),
        }
    }

    pub fn exclude(&mut self, base: Base, range: Range) {
        if let Err(index) = self.holes.binary_search(&(base, range)) {
            self.holes.insert(index, (base, range));
            self.version = Version::new();
        }
    }

    pub fn relations(&self) -> &[(Base, Range)] {
        &self.relations
    }

    /// Sorted.
    pub fn holes(&self, base: Base) -> impl DoubleEndedIterator<Item = Range> {
        let (start, end) = (self.holes.partition_point(|h| h.0 < base), self.holes.partition_point(|h| h.0 <= base));
        self.holes[start..end].iter().map(|hole| hole.1)
    }

    pub fn iter(&self) -> impl Iterator<Item = Fact> {
        let inside = self.bounds.iter().chain(&self.relations).map(|&(base, range)| Fact { base, range, inside: true });
        inside.chain(self.holes.iter().map(|&(base, range)| Fact { base, range, inside: false }))
    }

    pub fn retain(&mut self, mut keep: impl FnMut(Base) -> bool) {
        self.version = Version::new();
        for list in [&mut self.bounds, &mut self.relations, &mut self.holes] {
            list.retain(|entry| keep(entry.0));
        }
    }
}
