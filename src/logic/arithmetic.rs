//! The operators of the low-level language on terms, simplified as far as no path condition is needed.

use smallvec::SmallVec;

use super::{Fact, Form, Node, Range, Sign, Term, Terms};
use crate::ir::{BinaryOperator, UnaryOperator};

impl Terms {
    pub fn plus(&self, left: Term, right: Term) -> Term {
        match right.value() {
            Some(_) => left.plus(right.constant.into()),
            None => self.term(self.add(left.form(), right.form()), left.bits),
        }
    }

    pub fn minus(&self, left: Term, right: Term) -> Term {
        self.term(self.subtract(left.form(), right.form()), left.bits)
    }

    fn scaled(&self, term: Term, factor: i128) -> Term {
        self.term(self.combine(Form::ZERO, factor, term.form()), term.bits)
    }

    pub fn unary(&self, operator: UnaryOperator, operand: Term) -> Term {
        let bits = operand.bits;
        if let Some(value) = operand.value() {
            return Term::of(operator.apply(value.into(), bits.into()) as i128, bits);
        }
        let range = match operator {
            UnaryOperator::Negate => return self.scaled(operand, -1),
            UnaryOperator::Not => return self.scaled(operand, -1).plus(-1),
            UnaryOperator::ByteSwap => Range::unsigned(bits),
            _ => Range::new(0, bits.into()),
        };
        self.atom_term(self.intern(Node::Unary(operator, operand), range), bits)
    }

    pub fn binary(&self, operator: BinaryOperator, mut left: Term, mut right: Term) -> Term {
        use BinaryOperator as Operator;
        let bits = left.bits;
        if let (Some(left), Some(right)) = (left.value(), right.value()) {
            return Term::of(operator.apply(left.into(), right.into(), bits.into()) as i128, bits);
        }
        let commutes = matches!(operator, Operator::Multiply | Operator::And | Operator::Or | Operator::Xor);
        if commutes && left < right {
            std::mem::swap(&mut left, &mut right);
        }
        let power = right.value().filter(|value| value.is_power_of_two()).map(|value| value.trailing_zeros() as u8);
        match (operator, right.value(), power) {
            (Operator::Add, ..) => self.plus(left, right),
            (Operator::Subtract, ..) => self.minus(left, right),
            (Operator::Multiply, Some(_), _) => self.scaled(left, right.constant.into()),
            (Operator::ShiftLeft | Operator::UnsignedShiftRight, Some(shift), _) if shift >= bits.into() => {
                Term::of(0, bits)
            }
            (Operator::ShiftLeft, Some(shift), _) => self.scaled(left, 1 << shift),
            (Operator::UnsignedShiftRight, Some(shift), _) => self.shifted_right(left, shift as u8),
            (Operator::SignedShiftRight, Some(shift), _) => {
                let shift = shift.min(u64::from(bits) - 1) as u8;
                self.shifted_right(left.plus(1 << (bits - 1)), shift).plus(-(1 << (bits - 1 - shift)))
            }
            (Operator::UnsignedDivide, _, Some(shift)) => self.shifted_right(left, shift),
            (Operator::UnsignedRemainder, Some(divisor), Some(_)) => self.mask(left, divisor - 1),
            (Operator::And, Some(mask), _) => self.mask(left, mask),
            (Operator::Or, Some(mask), _) => self.mask(left, !mask).plus(mask.into()),
            (Operator::And | Operator::Or, ..) if left == right => left,
            (Operator::And | Operator::Or | Operator::Xor, ..) => self.bitwise(operator, left, right),
            _ => self.opaque(operator, left, right),
        }
    }

    fn shifted_right(&self, term: Term, shift: u8) -> Term {
        self.term(self.extract(term, shift, term.bits - shift), term.bits)
    }

    fn bitwise(&self, operator: BinaryOperator, left: Term, right: Term) -> Term {
        let bits = left.bits;
        let (left_bits, right_bits) = (self.possible_bits(left), self.possible_bits(right));
        if left_bits & right_bits == 0 {
            return if operator == BinaryOperator::And { Term::of(0, bits) } else { self.plus(left, right) };
        }
        // A tag touches a few low bits of a pointer, and the rest stays a sum.
        let (wide, narrow) = if left_bits > right_bits { (left, right) } else { (right, left) };
        let tag = u64::MAX >> left_bits.min(right_bits).leading_zeros();
        let is_tagged = tag < 256 && left_bits.max(right_bits) >> (self.pointer_bits.min(Self::ADDRESS_BITS) - 2) != 0;
        if operator != BinaryOperator::And && is_tagged {
            let low = self.mask(wide, tag);
            let is_open = operator == BinaryOperator::Xor && low.value().is_none();
            let low = if is_open { self.exclusive_or(low, narrow) } else { self.binary(operator, low, narrow) };
            return self.plus(self.mask(wide, !tag), low);
        }
        if let Some(mask) = right.value() {
            // Only exclusive or comes here with a constant.
            return self.minus(left.plus(mask.into()), self.scaled(self.mask(left, mask), 2));
        }
        if operator == BinaryOperator::Xor {
            self.exclusive_or(left, right)
        } else {
            self.opaque(operator, left, right)
        }
    }

    /// Keeps the operands of a chain sorted, so that equal ones cancel.
    fn exclusive_or(&self, left: Term, right: Term) -> Term {
        let mut operands = SmallVec::<[Term; 4]>::new();
        let mut pending = SmallVec::<[Term; 4]>::from_slice(&[left, right]);
        while let Some(term) = pending.pop() {
            match self.sole(term.base).filter(|_| term.constant == 0).map(|atom| self.node(atom)) {
                Some(Node::Binary(BinaryOperator::Xor, first, second)) if first.bits == term.bits => {
                    pending.extend([first, second]);
                }
                _ => match operands.binary_search(&term) {
                    Ok(index) => drop(operands.remove(index)),
                    Err(index) => operands.insert(index, term),
                },
            }
        }
        let chain = operands.into_iter().reduce(|chain, next| self.opaque(BinaryOperator::Xor, chain, next));
        chain.unwrap_or(Term::of(0, left.bits))
    }

    fn opaque(&self, operator: BinaryOperator, left: Term, right: Term) -> Term {
        let bits = left.bits;
        let magnitude = |term| self.intrinsic_range(self.reading(term, Sign::Unsigned));
        let range = binary_range(operator, magnitude(left), magnitude(right), bits);
        self.atom_term(self.intern(Node::Binary(operator, left, right), range), bits)
    }

    /// 1 if the fact holds, else 0.
    pub fn test(&self, fact: Fact) -> Form {
        if let Some(holds) = fact.constant_truth() {
            return Form::of(holds.into());
        }
        let inside = match self.sole(fact.base).filter(|&atom| self.intrinsic(atom) == Range::new(0, 1)) {
            Some(_) if fact.range == Range::point(1) => fact.base.into(),
            Some(_) if fact.range == Range::point(0) => self.subtract(Form::of(1), fact.base.into()),
            _ => self.own(self.intern(Node::Test(Fact { inside: true, ..fact }), Range::new(0, 1))).into(),
        };
        if fact.inside { inside } else { self.subtract(Form::of(1), inside) }
    }
}

/// The unsigned values of an operator's result, from those of its operands.
pub fn binary_range(operator: BinaryOperator, left: Range, right: Range, bits: u8) -> Range {
    let all = Range::unsigned(bits);
    let both_positive = left.high.max(right.high) <= Range::signed(bits).high;
    let filled = (1 << (128 - left.high.max(right.high).leading_zeros())) - 1;
    let range = match operator {
        BinaryOperator::Multiply => {
            Range::new(left.low.saturating_mul(right.low), left.high.saturating_mul(right.high))
        }
        BinaryOperator::UnsignedDivide if right.low > 0 => Range::new(left.low / right.high, left.high / right.low),
        BinaryOperator::SignedDivide if right.low > 0 && both_positive => {
            Range::new(left.low / right.high, left.high / right.low)
        }
        BinaryOperator::UnsignedRemainder if right.low > 0 => Range::new(0, left.high.min(right.high - 1)),
        BinaryOperator::SignedRemainder if right.low > 0 && both_positive => {
            Range::new(0, left.high.min(right.high - 1))
        }
        BinaryOperator::UnsignedRemainder | BinaryOperator::UnsignedShiftRight => Range::new(0, left.high),
        BinaryOperator::And => Range::new(0, left.high.min(right.high)),
        BinaryOperator::Or => Range::new(left.low.max(right.low), filled),
        BinaryOperator::Xor => Range::new(0, filled),
        BinaryOperator::ShiftLeft if right.high < bits.into() => {
            Range::new(left.low << right.low, left.high.saturating_mul(1 << right.high))
        }
        _ => all,
    };
    if range.within(all) { range } else { all }
}
