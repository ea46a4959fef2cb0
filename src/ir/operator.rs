//! Operators and their meaning on constants. Arithmetic wraps; division and shifts are total, as in SMT-LIB.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum UnaryOperator {
    Negate,
    Not,
    ByteSwap,
    CountOnes,
    /// The width in bits when the operand is 0.
    LeadingZeros,
    /// The width in bits when the operand is 0.
    TrailingZeros,
}

/// Both operands and the result have one size, shifts included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum BinaryOperator {
    Add,
    Subtract,
    Multiply,
    UnsignedDivide,
    SignedDivide,
    UnsignedRemainder,
    SignedRemainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    UnsignedShiftRight,
    SignedShiftRight,
}

/// `>` and `>=` are written with the operands swapped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Comparison {
    Equal,
    NotEqual,
    UnsignedLess,
    UnsignedLessOrEqual,
    SignedLess,
    SignedLessOrEqual,
}

/// How a value grows to a larger size. Towards a smaller size both keep the low bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Conversion {
    Unsigned,
    Signed,
}

/// The low `bits` bits of `value`.
pub fn truncate(value: u128, bits: u32) -> u128 {
    if bits >= 128 { value } else { value & ((1 << bits) - 1) }
}

/// The low `bits` bits of `value`, read in two's complement.
pub fn sign_extend(value: u128, bits: u32) -> i128 {
    ((value << (128 - bits)) as i128) >> (128 - bits)
}

impl UnaryOperator {
    pub fn apply(self, value: u128, bits: u32) -> u128 {
        let result = match self {
            Self::Negate => value.wrapping_neg(),
            Self::Not => !value,
            Self::ByteSwap => value.swap_bytes() >> (128 - bits),
            Self::CountOnes => value.count_ones().into(),
            Self::LeadingZeros => (value.leading_zeros() - (128 - bits)).into(),
            Self::TrailingZeros => value.trailing_zeros().min(bits).into(),
        };
        truncate(result, bits)
    }
}

impl BinaryOperator {
    pub fn apply(self, left: u128, right: u128, bits: u32) -> u128 {
        let (signed_left, signed_right) = (sign_extend(left, bits), sign_extend(right, bits));
        let shifts_out = right >= u128::from(bits);
        let result = match self {
            Self::Add => left.wrapping_add(right),
            Self::Subtract => left.wrapping_sub(right),
            Self::Multiply => left.wrapping_mul(right),
            Self::UnsignedDivide => left.checked_div(right).unwrap_or(u128::MAX),
            Self::UnsignedRemainder => left.checked_rem(right).unwrap_or(left),
            Self::SignedDivide if right == 0 && signed_left < 0 => 1,
            Self::SignedDivide if right == 0 => u128::MAX,
            Self::SignedDivide => signed_left.wrapping_div(signed_right) as u128,
            Self::SignedRemainder if right == 0 => left,
            Self::SignedRemainder => signed_left.wrapping_rem(signed_right) as u128,
            Self::And => left & right,
            Self::Or => left | right,
            Self::Xor => left ^ right,
            Self::ShiftLeft | Self::UnsignedShiftRight if shifts_out => 0,
            Self::ShiftLeft => left << right,
            Self::UnsignedShiftRight => left >> right,
            Self::SignedShiftRight => (signed_left >> right.min(127)) as u128,
        };
        truncate(result, bits)
    }
}

impl Comparison {
    pub fn holds(self, left: u128, right: u128, bits: u32) -> bool {
        match self {
            Self::Equal => left == right,
            Self::NotEqual => left != right,
            Self::UnsignedLess => left < right,
            Self::UnsignedLessOrEqual => left <= right,
            Self::SignedLess => sign_extend(left, bits) < sign_extend(right, bits),
            Self::SignedLessOrEqual => sign_extend(left, bits) <= sign_extend(right, bits),
        }
    }
}
