//! The outcome of a path.

use super::printer::{Printer, push_new};
use super::requires::{Required, unexplored};
use crate::biabduction::{Clobber, Demand, State};
use crate::logic::{self, Atom, Base, Form, Heap, Object, Origin, Storage, Thing, Traits};
use crate::path::{Ending, Leaf, Stop};
use crate::results::{Block, BlockState, Cell, Content, Formula, Outcome, Place, Segment, Value};

pub fn outcome(printer: &Printer, leaf: &Leaf, requires: &Formula, required: &[Required]) -> Outcome {
    let (terms, state) = (printer.context.terms, &leaf.path.state);
    let result = match &leaf.ending {
        Ending::Returns(result) => *result,
        Ending::Stops(Stop::Aborts(place)) => return Outcome::Aborts(*place),
        Ending::Stops(_) => return Outcome::Stops,
        Ending::Fails(failure) => return Outcome::Fails(failure.fault.kind, failure.fault.place),
        Ending::GivenUp(given_up) => return Outcome::GivenUp(given_up.clone()),
    };
    let mut ensures = Formula::default();
    required.iter().for_each(|entry| afterwards(printer, state, entry, &mut ensures));
    let anchors = state.heap.iter().map(|(root, _)| root).filter(|&root| terms.is_rigid(root));
    let mut visible = state.heap.clone();
    let reached = state.reach(terms, anchors.chain(result.map(|result| result.base)));
    visible.retain(|root, _| reached.contains(&root) && !super::is_hidden(printer.context, root));
    add_heap(printer, &visible, None, &mut ensures);
    let opened: Vec<Value> = state
        .precondition
        .latest_first()
        .filter_map(|need| if let Demand::List { start, .. } = need.demand { Some(printer.term(start)) } else { None })
        .collect();
    ensures.segments.extend(requires.segments.iter().filter(|segment| !opened.contains(&segment.from)).cloned());
    for need in state.precondition.after(0) {
        if let Demand::Freeable(at, _) = need.demand
            && state.heap.object(at.root).is_some_and(|object| !object.is_live())
        {
            push_new(&mut ensures.blocks, Block { base: printer.term(at.address(terms)), state: BlockState::Freed });
        }
    }
    let result = result.map(|result| {
        printer.term(if terms.is_rigid(result.base) {
            result
        } else {
            state.known(printer.context).simplify_term(result)
        })
    });
    let is_named = |atom: &Atom| terms.is_rigid(terms.own(*atom)) || printer.names.borrow().contains(&Some(*atom));
    let is_address = |base: Base| state.heap.contains(base) || terms.traits(base).has(Traits::BLOCK);
    for fact in state.facts.iter().filter(|fact| !terms.is_rigid(fact.base) && !is_address(fact.base)) {
        if terms.variables(fact.base).iter().all(is_named) {
            printer.add_fact(&mut ensures.facts, fact);
        }
    }
    Outcome::Returns { ensures, result }
}

/// What has become of a range of the precondition.
fn afterwards(printer: &Printer, state: &State, entry: &Required, ensures: &mut Formula) {
    let (terms, known) = (printer.context.terms, state.known(printer.context));
    let untouched = state.untouched(printer.context, entry.at.root);
    let Some(object) = state.heap.object(entry.at.root).or(untouched.as_ref()).filter(|object| object.is_live()) else {
        return;
    };
    if object.doubt.is_some() {
        return ensures.cells.push(Cell { content: Content::Unknown, ..entry.cell.clone() });
    }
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
            address: printer.form(terms.add(entry.at.root.into(), cell.offset)),
            size: printer.form(cell.size),
            content: content_of(printer, cell.content),
            accessed_at: None,
        };
        return ensures.cells.extend(parts.into_iter().map(part));
    }
    let content = match object.cells().filter(|cell| cell.written).find(is_exact) {
        _ if object.text.is_some_and(|text| text.start == entry.at.offset && text.end.plus(1) == end) => {
            Content::String
        }
        Some(cell) => content_of(printer, cell.content),
        None if object.background != logic::Content::Entry || object.cells().filter(meets).any(|cell| cell.written) => {
            Content::Unknown
        }
        None => entry.cell.content.clone(),
    };
    ensures.cells.push(Cell { content, ..entry.cell.clone() });
}

fn content_of(printer: &Printer, content: logic::Content) -> Content {
    let origin = content
        .term()
        .and_then(|value| printer.context.terms.sole(value.base))
        .and_then(|atom| printer.context.terms.origin(atom));
    match content {
        _ if matches!(origin, Some(Origin::Unwritten(_))) => Content::Unwritten,
        logic::Content::Value(value) => Content::Value(printer.term(value)),
        logic::Content::Fill(byte) => Content::Repeated(printer.term(byte)),
        logic::Content::Unnamed(Origin::Unwritten(_)) => Content::Unwritten,
        _ => Content::Unknown,
    }
}

/// The blocks that the function made, and the lists.
fn add_heap(printer: &Printer, heap: &Heap, node: Option<Base>, formula: &mut Formula) {
    let terms = printer.context.terms;
    for (root, thing) in heap.iter() {
        match thing {
            Thing::Object(object)
                if object.is_given_text() || matches!(object.storage, Storage::Heap | Storage::Inner(_)) =>
            {
                add_object(printer, root, object, Some(root) == node, formula)
            }
            &Thing::Unexplored { region, end, previous, last } => {
                formula.segments.push(unexplored(
                    printer,
                    printer.form(root.into()),
                    region,
                    printer.term(end),
                    previous,
                    last,
                ));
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
                printer.aliases.borrow_mut().bind(variant.root, Form::from(terms.own(link)).plus(-target));
                add_heap(
                    printer,
                    if variants.len() == 1 { &variant.heap } else { &common },
                    Some(terms.own(variant.root)),
                    &mut node,
                );
                formula.segments.push(Segment {
                    from: printer.form(Form::from(root).plus(target)),
                    to: printer.term(segment.next),
                    back: segment.previous.zip(layout.back).map(|(previous, back)| {
                        (printer.term(previous), printer.form(Form::from(segment.last).plus(back.target)))
                    }),
                    minimum_length: segment.minimum_length.into(),
                    link_offset: (layout.forward.offset - target) as i64,
                    back_offset: layout.back.map(|back| (back.offset - target) as i64),
                    named_at: if let Storage::Inner(region) = sample.storage {
                        printer.field_place(region, layout.forward.offset, terms.pointer_bytes())
                    } else {
                        birthplace(sample)
                    },
                    node_address: printer.name(Some(link)),
                    node,
                });
            }
            _ => {}
        }
    }
}

fn add_object(printer: &Printer, root: Base, object: &Object, is_node: bool, formula: &mut Formula) {
    let (terms, base) = (printer.context.terms, printer.form(root.into()));
    let overwritten = object.doubt.map(|origin| Clobber { origin, is_sure: true }.applied_to(object));
    let object = overwritten.as_ref().unwrap_or(object);
    if object.storage == Storage::Heap || !object.is_live() {
        let live =
            || BlockState::Allocated { size: object.size.map(|size| printer.form(size)), at: birthplace(object) };
        formula.blocks.push(Block { base, state: if object.is_live() { live() } else { BlockState::Freed } });
    }
    let field = |offset: Form, size: Form| match object.storage {
        Storage::Inner(region) => printer.field_place(region, offset.constant, size.constant),
        _ => birthplace(object),
    };
    let mut add = |offset: Form, size: Form, content| {
        let address = printer.form(terms.add(root.into(), offset));
        formula.cells.push(Cell { address, size: printer.form(size), content, accessed_at: field(offset, size) });
    };
    if let (Some(size), true) = (object.size, object.cells().next().is_none() && !is_node && !object.is_given_text()) {
        return add(Form::ZERO, size, content_of(printer, object.background));
    }
    let text = object.text.filter(|text| text.start != text.end);
    text.into_iter().for_each(|text| add(text.start, terms.subtract(text.end, text.start).plus(1), Content::String));
    for cell in
        object.cells().filter(|cell| cell.content.term().is_some() || text.is_none() && object.floating.is_empty())
    {
        // What a loop may have written is only known to end with the block.
        let is_last = cell.content == logic::Content::ABSTRACT && object.fixed.last() == Some(cell);
        let open_size = object.size.filter(|size| is_last && size.value().is_none_or(|size| size < cell.end()));
        add(
            cell.offset,
            open_size.map_or(cell.size, |size| terms.subtract(size, cell.offset)),
            content_of(printer, cell.content),
        );
    }
}

/// A site that may say what type the block has.
fn birthplace(object: &Object) -> Option<Place> {
    object.named_at.or(object.born.as_ref().map(|born| born.1.first().place))
}
