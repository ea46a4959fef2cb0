//! The precondition of a case.

use super::printer::{Printer, push_new, shifted};
use crate::biabduction::{Demand, End, Location, Need, Purpose, SHORT_OUTPUT, Source};
use crate::contract::cases::Case;
use crate::ir::Comparison;
use crate::logic::{self, Form, Node, Origin, Range, RegionId, Term};
use crate::results::{Block, BlockState, Cell, Content, Fact, Formula, Segment, Value};
use crate::solver::{Knowledge, assume};

/// A range of the precondition.
pub struct Required {
    pub at: Location,
    pub size: Form,
    pub cell: Cell,
}

pub fn precondition(printer: &Printer, case: &Case, needs: &[&Need]) -> (Formula, Vec<Required>) {
    let terms = printer.context.terms;
    let (mut formula, mut required, mut facts) = (Formula::default(), Vec::<Required>::new(), Vec::new());
    let is_null = |gate: Term| Knowledge { terms, facts: &case.facts }.range(gate.form()) == Range::point(0);
    for need in needs.iter().filter(|need| !need.gate.is_some_and(is_null)) {
        let (at, size, content) = match need.demand {
            Demand::Guard(fact) | Demand::Assert(fact, _) => {
                facts.extend(terms.is_rigid(fact.base).then_some(fact));
                continue;
            }
            Demand::Cell { at, value } => (at, Form::of(value.bytes()), Content::Value(printer.term(value))),
            Demand::Range { size: Form::ZERO, purpose: Purpose::Copy, .. } => continue,
            Demand::Range { at, size, .. } => (at, size, Content::Unknown),
            Demand::Text { at, length } => (at, Form::from(terms.own(length)).plus(1), Content::String),
            Demand::Format { is_short: false, .. } => continue,
            Demand::Format { format, .. } => {
                let (left, right) = (Value::PrintedLength(printer.term(format).into()), Value::Constant(SHORT_OUTPUT));
                push_new(&mut formula.facts, Fact { comparison: Comparison::UnsignedLessOrEqual, left, right });
                continue;
            }
            Demand::Freeable(at, _) if is_null(at.address(terms)) => continue,
            Demand::Freeable(at, _) => {
                let state = BlockState::Allocated { size: None, at: None };
                push_new(&mut formula.blocks, Block { base: printer.term(at.address(terms)), state });
                continue;
            }
            Demand::Whole { at, size } => {
                let base = printer.term(at.address(terms));
                let state = BlockState::Allocated { size: Some(printer.form(size)), at: None };
                formula.blocks.retain(|block| block.base != base);
                formula.blocks.push(Block { base, state });
                continue;
            }
            Demand::List { start, region, end, previous, last } => {
                let is_new = formula.segments.iter().all(|known| known.from != printer.term(start));
                let is_empty = printer.term(start) == printer.term(end);
                formula.segments.extend(
                    (is_new && !is_empty)
                        .then(|| unexplored(printer, printer.term(start), region, printer.term(end), previous, last)),
                );
                continue;
            }
            Demand::Passed(_)
            | Demand::Node(..)
            | Demand::Unseen { .. }
            | Demand::UnknownTarget { .. }
            | Demand::Offset(_)
            | Demand::SameBlock(..)
            | Demand::Inside { .. } => {
                continue;
            }
        };
        let address = printer.aliases.borrow_mut().term(at.address(terms));
        let at = if terms.sole(at.root).is_some() && at.offset.value().is_some() {
            Location { root: address.base, offset: Form::of(address.constant.into()) }
        } else {
            at
        };
        let known = Knowledge { terms, facts: &case.facts };
        let encloses = |(outer, length): (Location, Form), (inner, size): (Location, Form)| {
            outer.root == inner.root
                && known.at_most(outer.offset, inner.offset)
                && known.at_most(terms.add(inner.offset, size), terms.add(outer.offset, length))
        };
        let is_named = content != Content::Unknown;
        required.retain(|old| {
            old.cell.content != Content::Unknown
                || !encloses((at, size), (old.at, old.size))
                || (!is_named && old.size == size)
        });
        let is_known = |old: &Required| encloses((old.at, old.size), (at, size)) && (!is_named || old.size == size);
        if !required.iter().any(is_known) && !known.at_most(size, Form::ZERO) {
            let accessed_at = need.trail.as_ref().map(|trail| trail.last().place);
            required.push(Required {
                at,
                size,
                cell: Cell { address: printer.plain(address.form()), size: printer.form(size), content, accessed_at },
            });
        }
    }
    formula.cells = required.iter().map(|entry| entry.cell.clone()).collect();
    facts.extend(case.exclusions.iter().map(|exclusion| exclusion.0));
    // Later guards tend to be the stronger ones, and a cell already says that its pointer is not null.
    let (mut shown, mut kept) = (logic::Facts::default(), Vec::new());
    required
        .iter()
        .for_each(|entry| _ = assume(terms, &mut shown, terms.within(entry.at.root.into(), Range::at_least(1))));
    // A quotient implies bounds that its printed form does not show.
    facts.sort_by_key(|fact| !terms.parts(fact.base).iter().any(|part| matches!(terms.node(part.0), Node::Binary(..))));
    for fact in facts.into_iter().rev() {
        let is_on_parameters = terms
            .variables(fact.base)
            .iter()
            .all(|&atom| matches!(terms.origin(atom), Some(Origin::Parameter(_) | Origin::Symbol(_))));
        let fact = if is_on_parameters { fact } else { printer.aliases.borrow_mut().fact(fact) };
        if !(Knowledge { terms, facts: &shown }).holds(fact) && assume(terms, &mut shown, fact) {
            kept.push(fact);
        }
    }
    kept.into_iter().rev().for_each(|fact| printer.add_fact(&mut formula.facts, fact));
    for &(atom, value) in case.leaves.iter().flat_map(|leaf| &leaf.path.state.solved) {
        let equation = terms.same(terms.own(atom).into(), value);
        if matches!(terms.origin(atom), Some(Origin::Parameter(_)))
            && terms.is_rigid(value.base)
            && !(Knowledge { terms, facts: &shown }).holds(equation)
        {
            let (left, right) = (printer.atom(atom), printer.term(terms.term(value, terms.pointer_bits)));
            if !formula
                .facts
                .iter()
                .any(|fact| fact.comparison == Comparison::Equal && (fact.left == left || fact.right == left))
            {
                formula.facts.push(Fact { comparison: Comparison::Equal, left, right });
            }
        }
    }
    (formula, required)
}

/// A list of the precondition, as it is on entry.
pub fn unexplored(
    printer: &Printer,
    from: Value,
    region: RegionId,
    to: Value,
    previous: Option<Term>,
    last: Option<Term>,
) -> Segment {
    let (node_address, mut node) = (printer.name(None), Formula::default());
    let list = printer.region(region).list.expect("the region is a list");
    region_cells(printer, region, &Value::Logical(node_address), &mut node);
    let last = || last.map_or_else(|| Value::Logical(printer.name(None)), |last| printer.term(last));
    Segment {
        from,
        to,
        back: previous.map(|previous| (printer.term(previous), last())),
        minimum_length: 0,
        link_offset: list.link as i64,
        back_offset: list.back.filter(|_| previous.is_some()).map(|back| back.offset as i64),
        named_at: printer.field_place(region, list.link, printer.context.terms.pointer_bytes()),
        node_address,
        node,
    }
}

/// What each object of a region must provide, without the links.
fn region_cells(printer: &Printer, region: RegionId, address: &Value, formula: &mut Formula) {
    let own = printer.region(region);
    for (&(offset, size), field) in own.fields.iter().filter(|(key, _)| !own.is_link(key.0)) {
        let value = Value::Logical(printer.name(None));
        let content = if size > 8 { Content::Unknown } else { Content::Value(value.clone()) };
        formula.cells.push(Cell {
            address: shifted(address.clone(), offset),
            size: Value::Constant(size),
            content,
            accessed_at: field.accessed_at,
        });
        let behind = printer.context.region(Source::Field { holder: region, offset, size });
        let end = printer.region(behind).list.map(|list| match list.end {
            End::Value(end) => printer.term(end),
            End::Holder(offset) => shifted(address.clone(), offset),
        });
        match end {
            Some(end) => formula.segments.push(unexplored(printer, value, behind, end, None, None)),
            None => region_cells(printer, behind, &value, formula),
        }
    }
    if let Some(offset) = own.text_at {
        let size = shifted(Value::Logical(printer.name(None)), 1);
        formula.cells.push(Cell {
            address: shifted(address.clone(), offset),
            size,
            content: Content::String,
            accessed_at: None,
        });
    }
    let state = BlockState::Allocated { size: None, at: None };
    let start = own.freeable.first().map(|&(offset, _)| shifted(address.clone(), offset));
    formula.blocks.extend(start.map(|base| Block { base, state }));
}
