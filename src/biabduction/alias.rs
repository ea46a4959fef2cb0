//! Branch conditions, and equalities of pointers: `alias-weak` and `alias-strong` (§7.1), where a test asks for them.

use smallvec::SmallVec;

use super::write::replace_fixed;
use super::{Context, Interrupt, Location, Need, Outcome, State};
use crate::logic::{
    Atom, Base, Cell, Fact, Form, Object, Origin, Range, Rewriter, Sign, Storage, Term, Terms, Thing, Traits,
};
use crate::results::PointerLoss;
use crate::solver::Answer;

/// What the heap says about an equation.
enum Equation {
    /// Nothing: it is a matter of numbers.
    Numeric,
    /// It relates two different blocks, or cells that are apart.
    Impossible,
    /// It holds if the variable is replaced by the term.
    Solvable(Atom, Term),
}

impl State {
    /// Like the fast layer's answer, but it also knows that blocks are apart.
    pub fn decide(&mut self, context: &Context, fact: Fact) -> Outcome<Answer> {
        let fact = self.known(context).simplify_fact(fact);
        Ok(match self.known(context).decide(fact) {
            Answer::Unknown if matches!(self.equation(context, fact)?, Equation::Impossible) => {
                if fact.inside {
                    Answer::No
                } else {
                    Answer::Yes
                }
            }
            answer => answer,
        })
    }

    /// If the value is made of the addresses of two live blocks, adds that those do not overlap.
    pub fn keep_blocks_apart(&mut self, context: &Context, value: Base) -> Outcome {
        let terms = context.terms;
        let mut roots = terms.variables(value).iter().filter(|&&atom| terms.intrinsic(atom) == terms.block_addresses());
        let (Some(&left), Some(&right), None) = (roots.next(), roots.next(), roots.next()) else { return Ok(()) };
        let extent = |atom| {
            let object =
                self.heap.object(terms.own(atom)).cloned().or_else(|| self.untouched(context, terms.own(atom)))?;
            let size = self.known(context).range(object.size.filter(|_| object.is_live())?).low;
            Some((size.max(0), context.is_constant(object.storage)))
        };
        match extent(left).zip(extent(right)) {
            // A linker may let constants share their bytes.
            None | Some(((_, true), (_, true)) | ((0, _), _) | (_, (0, _))) => Ok(()),
            Some(((left_size, _), (right_size, _))) => {
                let distance = terms.subtract(terms.own(left).into(), terms.own(right).into());
                self.add_fact(context, terms.within(distance, Range::new(1 - left_size, right_size - 1)).negated())
            }
        }
    }

    /// The contract of `assume`. Over entry values the fact becomes a guard: the paper's assume-as-assert (§6.3).
    pub fn suppose(&mut self, context: &Context, fact: Fact) -> Outcome {
        let fact = self.known(context).simplify_fact(fact);
        match self.decide(context, fact)? {
            Answer::Yes => Ok(()),
            Answer::No => Err(Interrupt::Infeasible),
            Answer::Unknown => {
                self.precondition.push(Need::guard(fact));
                self.establish(context, fact)
            }
        }
    }

    /// Adds a fact that is open. An equality of pointers is solved by substitution.
    pub(super) fn establish(&mut self, context: &Context, fact: Fact) -> Outcome {
        match if fact.inside { self.equation(context, fact)? } else { Equation::Numeric } {
            Equation::Solvable(atom, value) => self.substitute(context, atom, value),
            _ => self.add_fact(context, fact),
        }
    }

    fn equation(&mut self, context: &Context, fact: Fact) -> Outcome<Equation> {
        let terms = context.terms;
        let Some(zero) = fact.equation() else { return Ok(Equation::Numeric) };
        let variables = terms.variables(zero.base);
        if !variables.iter().any(|&atom| terms.is_pointer(atom)) {
            return Ok(Equation::Numeric);
        }
        let mut roots = variables.iter().map(|&atom| terms.own(atom));
        let is_unexplored = |&root: &Base| match self.heap.get(root) {
            Some(thing) => matches!(thing, Thing::Unexplored { .. }),
            None => self.list_ending_at(root).is_some(),
        };
        if let Some(root) = roots.find(is_unexplored) {
            return Err(Interrupt::Unfold(root));
        }
        // Between values of pointer width, being equal as integers and modulo 2^width are the same.
        let difference = terms.term(zero, terms.pointer_bits);
        if self.known(context).range(zero).divided(1 << terms.pointer_bits).single().is_none() {
            return Ok(Equation::Numeric);
        }
        let parts = terms.parts(difference.base);
        let pointers: SmallVec<[(Atom, i128); 2]> =
            parts.iter().filter(|part| terms.is_pointer(part.0)).copied().collect();
        if let [(left, sign @ (1 | -1)), (right, other)] = *pointers
            && sign == -other
            && self.are_apart(
                context,
                left,
                right,
                (parts.len() == 2).then_some(-sign * i128::from(difference.constant)),
            )?
        {
            return Ok(Equation::Impossible);
        }
        if pointers.len() < 2 {
            return Ok(Equation::Numeric);
        }
        // The youngest goes, so that what is left was known earlier.
        let solutions = pointers.iter().rev().filter(|part| part.1.abs() == 1).filter_map(|&(atom, sign)| {
            let value = terms.term(terms.combine(terms.own(atom).into(), -sign, difference.form()), terms.pointer_bits);
            self.may_replace(terms, atom, value).then_some(Equation::Solvable(atom, value))
        });
        Ok(solutions.into_iter().next().unwrap_or(Equation::Numeric))
    }

    fn may_replace(&self, terms: &Terms, atom: Atom, value: Term) -> bool {
        let own = self.heap.get(terms.own(atom));
        let is_node = |thing: &Thing| thing.object().is_none_or(|object| matches!(object.storage, Storage::Inner(_)));
        let into_node = self.heap.get(value.base).is_some_and(is_node);
        let movable = own.is_none() || (terms.sole(value.base).is_some() && !into_node);
        !terms.variables(value.base).contains(&atom)
            && movable
            && !own.is_some_and(is_node)
            && match terms.origin(atom) {
                Some(Origin::Parameter(_) | Origin::Entry) => terms.is_rigid(value.base) || into_node,
                Some(Origin::Assumed(_)) => own.is_none() && !terms.traits(value.base).has(Traits::ABSTRACT),
                _ => false,
            }
    }

    /// Whether `left == right + distance` is ruled out by what the two point at.
    fn are_apart(&mut self, context: &Context, left: Atom, right: Atom, distance: Option<i128>) -> Outcome<bool> {
        let terms = context.terms;
        let (left_root, right_root) = (terms.own(left), terms.own(right));
        for (one, other) in [(left_root, right_root), (right_root, left_root)] {
            match self.heap.get(one) {
                Some(Thing::Segment(segment)) if segment.last == other => {
                    return if segment.minimum_length > 1 { Ok(true) } else { Err(Interrupt::Unfold(one)) };
                }
                Some(Thing::Segment(_) | Thing::Last(_)) if !terms.traits(one).has(Traits::BLOCK) => {
                    return Err(Interrupt::Unfold(one));
                }
                _ => {}
            }
        }
        let is_hidden = |root| self.heap.object(root).is_some_and(|object| !object.escaped);
        let differs = |(one, root), other| match (terms.origin(one), terms.origin(other)) {
            (Some(Origin::Block), Some(Origin::Assumed(_))) => is_hidden(root),
            (Some(Origin::Block), Some(Origin::Abstract | Origin::Unwritten(_))) => false,
            (Some(Origin::Block), Some(other)) if other.is_free() => false,
            (Some(Origin::Block), _) => true,
            (Some(Origin::Symbol(one)), Some(Origin::Symbol(other))) => {
                !context.globals.may_be_absent(one) || !context.globals.may_be_absent(other)
            }
            _ => false,
        };
        if differs((left, left_root), right) || differs((right, right_root), left) {
            return Ok(true);
        }
        let Some(distance) = distance else { return Ok(false) };
        // A node of the precondition's list is apart from every other cell, its link in particular.
        for (node, other, shift) in [(left_root, right_root, distance), (right_root, left_root, -distance)] {
            let Some(Storage::Inner(region)) = self.heap.object(node).map(|object| object.storage) else { continue };
            let Some(link) = self.precondition.list(region).map(|list| list.link) else { continue };
            match self.heap.object(other).map(|object| (object.is_live(), object.storage)) {
                Some((true, Storage::Entry | Storage::Global(_) | Storage::Inner(_))) => {
                    let at = Location { root: other, offset: Form::of(link + shift) };
                    self.read(context, at, terms.pointer_bytes())?;
                    return Ok(true);
                }
                Some((false, Storage::Entry | Storage::Inner(_))) => return Ok(true),
                _ => {}
            }
        }
        Ok(false)
    }

    /// An entry value as this path knows it, when it is first met.
    pub fn introduce(&mut self, context: &Context, atom: Atom, value: Term) -> Term {
        let terms = context.terms;
        let solution = |list: &[(Atom, Form)]| list.iter().find(|entry| entry.0 == atom).map(|entry| entry.1);
        if let Some(form) = solution(&self.solved) {
            return terms.term(form, value.bits);
        }
        if let Some(form) = solution(&context.hypothesis.aliases) {
            let other = self.as_solved(terms, terms.term(form, value.bits));
            self.precondition.push(Need::guard(self.known(context).equal(value, other)));
            self.note_solved(atom, terms.reading(other, Sign::Unsigned));
            return other;
        }
        self.open_guessed(context, atom);
        value
    }

    pub fn as_solved(&self, terms: &Terms, term: Term) -> Term {
        let mut rewriter = Rewriter::within(terms);
        self.solved.iter().for_each(|&(atom, form)| rewriter.bind(atom, form));
        rewriter.term(term)
    }

    fn note_solved(&mut self, atom: Atom, form: Form) {
        let index = self.solved.partition_point(|entry| entry.0 < atom);
        self.solved.insert(index, (atom, form));
    }

    /// Replaces a variable everywhere. Objects whose roots become equal are merged.
    pub fn substitute(&mut self, context: &Context, atom: Atom, value: Term) -> Outcome {
        let terms = context.terms;
        let form = self.known(context).reading(value, Sign::of(terms.intrinsic(atom)));
        let mut rewriter = Rewriter::within(terms);
        rewriter.bind(atom, form);
        self.replaced.push((atom, form));
        let mut moved = Vec::new();
        self.heap.retain(|root, thing| {
            let moves = rewriter.touches(root);
            moved.extend(thing.object().filter(|_| moves).map(|object| (root, object.clone())));
            !moves
        });
        self.heap = self.heap.rewritten(terms, &mut rewriter);
        self.stack.iter_mut().for_each(|entry| entry.1 = rewriter.term(entry.1));
        self.solved.iter_mut().for_each(|entry| entry.1 = rewriter.form(entry.1));
        if terms.is_rigid(terms.own(atom)) {
            self.note_solved(atom, form);
        }
        if let Some(by) = self.outside.clobberer(terms.own(atom)).filter(|_| value.value().is_none()) {
            let is_unaware = |object: &Object| {
                object.background == crate::logic::Content::Entry && (by.is_sure || object.doubt.is_none())
            };
            if self.heap.object(value.base).is_some_and(is_unaware) {
                return Err(Interrupt::Coincide(atom, form));
            }
            self.outside.clobber(value.base, by);
        }
        let changed: Vec<Fact> = self.facts.iter().filter(|fact| rewriter.touches(fact.base)).collect();
        self.facts.retain(|base| !rewriter.touches(base));
        changed.into_iter().try_for_each(|fact| self.add_fact(context, rewriter.fact(fact)))?;
        let mut equal = Vec::new();
        for (root, object) in moved {
            let address = rewriter.term(terms.pointer(root));
            if !self.merge(context, object.rewritten(&mut rewriter), address, &mut equal)? {
                return Err(Interrupt::Coincide(atom, form));
            }
        }
        for (left, right) in equal {
            let (left, right) = (self.as_solved(terms, left), self.as_solved(terms, right));
            self.suppose(context, self.known(context).equal(left, right))?;
        }
        Ok(())
    }

    /// Moves an object to `address`. Cells that meet must both be as on entry; their values go to `equal`.
    fn merge(
        &mut self,
        context: &Context,
        object: Object,
        address: Term,
        equal: &mut Vec<(Term, Term)>,
    ) -> Outcome<bool> {
        let terms = context.terms;
        if address.value().is_some() {
            return if object.is_live() { Err(Interrupt::Infeasible) } else { Ok(true) };
        }
        let root: Base = self.root_of(terms, address.base).ok_or(PointerLoss::Merged)?;
        let shift = terms.subtract(address.form(), root.into());
        let is_new = !self.heap.contains(root);
        self.add_object(context, root)?;
        let target = self.object_mut(root);
        target.doubt = target.doubt.or(object.doubt);
        if is_new && target.is_open() {
            (target.status, target.died, target.background) = (object.status, object.died.clone(), object.background);
        }
        let changes = |object: &Object| object.cells().any(|cell| cell.written);
        let is_vague = !object.floating.is_empty() || !target.floating.is_empty() || shift.value().is_none();
        if !is_new && (!object.is_live() || !target.is_live() || is_vague && (changes(&object) || changes(target)))
            || target.is_live() && target.background != object.background
            || target.status != object.status
        {
            return Ok(false);
        }
        for cell in object.cells().map(|cell| Cell { offset: terms.add(cell.offset, shift), ..*cell }) {
            if !cell.is_fixed() {
                target.floating.push(cell);
                continue;
            }
            if target.size.and_then(Form::value).is_some_and(|size| cell.start() < 0 || cell.end() > size) {
                return Ok(false);
            }
            match &target.fixed[target.overlapping(cell.start(), cell.end())] {
                [] => replace_fixed(terms, target, cell),
                met if cell.written || met.iter().any(|other| other.written) => return Ok(false),
                [other] if (other.offset, other.size) == (cell.offset, cell.size) => {
                    equal.extend(cell.content.term().zip(other.content.term()));
                }
                _ => {}
            }
        }
        Ok(true)
    }
}
