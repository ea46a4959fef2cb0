//! Values, and what operators do to their unwritten bits.

use crate::ir::{BinaryOperator, Conversion, sign_extend, truncate};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value {
    pub bits: u128,
    /// The bits that were never written. They have some value all the same.
    pub unwritten: u128,
    pub size: u8,
    pub(super) origin: Origin,
}

/// What a value was derived from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    Number,
    /// A pointer that belongs to the block with this index, wherever it points.
    Block(u32),
    /// A number computed from the addresses of the blocks in the set with this index, which it keeps from leaking.
    Blend(u32),
    FailedAllocation,
}

impl Value {
    pub fn integer(bits: u128, size: u8) -> Self {
        Self { bits: truncate(bits, u32::from(size) * 8), unwritten: 0, size, origin: Origin::Number }
    }

    /// The pointer moved by so many bytes.
    pub fn offset(self, bytes: i64) -> Self {
        Self { bits: truncate(self.bits.wrapping_add(bytes as u128), self.width()), ..self }
    }

    pub(super) fn width(self) -> u32 {
        u32::from(self.size) * 8
    }

    pub(super) fn signed(self) -> i128 {
        sign_extend(self.bits, self.width())
    }

    /// Wholly unwritten if `condition` holds.
    pub(super) fn unwritten_if(self, condition: bool) -> Self {
        Self { unwritten: if condition { truncate(u128::MAX, self.width()) } else { self.unwritten }, ..self }
    }

    pub(super) fn convert(self, conversion: Conversion, size: u8) -> Self {
        let convert = |bits| match conversion {
            Conversion::Unsigned => truncate(bits, u32::from(size) * 8),
            Conversion::Signed => truncate(sign_extend(bits, self.width()) as u128, u32::from(size) * 8),
        };
        Self { bits: convert(self.bits), unwritten: convert(self.unwritten), size, origin: self.origin }
    }

    /// The result as a number. Masks and shifts are exact, since that is how bit-fields are written.
    pub(super) fn combine(self, operator: BinaryOperator, right: Self) -> Self {
        let result = Self::integer(operator.apply(self.bits, right.bits, self.width()), self.size);
        let either = self.unwritten | right.unwritten;
        let unwritten = match operator {
            BinaryOperator::And => either & (self.bits | self.unwritten) & (right.bits | right.unwritten),
            BinaryOperator::Or => either & (!self.bits | self.unwritten) & (!right.bits | right.unwritten),
            BinaryOperator::Xor => either,
            BinaryOperator::ShiftLeft | BinaryOperator::UnsignedShiftRight | BinaryOperator::SignedShiftRight
                if right.unwritten == 0 =>
            {
                operator.apply(self.unwritten, right.bits, self.width())
            }
            _ => return result.unwritten_if(either != 0),
        };
        Self { unwritten, ..result }
    }
}
