//! Values as sums, with the masks that the logic keeps as arithmetic turned back into masks.

use crate::ir::BinaryOperator;
use crate::results::Value;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Linear {
    pub terms: Vec<(i128, Value)>,
    pub constant: i128,
}

impl Linear {
    pub fn of(value: &Value) -> Self {
        let mut sum = Self::default();
        sum.add(1, value);
        while let Some(masked) = (0..sum.terms.len()).find_map(|index| sum.with_mask(index)) {
            sum = masked;
        }
        sum
    }

    pub fn add(&mut self, factor: i128, value: &Value) {
        match value {
            Value::Constant(constant) => self.constant = self.constant.wrapping_add(factor.wrapping_mul(*constant)),
            Value::Sum(terms, constant) => {
                terms.iter().for_each(|(inner, term)| self.add(factor.wrapping_mul(*inner), term));
                self.add(factor, &Value::Constant(*constant));
            }
            atom => {
                match self.terms.iter_mut().find(|(_, term)| term == atom) {
                    Some((sum, _)) => *sum = sum.wrapping_add(factor),
                    None => self.terms.push((factor, atom.clone())),
                }
                self.terms.retain(|(factor, _)| *factor != 0);
            }
        }
    }

    /// `x - low(x, k)` is `x & ~(2^k - 1)`, and `x - 2*low(x, 1) + 1` is `x ^ 1`.
    fn with_mask(&self, index: usize) -> Option<Self> {
        let (factor, low @ Value::LowBits(inner, bits @ ..64)) = &self.terms[index] else { return None };
        let inner_terms = Self::of(inner).terms;
        let holds_inner = |times: i128| {
            let is_held = |(own, term): &(i128, Value)| self.terms.contains(&(own.wrapping_mul(times), term.clone()));
            !inner_terms.is_empty() && inner_terms.iter().all(is_held)
        };
        let with = |operator, constant| Value::Binary(operator, inner.clone(), Box::new(Value::Constant(constant)));
        let (times, replacement) = if holds_inner(factor.wrapping_neg()) {
            (factor.wrapping_neg(), with(BinaryOperator::And, -(1 << bits)))
        } else if (*factor, *bits) == (-2, 1) && holds_inner(1) {
            (1, Value::Sum(vec![(1, with(BinaryOperator::Xor, 1))], -1))
        } else {
            return None;
        };
        let mut sum = self.clone();
        sum.add(factor.wrapping_neg(), low);
        inner_terms.iter().for_each(|(own, term)| sum.add(own.wrapping_mul(times).wrapping_neg(), term));
        sum.add(times.wrapping_neg(), &Value::Constant(Self::of(inner).constant));
        sum.add(times, &replacement);
        Some(sum)
    }

    /// The sum without its constant.
    pub fn base(&self) -> Value {
        Self { terms: self.terms.clone(), constant: 0 }.value()
    }

    pub fn value(&self) -> Value {
        match (self.terms.as_slice(), self.constant) {
            ([], constant) => Value::Constant(constant),
            ([(1, only)], 0) => only.clone(),
            _ => Value::Sum(self.terms.clone(), self.constant),
        }
    }

    pub fn minus(&self, value: &Value) -> Self {
        let mut difference = self.clone();
        difference.add(-1, value);
        difference
    }

    pub fn as_constant(&self) -> Option<i128> {
        self.terms.is_empty().then_some(self.constant)
    }
}

pub fn offset_by(value: &Value, offset: i128) -> Value {
    Value::Sum(vec![(1, value.clone())], offset)
}

/// The pointer and the bits that `pointer & ~bits` clears, if they are low enough to be a tag.
pub fn untagged(value: &Value) -> Option<(&Value, i128)> {
    match value {
        Value::Binary(BinaryOperator::And, pointer, mask) => match **mask {
            Value::Constant(mask @ (-2 | -4 | -8 | -16)) => Some((pointer, !mask)),
            _ => None,
        },
        _ => None,
    }
}
