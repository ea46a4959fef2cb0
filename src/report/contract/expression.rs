//! Values as C expressions.

use super::linear::{Linear, masked};
use crate::ir::{BinaryOperator, UnaryOperator, truncate};
use crate::results::{Fact, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    /// Shifts, bitwise operators and comparisons, whose order few readers know by heart.
    Loose,
    Sum,
    Product,
    Prefix,
    Postfix,
}

#[derive(Clone, Debug)]
pub struct Text {
    pub text: String,
    precedence: Precedence,
}

impl Text {
    pub fn new(text: String, precedence: Precedence) -> Self {
        Self { text, precedence }
    }

    pub fn atom(text: String) -> Self {
        Self::new(text, Precedence::Postfix)
    }

    /// In parentheses, if it binds less tightly than `needed`.
    pub fn operand(self, needed: Precedence) -> String {
        if self.precedence < needed { format!("({})", self.text) } else { self.text }
    }

    pub fn prefixed(self, prefix: &str) -> Self {
        Self::new(format!("{prefix}{}", self.operand(Precedence::Prefix)), Precedence::Prefix)
    }
}

/// What differs between the names of the source and the paper's notation.
pub trait Vocabulary: Sized {
    /// A parameter, a logical variable or the address of a symbol.
    fn variable(&self, variable: &Value) -> Text;

    fn fact(&self, fact: &Fact) -> String;

    /// A better way to write the value than as its tree.
    fn shorthand(&self, value: &Linear) -> Option<Text>;

    fn show(&self, value: &Value) -> Text {
        let sum = Linear::of(value);
        self.shorthand(&sum).unwrap_or_else(|| show_sum(self, &sum))
    }

    /// Without a shorthand for the whole.
    fn plain(&self, value: &Value) -> Text {
        show_sum(self, &Linear::of(value))
    }
}

fn show_sum(words: &impl Vocabulary, sum: &Linear) -> Text {
    match (sum.terms.as_slice(), sum.constant) {
        ([], constant) => return number(constant),
        ([(1, only)], 0) => return show_atom(words, only),
        ([(1, only)], tag) => {
            if let Some((pointer, _)) = masked(only).filter(|&(_, mask)| mask < 0 && !mask == tag) {
                return binary(words, BinaryOperator::Or, pointer, &Value::Constant(tag));
            }
        }
        _ => {}
    }
    let product = |(factor, term): &(i128, Value)| {
        let text = match factor.unsigned_abs() {
            1 => words.show(term).operand(Precedence::Product),
            factor => format!("{factor}*{}", words.show(term).operand(Precedence::Prefix)),
        };
        (*factor < 0, text)
    };
    let mut parts: Vec<_> = sum.terms.iter().map(product).collect();
    parts.sort_by_key(|&(is_negative, _)| is_negative);
    if sum.constant != 0 {
        let position = if sum.constant > 0 && parts[0].0 { 0 } else { parts.len() };
        parts.insert(position, (sum.constant < 0, magnitude(sum.constant.unsigned_abs())));
    }
    let mut text = String::new();
    for (is_negative, part) in &parts {
        text += match (text.is_empty(), is_negative) {
            (true, true) => "-",
            (true, false) => "",
            (false, true) => " - ",
            (false, false) => " + ",
        };
        text += part;
    }
    Text::new(text, if parts.len() == 1 { Precedence::Product } else { Precedence::Sum })
}

fn show_atom(words: &impl Vocabulary, atom: &Value) -> Text {
    let call = |name: &str, operand: &Value| Text::atom(format!("{name}({})", words.show(operand).text));
    match atom {
        Value::Constant(_) | Value::Sum(..) => words.show(atom),
        Value::Parameter(_) | Value::Logical(_) | Value::Address(_) => words.variable(atom),
        Value::LowBits(inner, bits @ (8 | 16 | 32 | 64)) => words.show(inner).prefixed(&format!("(uint{bits}_t)")),
        Value::LowBits(inner, bits) => {
            let mask = truncate(u128::MAX, *bits) as i128;
            binary(words, BinaryOperator::And, inner, &Value::Constant(mask))
        }
        Value::SignExtended(inner, bits) => words.show(inner).prefixed(&format!("(int{bits}_t)")),
        Value::Unary(UnaryOperator::Negate, operand) => words.show(operand).prefixed("-"),
        Value::Unary(UnaryOperator::Not, operand) => words.show(operand).prefixed("~"),
        Value::Unary(UnaryOperator::ByteSwap, operand) => call("bswap", operand),
        Value::Unary(UnaryOperator::CountOnes, operand) => call("popcount", operand),
        Value::Unary(UnaryOperator::LeadingZeros, operand) => call("clz", operand),
        Value::Unary(UnaryOperator::TrailingZeros, operand) => call("ctz", operand),
        Value::Binary(operator, left, right) => binary(words, *operator, left, right),
        Value::PrintedLength(format) => call("printed_length", format),
        Value::Test(fact) => Text::new(words.fact(fact), Precedence::Loose),
    }
}

fn binary(words: &impl Vocabulary, operator: BinaryOperator, left: &Value, right: &Value) -> Text {
    let (symbol, precedence) = match operator {
        BinaryOperator::Add => (" + ", Precedence::Sum),
        BinaryOperator::Subtract => (" - ", Precedence::Sum),
        // A star between blanks separates the parts of a heap.
        BinaryOperator::Multiply => ("*", Precedence::Product),
        BinaryOperator::UnsignedDivide | BinaryOperator::SignedDivide => (" / ", Precedence::Product),
        BinaryOperator::UnsignedRemainder | BinaryOperator::SignedRemainder => (" % ", Precedence::Product),
        BinaryOperator::And => (" & ", Precedence::Loose),
        BinaryOperator::Or => (" | ", Precedence::Loose),
        BinaryOperator::Xor => (" ^ ", Precedence::Loose),
        BinaryOperator::ShiftLeft => (" << ", Precedence::Loose),
        BinaryOperator::UnsignedShiftRight | BinaryOperator::SignedShiftRight => (" >> ", Precedence::Loose),
    };
    let operand = |value: &Value| match (operator, value) {
        (BinaryOperator::And, Value::Constant(mask @ ..0)) => format!("~{}", number(!mask).text),
        _ => words.show(value).operand(Precedence::Prefix),
    };
    Text::new(format!("{}{symbol}{}", operand(left), operand(right)), precedence)
}

fn number(constant: i128) -> Text {
    match constant {
        // Poison pointers and the like are written as their bits.
        -0x8000_0000_0000_0000..-0xffff_ffff => Text::atom(magnitude((constant as u64).into())),
        ..0 => Text::atom(magnitude(constant.unsigned_abs())).prefixed("-"),
        _ => Text::atom(magnitude(constant.unsigned_abs())),
    }
}

/// Large numbers are mostly masks and limits, which read better in hexadecimal.
fn magnitude(number: u128) -> String {
    if number < 0xffff || number.is_multiple_of(1000) { number.to_string() } else { format!("{number:#x}") }
}
