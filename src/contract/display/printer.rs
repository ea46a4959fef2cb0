//! Terms and facts as the values of a contract.

use std::cell::RefCell;

use crate::biabduction::{Context, Need, Region};
use crate::ir::{BinaryOperator, Comparison};
use crate::logic::{self, Atom, Form, Node, Origin, Range, RegionId, Rewriter, Term};
use crate::results::{Fact, Place, Value};

pub struct Printer<'a> {
    pub context: &'a Context<'a>,
    pub needs: &'a [&'a Need],
    /// What the case's guards solve for.
    pub aliases: RefCell<Rewriter<'a>>,
    /// The variable behind each logical name, if it has one.
    pub names: RefCell<Vec<Option<Atom>>>,
}

pub fn push_new<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}

pub fn shifted(value: Value, offset: i128) -> Value {
    if offset == 0 { value } else { Value::Sum(vec![(1, value)], offset) }
}

impl Printer<'_> {
    pub fn region(&self, region: RegionId) -> Region {
        Region::of(region, self.needs.iter().copied())
    }

    /// A statement that accesses this field of the region's objects.
    pub fn field_place(&self, region: RegionId, offset: i128, size: i128) -> Option<Place> {
        self.region(region).fields.get(&(offset, size))?.accessed_at
    }

    pub fn name(&self, atom: Option<Atom>) -> u32 {
        let mut names = self.names.borrow_mut();
        let index = names.iter().position(|name| atom.is_some() && *name == atom).unwrap_or_else(|| {
            names.push(atom);
            names.len() - 1
        });
        index as u32
    }

    pub fn atom(&self, atom: Atom) -> Value {
        let operand = |term: Term| Box::new(self.plain(term.form()));
        match self.context.terms.node(atom) {
            Node::Variable(variable) => match variable.origin {
                _ if variable.range == Range::point(0) => Value::Constant(0),
                Origin::Parameter(index) => Value::Parameter(index),
                Origin::Symbol(symbol) => Value::Address(symbol),
                _ => Value::Logical(self.name(Some(atom))),
            },
            Node::Bits { of, shift: 0 } => Value::LowBits(operand(of), of.bits.into()),
            Node::Bits { of, shift } => {
                let low = Box::new(Value::LowBits(operand(of), of.bits.into()));
                Value::Binary(BinaryOperator::UnsignedShiftRight, low, Box::new(Value::Constant(shift.into())))
            }
            Node::Unary(operator, of) => Value::Unary(operator, operand(of)),
            Node::Binary(operator, left, right) => Value::Binary(operator, operand(left), operand(right)),
            Node::Test(fact) => Value::Test(Box::new(self.fact(fact))),
        }
    }

    fn sum(&self, parts: impl Iterator<Item = (Atom, i128)>, constant: i128) -> Value {
        let mut parts: Vec<(i128, Value)> = parts.map(|(atom, times)| (times, self.atom(atom))).collect();
        match (parts.as_slice(), constant) {
            ([], _) | ([(_, Value::Constant(0))], _) => Value::Constant(constant),
            ([(1, _)], 0) => parts.remove(0).1,
            ([(1, Value::LowBits(inner, bits))], _) if constant == -(1 << (bits - 1)) => match &**inner {
                Value::Sum(inner, offset) => {
                    let offset = crate::ir::sign_extend((offset - constant) as u128, *bits);
                    let value = if let ([(1, only)], 0) = (inner.as_slice(), offset) {
                        only.clone()
                    } else {
                        Value::Sum(inner.clone(), offset)
                    };
                    Value::SignExtended(Box::new(value), *bits)
                }
                _ => Value::Sum(parts, constant),
            },
            _ => Value::Sum(parts, constant),
        }
    }

    pub fn plain(&self, form: Form) -> Value {
        self.sum(self.context.terms.parts(form.base).iter().copied(), form.constant)
    }

    pub fn form(&self, form: Form) -> Value {
        let form = self.aliases.borrow_mut().form(form);
        self.plain(form)
    }

    pub fn term(&self, term: Term) -> Value {
        let term = self.aliases.borrow_mut().term(term);
        self.plain(term.form())
    }

    pub fn fact(&self, fact: logic::Fact) -> Fact {
        let (terms, range) = (self.context.terms, fact.range);
        let side = |sign: i128, constant| {
            self.sum(
                terms
                    .parts(fact.base)
                    .iter()
                    .filter(|part| part.1.signum() == sign)
                    .map(|&(atom, times)| (atom, times.abs())),
                constant,
            )
        };
        let is_signed = terms.variables(fact.base).iter().any(|&atom| terms.intrinsic(atom).low < 0);
        let [less, at_most] = if is_signed {
            [Comparison::SignedLess, Comparison::SignedLessOrEqual]
        } else {
            [Comparison::UnsignedLess, Comparison::UnsignedLessOrEqual]
        };
        let (comparison, left, right) = match range.single() {
            Some(value) => {
                (if fact.inside { Comparison::Equal } else { Comparison::NotEqual }, side(1, 0), side(-1, value))
            }
            None if range.low <= -Range::INFINITY && range.high == -1 => (less, side(1, 0), side(-1, 0)),
            None if range.low <= -Range::INFINITY => (at_most, side(1, 0), side(-1, range.high)),
            None if range.high >= Range::INFINITY && range.low == 1 => (less, side(-1, 0), side(1, 0)),
            None if range.high >= Range::INFINITY => (at_most, side(-1, range.low), side(1, 0)),
            None => {
                let (distance, width) = (
                    self.plain(Form { base: fact.base, constant: -range.low }),
                    Value::Constant(range.high - range.low),
                );
                if fact.inside {
                    (Comparison::UnsignedLessOrEqual, distance, width)
                } else {
                    (Comparison::UnsignedLess, width, distance)
                }
            }
        };
        Fact { comparison, left, right }
    }

    /// A fact with two bounds reads better as two.
    pub fn add_fact(&self, facts: &mut Vec<Fact>, fact: logic::Fact) {
        let (terms, range) = (self.context.terms, fact.range);
        let is_split = fact.inside && range.single().is_none();
        let halves =
            [Range::at_least(range.low), Range::at_most(range.high)].map(|half| terms.within(fact.base.into(), half));
        for part in if is_split { &halves[..] } else { std::slice::from_ref(&fact) } {
            if part.constant_truth().is_none() {
                push_new(facts, self.fact(*part));
            }
        }
    }
}
