//! Facts as bit-vector formulas for Z3 ("Low-Level Bi-Abduction", §8.2).
//!
//! The heap is not encoded: the facts already hold what follows from it for the roots that they mention.

use std::fmt::Write;
use std::sync::{LazyLock, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::Answer;
use crate::ir::{BinaryOperator, UnaryOperator};
use crate::logic::{Atom, Fact, Form, Node, Range, Term, Terms};

/// An answer depends on the text and the limit alone, so sharing this between workers changes no result.
static ANSWERS: LazyLock<Mutex<FxHashMap<(String, u32), Answer>>> = LazyLock::new(Mutex::default);

pub fn check(terms: &Terms, facts: &[Fact], resource_limit: u32) -> Answer {
    let mut encoder = Encoder { terms, text: String::new(), names: FxHashMap::default() };
    for &fact in facts {
        let formula = encoder.fact(fact);
        encoder.line(format_args!("(assert {formula})"));
    }
    let key = (encoder.text, resource_limit);
    if let Some(&answer) = ANSWERS.lock().unwrap_or_else(PoisonError::into_inner).get(&key) {
        return answer;
    }
    let answer = ask(&key.0, resource_limit, facts.len());
    ANSWERS.lock().unwrap_or_else(PoisonError::into_inner).insert(key, answer);
    answer
}

/// Each question gets a new context: in a used one, where the limit strikes depends on earlier questions.
fn ask(text: &str, resource_limit: u32, assertions: usize) -> Answer {
    z3::with_z3_config(&z3::Config::new(), || {
        let solver = z3::Tactic::new("qfbv").solver();
        let mut parameters = z3::Params::new();
        parameters.set_u32("rlimit", resource_limit);
        solver.set_params(&parameters);
        solver.from_string(text);
        // Z3 skips text that it cannot read, and would then call the rest satisfiable.
        if solver.get_assertions().len() < assertions {
            return Answer::Unknown;
        }
        match solver.check() {
            z3::SatResult::Sat => Answer::Yes,
            z3::SatResult::Unsat => Answer::No,
            z3::SatResult::Unknown => Answer::Unknown,
        }
    })
}

struct Encoder<'a> {
    terms: &'a Terms,
    text: String,
    /// Each atom is a signed vector, just wide enough for its range.
    names: FxHashMap<Atom, (usize, u32)>,
}

fn signed_width(range: Range) -> u32 {
    129 - range.low.unsigned_abs().max(range.high.unsigned_abs()).leading_zeros()
}

fn literal(value: i128, width: u32) -> String {
    let magnitude = format!("(_ bv{} {width})", crate::ir::truncate(value.unsigned_abs(), width));
    if value < 0 { format!("(bvneg {magnitude})") } else { magnitude }
}

fn resized(text: &str, from: u32, to: u32, extension: &str) -> String {
    if to < from {
        format!("((_ extract {} 0) {text})", to - 1)
    } else {
        format!("((_ {extension} {}) {text})", to - from)
    }
}

impl Encoder<'_> {
    fn line(&mut self, text: std::fmt::Arguments) {
        writeln!(self.text, "{text}").expect("writing to a string cannot fail");
    }

    fn fact(&mut self, fact: Fact) -> String {
        let possible = self.terms.intrinsic_range(fact.base.into());
        let width = if possible.within(Range::signed(100)) { signed_width(possible) } else { 140 };
        let (sum, range) = (self.form(fact.base.into(), width), fact.range.meet(possible));
        let low = (range.low > possible.low).then(|| format!("(bvsle {} sum)", literal(range.low, width)));
        let high = (range.high < possible.high).then(|| format!("(bvsle sum {})", literal(range.high, width)));
        let inside = if range.is_empty() {
            "false".to_owned()
        } else {
            format!("(let ((sum {sum})) (and true {} {}))", low.unwrap_or_default(), high.unwrap_or_default())
        };
        if fact.inside { inside } else { format!("(not {inside})") }
    }

    fn form(&mut self, form: Form, width: u32) -> String {
        self.terms.parts(form.base).iter().fold(literal(form.constant, width), |sum, &(atom, times)| {
            let (name, own_width) = self.atom(atom);
            let value = resized(&format!("a{name}"), own_width, width, "sign_extend");
            let operator = if times < 0 { "bvsub" } else { "bvadd" };
            format!("({operator} {sum} (bvmul {} {value}))", literal(times.abs(), width))
        })
    }

    fn term(&mut self, term: Term) -> String {
        self.form(term.form(), term.bits.into())
    }

    fn atom(&mut self, atom: Atom) -> (usize, u32) {
        if let Some(&named) = self.names.get(&atom) {
            return named;
        }
        let (value, bits) = match self.terms.node(atom) {
            Node::Variable(variable) => {
                let (name, width) = (self.names.len(), signed_width(variable.range));
                let (low, high) = (literal(variable.range.low, width), literal(variable.range.high, width));
                let mask = literal((1 << variable.alignment) - 1, width);
                self.line(format_args!("(declare-const a{name} (_ BitVec {width}))"));
                self.line(format_args!("(assert (and (bvsle {low} a{name}) (bvsle a{name} {high})))"));
                self.line(format_args!("(assert (= (bvand a{name} {mask}) (_ bv0 {width})))"));
                self.names.insert(atom, (name, width));
                return (name, width);
            }
            Node::Bits { of, shift } => {
                (format!("((_ extract {} {shift}) {})", of.bits - 1, self.term(of)), of.bits - shift)
            }
            Node::Unary(operator, of) => (unary(operator, &self.term(of), of.bits.into()), of.bits),
            Node::Binary(operator, left, right) => {
                (format!("({} {} {})", binary(operator), self.term(left), self.term(right)), left.bits)
            }
            Node::Test(fact) => (format!("(ite {} #b1 #b0)", self.fact(fact)), 1),
        };
        let (name, width) = (self.names.len(), u32::from(bits) + 1);
        self.line(format_args!("(define-fun a{name} () (_ BitVec {width}) ((_ zero_extend 1) {value}))"));
        self.names.insert(atom, (name, width));
        (name, width)
    }
}

fn unary(operator: UnaryOperator, operand: &str, bits: u32) -> String {
    let bit = |index: u32| format!("((_ extract {index} {index}) x)");
    let first_set = |count: fn(u32, u32) -> u32| {
        (0..bits).rev().fold(literal(bits.into(), bits), |rest, zeros| {
            format!("(ite (= {} #b1) {} {rest})", bit(count(zeros, bits)), literal(zeros.into(), bits))
        })
    };
    let body = match operator {
        UnaryOperator::Negate => "(bvneg x)".to_owned(),
        UnaryOperator::Not => "(bvnot x)".to_owned(),
        UnaryOperator::ByteSwap => (1..bits / 8).fold("((_ extract 7 0) x)".to_owned(), |high, byte| {
            format!("(concat {high} ((_ extract {} {}) x))", byte * 8 + 7, byte * 8)
        }),
        UnaryOperator::CountOnes => (0..bits).fold(literal(0, bits), |sum, index| {
            format!("(bvadd {sum} {})", resized(&bit(index), 1, bits, "zero_extend"))
        }),
        UnaryOperator::LeadingZeros => first_set(|zeros, bits| bits - 1 - zeros),
        UnaryOperator::TrailingZeros => first_set(|zeros, _| zeros),
    };
    format!("(let ((x {operand})) {body})")
}

fn binary(operator: BinaryOperator) -> &'static str {
    match operator {
        BinaryOperator::Add => "bvadd",
        BinaryOperator::Subtract => "bvsub",
        BinaryOperator::Multiply => "bvmul",
        BinaryOperator::UnsignedDivide => "bvudiv",
        BinaryOperator::SignedDivide => "bvsdiv",
        BinaryOperator::UnsignedRemainder => "bvurem",
        BinaryOperator::SignedRemainder => "bvsrem",
        BinaryOperator::And => "bvand",
        BinaryOperator::Or => "bvor",
        BinaryOperator::Xor => "bvxor",
        BinaryOperator::ShiftLeft => "bvshl",
        BinaryOperator::UnsignedShiftRight => "bvlshr",
        BinaryOperator::SignedShiftRight => "bvashr",
    }
}
