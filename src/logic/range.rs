//! Intervals of integers.

use serde::{Deserialize, Serialize};

/// Both ends are included. `low > high` is empty, and `±INFINITY` is unbounded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Range {
    pub low: i128,
    pub high: i128,
}

impl Range {
    pub const INFINITY: i128 = 1 << 120;
    pub const ALL: Self = Self { low: -Self::INFINITY, high: Self::INFINITY };

    pub const fn new(low: i128, high: i128) -> Self {
        Self { low, high }
    }

    pub const fn point(value: i128) -> Self {
        Self::new(value, value)
    }

    pub const fn at_least(low: i128) -> Self {
        Self::new(low, Self::INFINITY)
    }

    pub const fn at_most(high: i128) -> Self {
        Self::new(-Self::INFINITY, high)
    }

    pub const fn unsigned(bits: u8) -> Self {
        Self::new(0, (1 << bits) - 1)
    }

    pub const fn signed(bits: u8) -> Self {
        Self::new(-(1 << (bits - 1)), (1 << (bits - 1)) - 1)
    }

    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    pub fn single(self) -> Option<i128> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn contains(self, value: i128) -> bool {
        self.low <= value && value <= self.high
    }

    pub fn within(self, other: Self) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    pub fn meet(self, other: Self) -> Self {
        Self::new(self.low.max(other.low), self.high.min(other.high))
    }

    pub fn hull(self, other: Self) -> Self {
        Self::new(self.low.min(other.low), self.high.max(other.high))
    }

    pub fn plus(self, other: Self) -> Self {
        let unbounded = |end: i128| end.abs() >= Self::INFINITY;
        let low = if unbounded(self.low) || unbounded(other.low) { -Self::INFINITY } else { self.low + other.low };
        let high = if unbounded(self.high) || unbounded(other.high) { Self::INFINITY } else { self.high + other.high };
        Self::bounded(low, high)
    }

    pub fn shifted(self, by: i128) -> Self {
        self.plus(Self::point(by))
    }

    pub fn times(self, factor: i128) -> Self {
        match factor {
            1 => self,
            0.. => Self::bounded(self.low.saturating_mul(factor), self.high.saturating_mul(factor)),
            _ => Self::bounded(self.high.saturating_mul(factor), self.low.saturating_mul(factor)),
        }
    }

    /// The integers whose product with `factor` lies in the range.
    pub fn divided(self, factor: i128) -> Self {
        if factor < 0 {
            return self.times(-1).divided(-factor);
        }
        if factor == 1 {
            return self;
        }
        let low = if self.low <= -Self::INFINITY { self.low } else { -(-self.low).div_euclid(factor) };
        let high = if self.high >= Self::INFINITY { self.high } else { self.high.div_euclid(factor) };
        Self::new(low, high)
    }

    /// The multiple of 2^bits whose subtraction moves the whole range into `[0, 2^bits)`, if there is one.
    pub fn window(self, bits: u8) -> Option<i128> {
        (self.low >> bits == self.high >> bits).then_some(self.low >> bits << bits)
    }

    /// Ends that grew too large are moved outwards only, so the result still covers every value.
    fn bounded(low: i128, high: i128) -> Self {
        const LARGE: i128 = Range::INFINITY / 2;
        let low = if low < -LARGE { -Self::INFINITY } else { low.min(LARGE) };
        let high = if high > LARGE { Self::INFINITY } else { high.max(-LARGE) };
        Self::new(low, high)
    }
}
