//! The numbers of a join: matching the left side's variables to the right side's values, generalizing what does not
//! match, and the facts that hold of both.
//!
//! Values that differ by constants share one new counter, so an index and a pointer that move together stay tied.

use rustc_hash::FxHashMap;

use super::Policy;
use super::join::{Attempt, Side, ensure};
use crate::limits;
use crate::logic::{Atom, Base, Facts, Form, Node, Origin, Range, Rewriter, Sign, Term, Terms, Variable};
use crate::solver::Knowledge;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Mode {
    /// Equal modulo 2^width.
    Term,
    /// Equal as integers: an offset or a size.
    Form,
    /// Must match, since it is made of pointers.
    Exact,
    /// Pointers that are given up.
    Forgotten,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Pair {
    left: Term,
    right: Term,
    mode: Mode,
}

/// A relation is kept only if its bound is this small; others just restate the ranges of types.
const SMALL: i128 = 1 << 12;

pub struct Numbers<'a> {
    terms: &'a Terms,
    left: Side<'a>,
    right: Side<'a>,
    pairs: Vec<Pair>,
    results: FxHashMap<Pair, Term>,
    /// The values of the result's variables on each side.
    on_left: Rewriter<'a>,
    on_right: Rewriter<'a>,
    bound: Vec<Atom>,
    fresh: Vec<Atom>,
    counter: Option<Atom>,
    /// Pointers into the caller's memory whose offset moves: the root, and the offset.
    cursors: Vec<(Base, Pair)>,
}

impl<'a> Numbers<'a> {
    pub fn new(terms: &'a Terms, left: Side<'a>, right: Side<'a>) -> Self {
        let (on_left, on_right) = (Rewriter::within(terms), Rewriter::within(terms));
        let (pairs, results) = (Vec::new(), FxHashMap::default());
        Self {
            terms,
            left,
            right,
            pairs,
            results,
            on_left,
            on_right,
            bound: Vec::new(),
            fresh: Vec::new(),
            counter: None,
            cursors: Vec::new(),
        }
    }

    pub fn fresh_variables(&self) -> impl Iterator<Item = Atom> {
        self.fresh.iter().copied()
    }

    pub fn bind(&mut self, atom: Atom, form: Form) {
        self.on_right.bind(atom, form);
        self.bound.push(atom);
    }

    /// A variable of the result that is `atom` on the right side.
    pub fn preimage(&mut self, atom: Atom) -> Option<Base> {
        let own = self.terms.own(atom);
        if self.on_right.binding(atom).is_none() && !self.left.heap.contains(own) {
            self.bind(atom, own.into());
        }
        self.bound
            .iter()
            .find(|&&bound| self.on_right.binding(bound) == Some(own.into()))
            .map(|&bound| self.terms.own(bound))
    }

    /// Before `solve`, notes the pair. After it, gives the result.
    fn pair(&mut self, left: Term, right: Term, mode: Mode) -> Term {
        if left == right && left.value().is_some() {
            return left;
        }
        let pair = Pair { left, right, mode };
        *self.results.entry(pair).or_insert_with(|| {
            self.pairs.push(pair);
            left
        })
    }

    pub fn term(&mut self, left: Term, right: Term) -> Term {
        self.pair(left, right, Mode::Term)
    }

    pub fn form(&mut self, left: Form, right: Form) -> Form {
        let wide = |form: Form| Term { base: form.base, bits: 64, constant: form.constant as i64 };
        self.pair(wide(left), wide(right), Mode::Form).form()
    }

    pub fn offset(&mut self, root: Base, left: Term, right: Term) -> Term {
        let pair = Pair { left, right, mode: Mode::Term };
        if left != right && self.terms.is_rigid(root) && !self.results.contains_key(&pair) {
            self.cursors.push((root, pair));
        }
        self.term(left, right)
    }

    pub fn must_match(&mut self, left: Term, right: Term) {
        self.pair(left, right, Mode::Exact);
    }

    pub fn forgotten(&mut self, left: Term, right: Term) -> Term {
        self.pair(left, right, Mode::Forgotten)
    }

    fn is_open(&self, atom: Atom) -> bool {
        self.on_right.binding(atom).is_none()
            && !self.left.is_fixed(self.terms, atom)
            && self.terms.origin(atom).is_some()
    }

    /// Leaves the open variables of a base as they are.
    fn pin(&mut self, base: Base) {
        for &atom in self.terms.variables(base) {
            if self.is_open(atom) {
                self.bind(atom, self.terms.own(atom).into());
            }
        }
    }

    /// Returns whether anything had to be generalized.
    pub fn solve(&mut self) -> Attempt<bool> {
        let terms = self.terms;
        let mut pairs = self.pairs.clone();
        pairs.sort_by_key(|pair| {
            (pair.left != pair.right, terms.weight(pair.left.base), std::cmp::Reverse(pair.left.bits))
        });
        let mut failed = Vec::new();
        for pair in pairs {
            if pair.left != pair.right {
                self.match_one_variable(pair);
            }
            self.pin(pair.left.base);
            if !self.agrees(pair.left, pair) {
                ensure(pair.mode != Mode::Exact)?;
                failed.push(pair);
            }
        }
        for &pair in &failed {
            let result = self.generalize(pair);
            self.results.insert(pair, result);
        }
        Ok(!failed.is_empty())
    }

    /// Whether `candidate` is the pair's right value, on the right side.
    fn agrees(&mut self, candidate: Term, pair: Pair) -> bool {
        let known = self.right.known(self.terms);
        if pair.mode == Mode::Form {
            let image = self.on_right.form(candidate.form());
            return image == pair.right.form() || known.holds(self.terms.same(image, pair.right.form()));
        }
        let image = self.on_right.term(candidate);
        let is_pointer =
            pair.mode == Mode::Forgotten && !self.terms.traits(candidate.base).has(crate::logic::Traits::ABSTRACT);
        !is_pointer && (image == pair.right || known.holds(known.equal(image, pair.right)))
    }

    /// Solves the pair for the youngest open variable of its left value.
    fn match_one_variable(&mut self, pair: Pair) {
        let (terms, known) = (self.terms, self.right.known(self.terms));
        let Some(&(atom, times)) = terms.parts(pair.left.base).iter().rfind(|part| self.is_open(part.0)) else {
            return;
        };
        let own = terms.intrinsic(atom);
        let like = |origin| {
            terms.sole(pair.right.base).and_then(|other| terms.origin(other)).map(|o| std::mem::discriminant(&o))
                == Some(std::mem::discriminant(&origin))
        };
        // A variable that could be taken for a valid pointer must not stand for anything else.
        match terms.origin(atom) {
            Some(origin) if origin == Origin::Abstract || origin.is_free() => {}
            Some(origin @ Origin::Unwritten(_)) if !like(origin) => return,
            Some(Origin::Unwritten(_)) => {}
            _ if !terms.is_wide(atom) => {}
            Some(origin @ Origin::Assumed(_)) if like(origin) => {}
            _ => return,
        }
        let rest = terms.combine(pair.left.form(), -times, terms.own(atom).into());
        if terms.variables(rest.base).contains(&atom) {
            return;
        }
        self.pin(rest.base);
        let mut wanted = terms.subtract(pair.right.form(), self.on_right.form(rest));
        if pair.mode != Mode::Form {
            wanted = terms.term(wanted, pair.left.bits).form();
        }
        let parts = terms.parts(wanted.base);
        if wanted.constant % times != 0 || parts.iter().any(|part| part.1 % times != 0) {
            return;
        }
        let quotient =
            terms.sum(parts.iter().map(|&(atom, inner)| (atom, inner / times)).collect(), wanted.constant / times);
        let wrapped = || known.reading(terms.term(quotient, pair.left.bits), Sign::of(own));
        let fits = |form: &Form| known.tight_range(*form).within(own) && terms.alignment(atom) == 0;
        if let Some(form) = Some(quotient).filter(fits).or_else(|| Some(wrapped()).filter(fits)) {
            self.bind(atom, form);
        }
    }

    fn add_variable(&mut self, range: Range, left: Form, right: Form) -> Atom {
        let atom = self.terms.variable(Variable { origin: Origin::Abstract, range, alignment: 0 });
        self.on_left.bind(atom, left);
        self.bind(atom, right);
        self.fresh.push(atom);
        atom
    }

    fn generalize(&mut self, pair: Pair) -> Term {
        let (terms, bits) = (self.terms, pair.left.bits);
        let (own, other) = (self.left.known(terms), self.right.known(terms));
        let finish = |form: Form| match pair.mode {
            Mode::Form => Term { base: form.base, bits, constant: form.constant as i64 },
            _ => terms.term(form, bits),
        };
        let is_plain = |term: Term| {
            !terms.traits(term.base).has(crate::logic::Traits::UNWRITTEN.or(crate::logic::Traits::ASSUMED))
                || bits < terms.pointer_bits
        };
        if self.left.state.is_some() && pair.mode != Mode::Forgotten && is_plain(pair.left) {
            let step = other.simplify_term(terms.minus(pair.right, self.on_right.term(pair.left)));
            let dimensions =
                terms.variables(pair.left.base).iter().filter(|&&atom| !self.left.is_fixed(terms, atom)).count();
            if step.value().is_some() && dimensions < 3 {
                let counter = self
                    .counter
                    .unwrap_or_else(|| self.add_variable(Range::unsigned(terms.pointer_bits), Form::ZERO, Form::of(1)));
                self.counter = Some(counter);
                let result = finish(terms.combine(pair.left.form(), step.constant.into(), terms.own(counter).into()));
                if self.agrees(result, pair) {
                    return result;
                }
            }
        }
        // A value that keeps its distance to one that was just generalized, or its sum with it, follows it.
        for (atom, direction) in self.fresh.clone().into_iter().flat_map(|atom| [(atom, 1), (atom, -1)]) {
            let moved = terms.subtract(terms.own(atom).into(), self.on_left.atom(atom));
            let result = finish(terms.combine(pair.left.form(), direction, moved));
            if terms.weight(result.base) <= 2
                && pair.mode != Mode::Forgotten
                && Some(atom) != self.counter
                && self.agrees(result, pair)
            {
                return result;
            }
        }
        let (range, left, right) = if pair.mode == Mode::Form {
            (Range::signed(64), pair.left.form(), pair.right.form())
        } else {
            let width = |sign| {
                let range = own.range(own.reading(pair.left, sign)).hull(other.range(other.reading(pair.right, sign)));
                range.high - range.low
            };
            let usual = if bits == 32 { Sign::Signed } else { Sign::Unsigned };
            let unusual = if bits == 32 { Sign::Unsigned } else { Sign::Signed };
            let sign = if width(unusual) < width(usual) { unusual } else { usual };
            (sign.range(bits), own.reading(pair.left, sign), other.reading(pair.right, sign))
        };
        finish(terms.own(self.add_variable(range, left, right)).into())
    }

    /// The facts of the result, and whether one of the left side's had to go.
    pub fn facts(&mut self, policy: Policy) -> (Facts, bool) {
        let (terms, own, other) = (self.terms, self.left.known(self.terms), self.right.known(self.terms));
        let (mut facts, mut weakened) = (Facts::default(), false);
        let record = |facts: &mut Facts, base: Base, range: Range| {
            let fact = terms.within(base.into(), range);
            if fact.constant_truth().is_none() {
                facts.record(terms, fact.base, fact.range);
            }
        };
        for fact in own.facts.iter() {
            let is_shared = self.left.state.is_none()
                && terms.variables(fact.base).iter().all(|&atom| self.left.is_fixed(terms, atom));
            if is_shared {
                continue;
            }
            let image = self.on_right.form(fact.base.into());
            // What the bounds of the parts say of a sum may not hold of the joined parts.
            if let Some(value) =
                image.value().filter(|_| fact.inside && policy.widening.is_none() && terms.parts(fact.base).len() > 1)
            {
                weakened |= !fact.range.contains(value);
                record(&mut facts, fact.base, own.range(fact.base.into()).hull(Range::point(value)));
                continue;
            }
            let is_same =
                fact.inside && image == fact.base.into() && other.facts.recorded(terms, fact.base).within(fact.range);
            if is_same
                || other.holds(terms.within(image, fact.range).if_true(fact.inside))
                || self.is_address_bound(fact.base)
            {
                if fact.inside {
                    facts.record(terms, fact.base, fact.range)
                } else {
                    facts.exclude(fact.base, fact.range)
                }
                continue;
            }
            weakened = true;
            let theirs = other.tight_range(other.simplify(image));
            if fact.inside && !theirs.is_empty() {
                let widens = policy.widening.filter(|_| policy.widens_entry || !terms.is_rigid(fact.base));
                let range =
                    widens.map_or(fact.range.hull(theirs), |stops| self.widen(fact.base, fact.range, theirs, stops));
                record(&mut facts, fact.base, range);
            }
        }
        for (base, is_relation) in self.candidates(policy) {
            let (left, right) = (self.on_left.form(base.into()), self.on_right.form(base.into()));
            let mut range = own.tight_range(left).hull(other.tight_range(right));
            if is_relation {
                range.low = if range.low.abs() < SMALL { range.low } else { -Range::INFINITY };
                range.high = if range.high.abs() < SMALL { range.high } else { Range::INFINITY };
            }
            // Only widening can lose what the other facts imply now.
            let is_implied = is_relation
                && policy.widening.is_none()
                && Knowledge { terms, facts: &facts }.range(base.into()).within(range);
            if !range.is_empty() && !is_implied {
                record(&mut facts, base, range);
            }
        }
        (facts, weakened)
    }

    /// The ends of a list of the precondition are valid addresses on both sides, whatever each has recorded.
    fn is_address_bound(&self, base: Base) -> bool {
        use crate::logic::{Storage, Thing};
        self.left.heap.get(base).is_some_and(|thing| match thing {
            Thing::Object(object) => matches!(object.storage, Storage::Inner(_)) && object.is_live(),
            thing => matches!(thing, Thing::Segment(_) | Thing::Last(_)),
        })
    }

    /// The sums about new variables that are worth a bound, and whether each relates several numbers.
    fn candidates(&mut self, policy: Policy) -> Vec<(Base, bool)> {
        let terms = self.terms;
        let mut candidates: Vec<_> = self.fresh.iter().map(|&atom| (terms.own(atom), false)).collect();
        if self.fresh.is_empty() || self.left.state.is_none() {
            return candidates;
        }
        let is_new = |base| terms.variables(base).iter().any(|atom| self.fresh.contains(atom));
        let values = self
            .pairs
            .iter()
            .filter(|pair| matches!(pair.mode, Mode::Term | Mode::Form))
            .map(|pair| self.results[pair].base);
        let (moving, still): (Vec<Base>, Vec<Base>) =
            values.filter(|&base| base != Base::EMPTY).partition(|&base| is_new(base));
        candidates.extend(moving.iter().filter(|&&base| terms.parts(base).len() > 1).map(|&base| (base, false)));
        let addresses =
            self.cursors.iter().map(|(root, offset)| terms.add((*root).into(), self.results[offset].base.into()).base);
        candidates.extend(addresses.filter(|&base| is_new(base)).map(|base| (base, false)));
        // What is known of where a moving pointer started may hold of where it is.
        for &(root, offset) in &self.cursors {
            for &(relation, _) in self.left.facts.relations().iter().filter(|_| is_new(self.results[&offset].base)) {
                let times = terms.parts(relation).iter().find(|part| terms.own(part.0) == root).map(|part| part.1);
                let moved = times
                    .filter(|_| terms.is_rigid(relation))
                    .map(|times| terms.combine(relation.into(), times, self.results[&offset].base.into()));
                candidates.extend(moved.map(|moved| (terms.primitive(moved.base).0, true)));
            }
        }
        // What the right side has learned since tells which numbers the code compares.
        let learned = self
            .right
            .facts
            .iter()
            .filter(|fact| fact.inside && self.left.facts.recorded(terms, fact.base) != fact.range);
        let compared = learned.flat_map(|fact| terms.parts(fact.base)).map(|part| terms.own(part.0));
        let is_common = |&base: &Base| {
            terms
                .variables(base)
                .iter()
                .all(|&atom| self.on_right.binding(atom).is_none_or(|form| form == terms.own(atom).into()))
        };
        let has_pointer = |base| terms.variables(base).iter().any(|&atom| terms.is_pointer(atom));
        // The number of elements between two pointers.
        let is_count = |base| {
            has_pointer(base) && terms.sole(base).is_some_and(|atom| matches!(terms.node(atom), Node::Binary(..)))
        };
        let is_number = |&base: &Base| !has_pointer(base) || is_count(base);
        let mut peers: Vec<Base> = Vec::new();
        let atoms = still.iter().flat_map(|&base| terms.parts(base)).map(|part| terms.own(part.0));
        let is_kept = |&base: &Base| {
            terms.is_rigid(base)
                || still
                    .iter()
                    .any(|&kept| terms.variables(base).iter().all(|atom| terms.variables(kept).contains(atom)))
        };
        for peer in compared
            .filter(is_common)
            .filter(is_kept)
            .chain(still.iter().copied())
            .chain(atoms)
            .chain(moving.iter().copied())
            .filter(is_number)
        {
            if !peers.contains(&peer)
                && peers.len() < if policy.widening.is_some() { limits::PEERS } else { limits::PEERS / 2 }
            {
                peers.push(peer);
            }
        }
        for &base in moving.iter().take(limits::PEERS / 2) {
            for &peer in &peers {
                let base = if is_count(peer) { terms.primitive(base).0 } else { base };
                let sum = self.is_sum_bounded(base, peer).then(|| terms.add(base.into(), peer.into()));
                for form in [terms.subtract(base.into(), peer.into())].into_iter().chain(sum) {
                    let (relation, _) = terms.primitive(form.base);
                    if terms.parts(relation).len() > 1 && !candidates.iter().any(|candidate| candidate.0 == relation) {
                        candidates.push((relation, true));
                    }
                }
            }
        }
        candidates
    }

    /// Whether one side knows more of a sum than of its parts, as of a length and the room that is left.
    fn is_sum_bounded(&mut self, first: Base, second: Base) -> bool {
        let terms = self.terms;
        [(&mut self.on_left, self.left), (&mut self.on_right, self.right)].into_iter().any(|(values, side)| {
            let (first, second) = (values.form(first.into()), values.form(second.into()));
            if first.value().is_some() || second.value().is_some() || first.base == second.base {
                return false;
            }
            let sum = terms.add(first, second);
            sum.value().is_some() || side.facts.recorded(terms, terms.primitive(sum.base).0) != Range::ALL
        })
    }

    /// Moves the ends of `old` that `new` breaks out to the next stop, or to infinity.
    fn widen(&self, base: Base, old: Range, new: Range, stops: &[i128]) -> Range {
        let terms = self.terms;
        let mut ends = if terms.parts(base).len() > 1 { vec![-1, 0, 1] } else { Vec::new() };
        // A stop is a value of the program's, so it is scaled to the variable.
        for value in self.pairs.iter().map(|pair| pair.left) {
            let (primitive, times) = terms.primitive(value.base);
            if primitive == base {
                let scaled = stops
                    .iter()
                    .filter(|stop| value.bits == 32 || stop.abs() < i32::MAX.into())
                    .map(|stop| stop - i128::from(value.constant));
                ends.extend(scaled.flat_map(|stop| [stop.div_euclid(times), -(-stop).div_euclid(times)]));
            }
        }
        let low = ends.iter().copied().filter(|&end| end <= new.low).max().unwrap_or(-Range::INFINITY);
        let high = ends.iter().copied().filter(|&end| end >= new.high).min().unwrap_or(Range::INFINITY);
        Range::new(if new.low < old.low { low } else { old.low }, if new.high > old.high { high } else { old.high })
    }
}
