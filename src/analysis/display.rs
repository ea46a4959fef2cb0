//! Cases as contracts for people to read.

use std::cell::RefCell;

use super::cases::Case;
use super::formats::SHORT_OUTPUT;
use super::path::{Ending, Leaf};
use crate::biabduction::{Context, Demand, End, Location, Need, Purpose, State};
use crate::ir::{BinaryOperator, Comparison};
use crate::logic::{
    self, Atom, Base, Form, Heap, Node, Object, Origin, Range, RegionId, Rewriter, Storage, Term, Thing, Traits,
};
use crate::results::{Block, BlockState, Cell, Content, Contract, Fact, Formula, Outcome, Place, Segment, Value};
use crate::solver::{Knowledge, assume};

struct Printer<'a> {
    context: &'a Context<'a>,
    /// What the case's guards solve for.
    aliases: RefCell<Rewriter<'a>>,
    /// The variable behind each logical name, if it has one.
    names: RefCell<Vec<Option<Atom>>>,
}

/// A range of the precondition.
struct Required {
    at: Location,
    size: Form,
    cell: Cell,
}

pub fn contract(context: &Context, case: &Case) -> Contract {
    let terms = context.terms;
    let mut aliases = Rewriter::within(terms);
    for &(atom, value) in
        case.leaves.iter().flat_map(|leaf| &leaf.path.state.solved).filter(|entry| terms.is_rigid(entry.1.base))
    {
        aliases.bind(atom, value);
    }
    let printer = Printer { context, aliases: RefCell::new(aliases), names: RefCell::default() };
    let own = case.leaves.iter().flat_map(|leaf| leaf.path.state.precondition.after(0));
    let is_read = |need: &&Need| {
        matches!(need.demand, Demand::Cell { .. } | Demand::Text { .. } | Demand::Assert(..) | Demand::Guard(_))
    };
    let needs: Vec<&Need> =
        own.chain(case.exclusions.iter().flat_map(|exclusion| exclusion.1.iter().copied().filter(is_read))).collect();
    let (requires, required) = printer.precondition(case, &needs);
    let mut outcomes = Vec::new();
    for leaf in &case.leaves {
        let outcome = printer.outcome(leaf, &requires, &required);
        if !outcomes.contains(&outcome) {
            outcomes.push(outcome);
        }
    }
    Contract { requires, outcomes }
}

fn push_new<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}

fn shifted(value: Value, offset: i128) -> Value {
    if offset == 0 { value } else { Value::Sum(vec![(1, value)], offset) }
}

impl Printer<'_> {
    fn name(&self, atom: Option<Atom>) -> u32 {
        let mut names = self.names.borrow_mut();
        let index = names.iter().position(|name| atom.is_some() && *name == atom).unwrap_or_else(|| {
            names.push(atom);
            names.len() - 1
        });
        index as u32
    }

    fn atom(&self, atom: Atom) -> Value {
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

    fn plain(&self, form: Form) -> Value {
        self.sum(self.context.terms.parts(form.base).iter().copied(), form.constant)
    }

    fn form(&self, form: Form) -> Value {
        let form = self.aliases.borrow_mut().form(form);
        self.plain(form)
    }

    fn term(&self, term: Term) -> Value {
        let term = self.aliases.borrow_mut().term(term);
        self.plain(term.form())
    }

    fn fact(&self, fact: logic::Fact) -> Fact {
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
    fn add_fact(&self, facts: &mut Vec<Fact>, fact: logic::Fact) {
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

    fn precondition(&self, case: &Case, needs: &[&Need]) -> (Formula, Vec<Required>) {
        let terms = self.context.terms;
        let (mut formula, mut required, mut facts) = (Formula::default(), Vec::<Required>::new(), Vec::new());
        let is_null = |gate: Term| Knowledge { terms, facts: &case.facts }.range(gate.form()) == Range::point(0);
        for need in needs.iter().filter(|need| !need.gate.is_some_and(is_null)) {
            let (at, size, content) = match need.demand {
                Demand::Guard(fact) | Demand::Assert(fact, _) => {
                    facts.extend(terms.is_rigid(fact.base).then_some(fact));
                    continue;
                }
                Demand::Cell { at, value } => (at, Form::of(value.bytes()), Content::Value(self.term(value))),
                Demand::Range { size: Form::ZERO, purpose: Purpose::Copy, .. } => continue,
                Demand::Range { at, size, .. } => (at, size, Content::Unknown),
                Demand::Text { at, length } => (at, Form::from(terms.own(length)).plus(1), Content::String),
                Demand::ShortOutput { format, .. } => {
                    let (left, right) = (Value::PrintedLength(self.term(format).into()), Value::Constant(SHORT_OUTPUT));
                    push_new(&mut formula.facts, Fact { comparison: Comparison::UnsignedLessOrEqual, left, right });
                    continue;
                }
                Demand::Freeable(at) if is_null(at.address(terms)) => continue,
                Demand::Freeable(at) => {
                    let state = BlockState::Allocated { size: None, at: None };
                    push_new(&mut formula.blocks, Block { base: self.term(at.address(terms)), state });
                    continue;
                }
                Demand::List { start, region, end, previous } => {
                    let is_new = formula.segments.iter().all(|known| known.from != self.term(start));
                    let is_empty = self.term(start) == self.term(end);
                    formula.segments.extend(
                        (is_new && !is_empty)
                            .then(|| self.unexplored(self.term(start), region, self.term(end), previous)),
                    );
                    continue;
                }
                Demand::Passed(_) | Demand::UnknownTarget(_) | Demand::SameBlock(..) | Demand::Inside { .. } => {
                    continue;
                }
            };
            let address = self.aliases.borrow_mut().term(at.address(terms));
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
                    cell: Cell { address: self.plain(address.form()), size: self.form(size), content, accessed_at },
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
        facts.sort_by_key(|fact| {
            !terms.parts(fact.base).iter().any(|part| matches!(terms.node(part.0), Node::Binary(..)))
        });
        for fact in facts.into_iter().rev() {
            let is_on_parameters = terms
                .variables(fact.base)
                .iter()
                .all(|&atom| matches!(terms.origin(atom), Some(Origin::Parameter(_) | Origin::Symbol(_))));
            let fact = if is_on_parameters { fact } else { self.aliases.borrow_mut().fact(fact) };
            if !(Knowledge { terms, facts: &shown }).holds(fact) && assume(terms, &mut shown, fact) {
                kept.push(fact);
            }
        }
        kept.into_iter().rev().for_each(|fact| self.add_fact(&mut formula.facts, fact));
        for &(atom, value) in case.leaves.iter().flat_map(|leaf| &leaf.path.state.solved) {
            let equation = terms.same(terms.own(atom).into(), value);
            if matches!(terms.origin(atom), Some(Origin::Parameter(_)))
                && terms.is_rigid(value.base)
                && !(Knowledge { terms, facts: &shown }).holds(equation)
            {
                let (left, right) = (self.atom(atom), self.term(terms.term(value, terms.pointer_bits)));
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
    fn unexplored(&self, from: Value, region: RegionId, to: Value, previous: Option<Term>) -> Segment {
        let regions = self.context.regions.borrow();
        let (own, node_address, mut node) = (regions.get(region), self.name(None), Formula::default());
        let list = own.list.expect("the region is a list");
        self.region(region, &Value::Logical(node_address), &mut node);
        Segment {
            from,
            to,
            back: previous.map(|previous| (self.term(previous), Value::Logical(self.name(None)))),
            minimum_length: 0,
            link_offset: list.link as i64,
            back_offset: list.back.filter(|_| previous.is_some()).map(|back| back.offset as i64),
            named_at: own.fields.get(&(list.link, self.context.terms.pointer_bytes())).and_then(|field| field.1),
            node_address,
            node,
        }
    }

    /// What each object of a region must provide, without the links.
    fn region(&self, region: RegionId, address: &Value, formula: &mut Formula) {
        let regions = self.context.regions.borrow();
        let own = regions.get(region);
        let is_link = |offset| {
            own.list.is_some_and(|list| list.link == offset || list.back.is_some_and(|back| back.offset == offset))
        };
        for (&(offset, size), &(field, accessed_at)) in
            own.fields.iter().filter(|(key, field)| !is_link(key.0) && field.1.is_some())
        {
            let value = Value::Logical(self.name(None));
            let content = if size > 8 { Content::Unknown } else { Content::Value(value.clone()) };
            formula.cells.push(Cell {
                address: shifted(address.clone(), offset),
                size: Value::Constant(size),
                content,
                accessed_at,
            });
            match regions.get(field).list.map(|list| list.end) {
                Some(End::Value(end)) => formula.segments.push(self.unexplored(value, field, self.term(end), None)),
                Some(End::Holder(offset)) => {
                    formula.segments.push(self.unexplored(value, field, shifted(address.clone(), offset), None))
                }
                None => self.region(field, &value, formula),
            }
        }
        if let Some(offset) = own.text_at {
            let size = shifted(Value::Logical(self.name(None)), 1);
            formula.cells.push(Cell {
                address: shifted(address.clone(), offset),
                size,
                content: Content::String,
                accessed_at: None,
            });
        }
        let state = BlockState::Allocated { size: None, at: None };
        formula.blocks.extend(own.freed_at.map(|offset| Block { base: shifted(address.clone(), offset), state }));
    }

    fn outcome(&self, leaf: &Leaf, requires: &Formula, required: &[Required]) -> Outcome {
        let (terms, state) = (self.context.terms, &leaf.path.state);
        let result = match &leaf.ending {
            Ending::Returns(result) => *result,
            Ending::Stops => return Outcome::Stops,
            Ending::Fails(failure) => return Outcome::Fails(failure.fault.kind, failure.fault.place),
            Ending::GivenUp(given_up) => return Outcome::GivenUp(given_up.clone()),
        };
        let mut ensures = Formula::default();
        required.iter().for_each(|entry| self.afterwards(state, entry, &mut ensures));
        let anchors = state.heap.iter().map(|(root, _)| root).filter(|&root| terms.is_rigid(root));
        let mut visible = state.heap.clone();
        let reached = state.reach(terms, anchors.chain(result.map(|result| result.base)));
        visible.retain(|root, _| reached.contains(&root));
        self.heap(&visible, None, &mut ensures);
        let opened: Vec<Value> = state
            .precondition
            .latest_first()
            .filter_map(|need| if let Demand::List { start, .. } = need.demand { Some(self.term(start)) } else { None })
            .collect();
        ensures.segments.extend(requires.segments.iter().filter(|segment| !opened.contains(&segment.from)).cloned());
        for need in state.precondition.after(0) {
            if let Demand::Freeable(at) = need.demand
                && state.heap.object(at.root).is_some_and(|object| !object.is_live())
            {
                push_new(&mut ensures.blocks, Block { base: self.term(at.address(terms)), state: BlockState::Freed });
            }
        }
        let result = result.map(|result| {
            self.term(if terms.is_rigid(result.base) {
                result
            } else {
                state.known(self.context).simplify_term(result)
            })
        });
        let is_named = |atom: &Atom| terms.is_rigid(terms.own(*atom)) || self.names.borrow().contains(&Some(*atom));
        let is_address = |base: Base| state.heap.contains(base) || terms.traits(base).has(Traits::BLOCK);
        for fact in state.facts.iter().filter(|fact| !terms.is_rigid(fact.base) && !is_address(fact.base)) {
            if terms.variables(fact.base).iter().all(is_named) {
                self.add_fact(&mut ensures.facts, fact);
            }
        }
        Outcome::Returns { ensures, result }
    }

    /// What has become of a range of the precondition.
    fn afterwards(&self, state: &State, entry: &Required, ensures: &mut Formula) {
        let (terms, known) = (self.context.terms, state.known(self.context));
        let untouched = state.untouched(self.context, entry.at.root);
        let Some(object) = state.heap.object(entry.at.root).or(untouched.as_ref()).filter(|object| object.is_live())
        else {
            return;
        };
        let end = terms.add(entry.at.offset, entry.size);
        let meets = |cell: &&logic::Cell| {
            !known.at_most(end, cell.offset) && !known.at_most(terms.add(cell.offset, cell.size), entry.at.offset)
        };
        let is_exact = |cell: &&logic::Cell| (cell.offset, cell.size) == (entry.at.offset, entry.size);
        // A range that was written as a whole, such as a struct, is shown by its parts.
        let parts: Vec<_> = object.fixed.iter().filter(meets).collect();
        let is_tiled = parts.first().is_some_and(|first| first.offset == entry.at.offset)
            && parts.iter().all(|cell| cell.written)
            && parts.iter().map(|cell| cell.size.constant).sum::<i128>() == entry.size.constant
            && parts.last().is_some_and(|last| Form::of(last.end()) == end);
        if parts.len() > 1 && is_tiled {
            let part = |cell: &logic::Cell| Cell {
                address: self.form(terms.add(entry.at.root.into(), cell.offset)),
                size: self.form(cell.size),
                content: self.content(cell.content),
                accessed_at: None,
            };
            return ensures.cells.extend(parts.into_iter().map(part));
        }
        let content = match object.cells().filter(|cell| cell.written).find(is_exact) {
            _ if object.text.is_some_and(|text| text.start == entry.at.offset && text.end.plus(1) == end) => {
                Content::String
            }
            Some(cell) => self.content(cell.content),
            None if object.background != logic::Content::Entry
                || object.cells().filter(meets).any(|cell| cell.written) =>
            {
                Content::Unknown
            }
            None => entry.cell.content.clone(),
        };
        ensures.cells.push(Cell { content, ..entry.cell.clone() });
    }

    fn content(&self, content: logic::Content) -> Content {
        let origin = content
            .term()
            .and_then(|value| self.context.terms.sole(value.base))
            .and_then(|atom| self.context.terms.origin(atom));
        match content {
            _ if matches!(origin, Some(Origin::Unwritten(_))) => Content::Unwritten,
            logic::Content::Value(value) => Content::Value(self.term(value)),
            logic::Content::Fill(byte) => Content::Repeated(self.term(byte)),
            logic::Content::Unnamed(Origin::Unwritten(_)) => Content::Unwritten,
            _ => Content::Unknown,
        }
    }

    /// The blocks that the function made, and the lists.
    fn heap(&self, heap: &Heap, node: Option<Base>, formula: &mut Formula) {
        let terms = self.context.terms;
        for (root, thing) in heap.iter() {
            match thing {
                Thing::Object(object)
                    if matches!(object.storage, Storage::Heap | Storage::Literal | Storage::Inner(_)) =>
                {
                    self.object(root, object, Some(root) == node, formula)
                }
                &Thing::Unexplored { region, end, previous } => {
                    formula.segments.push(self.unexplored(self.form(root.into()), region, self.term(end), previous));
                }
                Thing::Segment(segment) => {
                    let (layout, variants, mut node) = (segment.layout, &segment.shape.variants, Formula::default());
                    let (variant, target) = (&variants[0], layout.forward.target);
                    let sample = variant.node(terms);
                    // With several kinds of node, only the block is common to all.
                    let mut common = Heap::default();
                    common.insert_object(
                        terms.own(variant.root),
                        Object {
                            background: logic::Content::ABSTRACT,
                            fixed: Vec::new(),
                            floating: Vec::new(),
                            ..sample.clone()
                        },
                    );
                    let link = terms.twin(variant.root);
                    self.aliases.borrow_mut().bind(variant.root, Form::from(terms.own(link)).plus(-target));
                    self.heap(
                        if variants.len() == 1 { &variant.heap } else { &common },
                        Some(terms.own(variant.root)),
                        &mut node,
                    );
                    let link_place = |region| {
                        self.context
                            .regions
                            .borrow()
                            .get(region)
                            .fields
                            .get(&(layout.forward.offset, terms.pointer_bytes()))?
                            .1
                    };
                    formula.segments.push(Segment {
                        from: self.form(Form::from(root).plus(target)),
                        to: self.term(segment.next),
                        back: segment.previous.zip(layout.back).map(|(previous, back)| {
                            (self.term(previous), self.form(Form::from(segment.last).plus(back.target)))
                        }),
                        minimum_length: segment.minimum_length.into(),
                        link_offset: (layout.forward.offset - target) as i64,
                        back_offset: layout.back.map(|back| (back.offset - target) as i64),
                        named_at: if let Storage::Inner(region) = sample.storage {
                            link_place(region)
                        } else {
                            birthplace(sample)
                        },
                        node_address: self.name(Some(link)),
                        node,
                    });
                }
                _ => {}
            }
        }
    }

    fn object(&self, root: Base, object: &Object, is_node: bool, formula: &mut Formula) {
        let (terms, base) = (self.context.terms, self.form(root.into()));
        if object.storage == Storage::Heap || !object.is_live() {
            let live =
                || BlockState::Allocated { size: object.size.map(|size| self.form(size)), at: birthplace(object) };
            formula.blocks.push(Block { base, state: if object.is_live() { live() } else { BlockState::Freed } });
        }
        let field = |offset: Form, size: Form| match object.storage {
            Storage::Inner(region) => {
                self.context.regions.borrow().get(region).fields.get(&(offset.constant, size.constant))?.1
            }
            _ => birthplace(object),
        };
        let mut add = |offset: Form, size: Form, content| {
            let address = self.form(terms.add(root.into(), offset));
            formula.cells.push(Cell { address, size: self.form(size), content, accessed_at: field(offset, size) });
        };
        if let (Some(size), true) =
            (object.size, object.cells().next().is_none() && !is_node && object.storage != Storage::Literal)
        {
            return add(Form::ZERO, size, self.content(object.background));
        }
        let text = object.text.filter(|text| text.start != text.end);
        text.into_iter()
            .for_each(|text| add(text.start, terms.subtract(text.end, text.start).plus(1), Content::String));
        for cell in
            object.cells().filter(|cell| cell.content.term().is_some() || text.is_none() && object.floating.is_empty())
        {
            // What a loop may have written is only known to end with the block.
            let open_size =
                object.size.filter(|size| size.value().is_none() && cell.content == logic::Content::ABSTRACT);
            add(
                cell.offset,
                open_size.map_or(cell.size, |size| terms.subtract(size, cell.offset)),
                self.content(cell.content),
            );
        }
    }
}

/// A site that may say what type the block has.
fn birthplace(object: &Object) -> Option<Place> {
    object.named_at.or(object.born.as_ref().map(|born| born.1.first().place))
}
