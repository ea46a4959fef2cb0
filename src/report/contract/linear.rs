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
        while let Some(simpler) = (0..sum.terms.len()).find_map(|index| sum.with_mask(index)) {
            sum = simpler;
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
                if let Some((masked, shift)) = bit_field(atom).filter(|(_, shift)| factor % (1 << shift) == 0) {
                    return self.add(factor >> shift, &masked);
                }
                match self.terms.iter_mut().find(|(_, term)| term == atom) {
                    Some((sum, _)) => *sum = sum.wrapping_add(factor),
                    None => self.terms.push((factor, atom.clone())),
                }
                self.terms.retain(|(factor, _)| *factor != 0);
            }
        }
    }

    /// `x - (x & m)` is `x & ~m`, and `x - 2*(x & m) + m` is `x ^ m`.
    fn with_mask(&self, index: usize) -> Option<Self> {
        let (factor, low) = &self.terms[index];
        let (inner, mask): (_, i128) = match low {
            Value::LowBits(inner, bits @ ..64) => (&**inner, (1 << bits) - 1),
            _ => masked(low).filter(|(_, mask)| *mask > 0)?,
        };
        let inner_terms = Self::of(inner).terms;
        let holds_inner = |times: i128| {
            let is_held = |(own, term): &(i128, Value)| self.terms.contains(&(own.wrapping_mul(times), term.clone()));
            !inner_terms.is_empty() && inner_terms.iter().all(is_held)
        };
        let with = |operator, constant| Value::Binary(operator, inner.clone().into(), Value::Constant(constant).into());
        let (times, replacement) = if holds_inner(factor.wrapping_neg()) {
            (factor.wrapping_neg(), with(BinaryOperator::And, !mask))
        } else if *factor == -2 && holds_inner(1) {
            (1, Value::Sum(vec![(1, with(BinaryOperator::Xor, mask))], -mask))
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

/// `x` and `m`, for `x & m`.
pub fn masked(value: &Value) -> Option<(&Value, i128)> {
    match value {
        Value::Binary(BinaryOperator::And, operand, mask) => Some((operand, Linear::of(mask).as_constant()?)),
        _ => None,
    }
}

/// The pointer, if the value is one with bits cleared that are low enough to be a tag.
pub fn untagged(value: &Value) -> Option<&Value> {
    masked(value).filter(|(_, mask)| matches!(mask, -2 | -4 | -8 | -16)).map(|(pointer, _)| pointer)
}

/// `low(x, k) >> shift` is `(x & m) >> shift`: the masked value, and the shift.
pub fn bit_field(value: &Value) -> Option<(Value, u32)> {
    let Value::Binary(BinaryOperator::UnsignedShiftRight, low, shift) = value else { return None };
    let (Value::LowBits(whole, bits @ ..=64), &Value::Constant(shift @ 0..64)) = (&**low, &**shift) else {
        return None;
    };
    let mask = Value::Constant(((1 << bits) - 1) >> shift << shift);
    Some((Value::Binary(BinaryOperator::And, whole.clone(), mask.into()), shift as u32))
}
