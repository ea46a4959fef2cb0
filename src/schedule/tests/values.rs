//! What the values and facts of a contract mean, once their variables have numbers.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use crate::ir::interpreter::{self, Halt, Machine};
use crate::ir::{BinaryOperator, Comparison, sign_extend, truncate};
use crate::results::{Fact, Value};

/// The numbers of parameters and logical variables.
pub type Bindings = FxHashMap<Value, i128>;

/// A concrete state, addressed by plain numbers.
pub struct World<'a> {
    pub machine: RefCell<Machine<'a>>,
    pub pointer_size: u8,
}

impl World<'_> {
    pub fn pointer(&self, address: i128) -> interpreter::Value {
        interpreter::Value::integer(address as u128, self.pointer_size)
    }

    pub fn load(&self, address: i128, size: u8) -> Result<interpreter::Value, Halt> {
        self.machine.borrow().load(self.pointer(address), size)
    }

    /// `None` if a variable has no number, or the answer depends on a width that the contract does not state.
    pub fn evaluate(&self, value: &Value, bindings: &Bindings) -> Option<i128> {
        let number = |value: &Value| self.evaluate(value, bindings);
        let at_any_width = |apply: &dyn Fn(u32) -> u128| (apply(32) == apply(64)).then(|| apply(64) as i128);
        match value {
            Value::Constant(constant) => Some(*constant),
            Value::Parameter(_) | Value::Logical(_) => bindings.get(value).copied(),
            Value::Address(symbol) => Some(self.machine.borrow_mut().address_of(*symbol).ok()?.bits as i128),
            Value::Sum(parts, constant) => parts
                .iter()
                .try_fold(*constant, |sum, (times, part)| Some(sum.wrapping_add(times.wrapping_mul(number(part)?)))),
            Value::LowBits(of, bits) => Some(truncate(number(of)? as u128, *bits) as i128),
            Value::SignExtended(of, bits) => Some(sign_extend(number(of)? as u128, *bits)),
            Value::Unary(operator, of) => {
                let of = number(of)? as u128;
                at_any_width(&|bits| operator.apply(truncate(of, bits), bits))
            }
            Value::Binary(operator, left, right) => {
                let is_bit_field =
                    *operator == BinaryOperator::UnsignedShiftRight && matches!(**left, Value::LowBits(..));
                let (left, right) = (number(left)? as u128, number(right)? as u128);
                let apply = |bits| operator.apply(truncate(left, bits), truncate(right, bits), bits);
                if is_bit_field { Some(apply(64) as i128) } else { at_any_width(&apply) }
            }
            Value::PrintedLength(_) => None,
            Value::Test(fact) => self.truth(fact, bindings).map(i128::from),
        }
    }

    /// Facts relate integers. An unsigned order on a negative one has two readings, which must agree.
    pub fn truth(&self, fact: &Fact, bindings: &Bindings) -> Option<bool> {
        let (left, right) = (self.evaluate(&fact.left, bindings)?, self.evaluate(&fact.right, bindings)?);
        let holds = fact.comparison.holds(left as u128, right as u128, 128);
        let as_integers = match fact.comparison {
            Comparison::UnsignedLess => left < right,
            Comparison::UnsignedLessOrEqual => left <= right,
            _ => holds,
        };
        (holds == as_integers).then_some(holds)
    }
}

/// The value with its variables replaced.
pub fn replaced(value: &Value, replace: &mut dyn FnMut(&Value) -> Value) -> Value {
    let mut inner = |value: &Value| replaced(value, replace);
    match value {
        Value::Constant(_) | Value::Address(_) => value.clone(),
        Value::Parameter(_) | Value::Logical(_) => replace(value),
        Value::Sum(parts, constant) => {
            Value::Sum(parts.iter().map(|(times, part)| (*times, inner(part))).collect(), *constant)
        }
        Value::LowBits(of, bits) => Value::LowBits(inner(of).into(), *bits),
        Value::SignExtended(of, bits) => Value::SignExtended(inner(of).into(), *bits),
        Value::Unary(operator, of) => Value::Unary(*operator, inner(of).into()),
        Value::Binary(operator, left, right) => Value::Binary(*operator, inner(left).into(), inner(right).into()),
        Value::PrintedLength(format) => Value::PrintedLength(inner(format).into()),
        Value::Test(fact) => Value::Test(Fact { left: inner(&fact.left), right: inner(&fact.right), ..**fact }.into()),
    }
}

pub fn variables(value: &Value) -> Vec<Value> {
    let mut found = Vec::new();
    replaced(value, &mut |variable| {
        found.push(variable.clone());
        variable.clone()
    });
    found
}

/// The variables and addresses that are added as they are.
pub fn summands(value: &Value) -> Vec<&Value> {
    match value {
        Value::Parameter(_) | Value::Logical(_) | Value::Address(_) => vec![value],
        Value::Sum(parts, _) => parts.iter().filter(|part| part.0 == 1).flat_map(|part| summands(&part.1)).collect(),
        _ => Vec::new(),
    }
}

/// Whether the variable is a summand, and occurs nowhere else.
pub fn is_solvable(value: &Value, variable: &Value) -> bool {
    summands(value).contains(&variable) && variables(value).iter().filter(|&other| other == variable).count() == 1
}

pub fn shifted(value: &Value, offset: i128) -> Value {
    Value::Sum(vec![(1, value.clone())], offset)
}

pub fn difference(left: &Value, right: &Value) -> Value {
    Value::Sum(vec![(1, left.clone()), (-1, right.clone())], 0)
}
