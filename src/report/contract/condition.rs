//! Conditions in the form that a programmer would have written. The logic has its own normal form, in which
//! `v != 0` may be `(uint8_t)(v - 128) != 128`.

use super::linear::{Linear, bit_field};
use super::typing::Typing;
use crate::ir::{Comparison, sign_extend, truncate};
use crate::results::{Fact, Value};

pub fn simplified(typing: &Typing, fact: &Fact) -> Fact {
    let Fact { comparison, left, right } = fact;
    let against_constant = match (Linear::of(left).as_constant(), Linear::of(right).as_constant()) {
        (None, Some(constant)) => unwrapped(typing, *comparison, left, constant),
        (Some(constant), None) => unwrapped(typing, *comparison, right, constant).map(|fact| Fact {
            comparison: fact.comparison,
            left: fact.right,
            right: fact.left,
        }),
        _ => None,
    };
    let fact = against_constant.unwrap_or_else(|| fact.clone());
    if matches!(fact.comparison, Comparison::Equal | Comparison::NotEqual) { balanced(fact) } else { fact }
}

/// The value on the left and the constant on the right, with what was done to both undone.
fn unwrapped(typing: &Typing, comparison: Comparison, value: &Value, constant: i128) -> Option<Fact> {
    let fact = |comparison, left, constant| Some(Fact { comparison, left, right: Value::Constant(constant) });
    let value = Linear::of(value).value();
    if let Some((masked, shift)) = bit_field(&value) {
        return fact(comparison, masked, constant.checked_mul(1 << shift)?);
    }
    let Value::LowBits(inner, bits @ (8 | 16 | 32 | 64)) = value else { return None };
    let sum = Linear::of(&inner);
    let base = sum.base();
    let difference = truncate(constant.wrapping_sub(sum.constant) as u128, bits);
    let signed =
        |comparison| fact(comparison, Value::SignExtended(base.clone().into(), bits), sign_extend(difference, bits));
    let flips_sign = truncate(sum.constant as u128, bits) == 1 << (bits - 1);
    match comparison {
        _ if constant < 0 || constant >> bits != 0 => None,
        Comparison::UnsignedLess | Comparison::SignedLess if flips_sign => signed(Comparison::SignedLess),
        Comparison::UnsignedLessOrEqual | Comparison::SignedLessOrEqual if flips_sign => {
            signed(Comparison::SignedLessOrEqual)
        }
        Comparison::Equal | Comparison::NotEqual => match typing.is_signed(&base) {
            _ if bits == 8 * u32::from(typing.program().pointer_size) && typing.is_pointer(&base) => {
                fact(comparison, *inner, constant)
            }
            Some(true) => signed(comparison),
            _ => fact(comparison, Value::LowBits(base.into(), bits), difference as i128),
        },
        _ => None,
    }
}

/// An equation with nothing subtracted: `a == b + 8` for `a - 8 == b`. `p + 8 != 0` stays as it is.
fn balanced(fact: Fact) -> Fact {
    let mut difference = Linear::of(&fact.left).minus(&fact.right);
    if difference.constant > 0 {
        difference = Linear::of(&fact.right).minus(&fact.left);
    }
    let (added, subtracted): (Vec<_>, Vec<_>) = difference.terms.into_iter().partition(|(factor, _)| *factor > 0);
    if added.is_empty() {
        return fact;
    }
    let subtracted = subtracted.into_iter().map(|(factor, term)| (factor.wrapping_neg(), term)).collect();
    let left = Linear { terms: added, constant: 0 }.value();
    Fact { left, right: Linear { terms: subtracted, constant: difference.constant.wrapping_neg() }.value(), ..fact }
}
