//! The fast layer against two oracles: concrete evaluation, and Z3.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::{Answer, Knowledge, assume, evaluate, model, smt};
use crate::ir::{BinaryOperator as Binary, Comparison, UnaryOperator as Unary, sign_extend, truncate};
use crate::logic::{Atom, Fact, Facts, Origin, Range, Rewriter, Sign, Term, Terms, Variable};

const BINARY: [Binary; 16] = [
    Binary::Add,
    Binary::Add,
    Binary::Subtract,
    Binary::Subtract,
    Binary::Multiply,
    Binary::UnsignedDivide,
    Binary::SignedDivide,
    Binary::UnsignedRemainder,
    Binary::SignedRemainder,
    Binary::And,
    Binary::And,
    Binary::Or,
    Binary::Xor,
    Binary::ShiftLeft,
    Binary::UnsignedShiftRight,
    Binary::SignedShiftRight,
];
const UNARY: [Unary; 6] =
    [Unary::Negate, Unary::Not, Unary::ByteSwap, Unary::CountOnes, Unary::LeadingZeros, Unary::TrailingZeros];
const COMPARISONS: [Comparison; 6] = [
    Comparison::Equal,
    Comparison::NotEqual,
    Comparison::UnsignedLess,
    Comparison::UnsignedLessOrEqual,
    Comparison::SignedLess,
    Comparison::SignedLessOrEqual,
];

/// Builds random terms together with their values on one concrete run.
struct Run {
    random: Rng,
    terms: Terms,
    facts: Facts,
    model: FxHashMap<Atom, i128>,
    pool: Vec<(Term, u128)>,
    widths: &'static [u8],
}

impl Run {
    fn new(seed: u64, widths: &'static [u8]) -> Self {
        let (random, terms) = (Rng::with_seed(seed), Terms::new(64));
        let mut run =
            Self { random, terms, facts: Facts::default(), model: FxHashMap::default(), pool: vec![], widths };
        for _ in 0..3 {
            let (bits, alignment) = (run.width(), [0, 0, 0, 3][run.random.usize(..4)]);
            let value = run.number(bits) >> alignment << alignment;
            let (range, integer) = match run.random.bool() {
                true => (Range::signed(bits), sign_extend(value, bits.into())),
                false => (Range::unsigned(bits), value as i128),
            };
            let atom = run.terms.variable(Variable { origin: Origin::Choice, range, alignment });
            run.model.insert(atom, integer);
            run.pool.push((run.terms.atom_term(atom, bits), value));
        }
        run
    }

    fn width(&mut self) -> u8 {
        self.widths[self.random.usize(..self.widths.len())]
    }

    fn number(&mut self, bits: u8) -> u128 {
        let near =
            [0, 0, 0, 1 << self.random.u8(..bits), 1 << (bits - 1), self.random.u128(..)][self.random.usize(..6)];
        truncate(near.wrapping_add(self.random.i128(-4..9) as u128), bits.into())
    }

    fn known(&self) -> Knowledge<'_> {
        Knowledge { terms: &self.terms, facts: &self.facts }
    }

    fn operand(&mut self, bits: u8) -> (Term, u128) {
        if self.random.usize(..3) == 0 {
            let value = self.number(bits);
            return (Term::of(value as i128, bits), value);
        }
        let (term, value) = self.pool[self.random.usize(..self.pool.len())];
        let (sign, wide) = match self.random.bool() {
            true => (Sign::Signed, sign_extend(value, term.bits.into()) as u128),
            false => (Sign::Unsigned, value),
        };
        (self.terms.term(self.known().reading(term, sign), bits), truncate(wide, bits.into()))
    }

    fn comparison(&mut self) -> (Fact, bool) {
        let (bits, comparison) = (self.width(), COMPARISONS[self.random.usize(..6)]);
        let (left, right) = (self.operand(bits), self.operand(bits));
        (self.known().compare(comparison, left.0, right.0), comparison.holds(left.1, right.1, bits.into()))
    }

    fn step(&mut self) -> (Term, u128) {
        let bits = self.width();
        let (left, right) = (self.operand(bits), self.operand(bits));
        let made = match self.random.usize(..12) {
            0 => {
                let operator = UNARY[self.random.usize(..6)];
                (self.terms.unary(operator, left.0), operator.apply(left.1, bits.into()))
            }
            1 => {
                let (fact, holds) = self.comparison();
                (self.terms.term(self.terms.test(fact), bits), holds.into())
            }
            2 if bits > 8 => {
                let half = i128::from(bits / 16);
                let (low, high) = (self.terms.substring(left.0, 0, half), self.terms.substring(right.0, half, half));
                (
                    self.terms.concatenate(low, high),
                    truncate(left.1, half as u32 * 8) | right.1 >> (half * 8) << (half * 8),
                )
            }
            _ => {
                let operator = BINARY[self.random.usize(..16)];
                (self.known().binary(operator, left.0, right.0), operator.apply(left.1, right.1, bits.into()))
            }
        };
        self.pool.push(made);
        made
    }
}

#[test]
fn terms_and_answers_agree_with_a_concrete_run() {
    let mut decided = 0;
    for seed in 0..6000 {
        let mut run = Run::new(seed, &[8, 16, 32, 64, 64]);
        for _ in 0..10 {
            let (term, value) = run.step();
            let integer = evaluate(&run.terms, term.form(), &run.model);
            assert_eq!(truncate(integer as u128, term.bits.into()), value, "seed {seed}");
            assert!(
                run.known().tight_range(term.form()).contains(integer.clamp(-Range::INFINITY, Range::INFINITY)),
                "seed {seed}"
            );
            let mut rewriter = Rewriter::within(&run.terms);
            run.model.iter().for_each(|(&atom, &value)| rewriter.bind(atom, crate::logic::Form::of(value)));
            assert_eq!(rewriter.term(term).value(), Some(value as u64), "seed {seed}");
            let (fact, holds) = run.comparison();
            let answer = run.known().decide(fact.if_true(holds));
            assert_ne!(answer, Answer::No, "seed {seed}");
            decided += usize::from(answer == Answer::Yes);
            assert!(assume(&run.terms, &mut run.facts, fact.if_true(holds)), "seed {seed}");
        }
        assert_ne!(model::search(&run.terms, &run.facts.iter().collect::<Vec<_>>()), Answer::No, "seed {seed}");
    }
    assert!(decided > 10_000, "only {decided} questions were decided");
}

#[test]
fn the_fast_layer_agrees_with_z3() {
    let mut agreed = [0, 0];
    for seed in 0..250 {
        let mut run = Run::new(seed, &[8, 16]);
        let facts: Vec<Fact> = (0..4).map(|_| (run.step(), run.comparison().0).1).collect();
        let (fast, slow) = (model::search(&run.terms, &facts), smt::check(&run.terms, &facts, 5_000_000));
        assert_ne!(slow, Answer::Unknown, "seed {seed}");
        if fast != Answer::Unknown {
            assert_eq!(fast, slow, "seed {seed}");
            agreed[usize::from(fast == Answer::Yes)] += 1;
        }
    }
    assert!(agreed.iter().all(|&count| count > 20), "{agreed:?}");
}

#[test]
fn a_tag_comes_off_an_aligned_pointer() {
    let terms = Terms::new(64);
    let block = terms.variable(Variable { origin: Origin::Block, range: terms.addresses(), alignment: 4 });
    let (pointer, tag) = (terms.atom_term(block, 64).plus(8), terms.mask(terms.fresh(Origin::Choice, 64), 3));
    let flipped = terms.binary(Binary::Xor, terms.binary(Binary::Or, pointer, tag), Term::of(2, 64));
    assert_eq!(terms.mask(flipped, !3), pointer);
}

#[test]
fn the_bytes_of_a_value_merge_back() {
    let terms = Terms::new(64);
    let value = terms.fresh(Origin::Choice, 64).plus(24);
    let bytes = (0..8).map(|index| terms.substring(value, index, 1));
    assert_eq!(bytes.reduce(|low, high| terms.concatenate(low, high)), Some(value));
}
