//! Substitution, and the move of terms from one arena to another.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{Atom, Base, Fact, Form, Node, Parts, Sign, Term, Terms, Variable};
use crate::limits;

/// An arena that can cross threads and be stored.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Frozen {
    atoms: Vec<(Node, bool)>,
    bases: Vec<Box<[(Atom, i128)]>>,
}

impl Frozen {
    pub fn of(terms: &Terms) -> Self {
        Self {
            atoms: (0..terms.atom_count()).map(|id| (terms.node(Atom(id)), terms.is_pointer(Atom(id)))).collect(),
            bases: (0..terms.base_count()).map(|id| terms.parts(Base(id)).into()).collect(),
        }
    }

    pub fn node(&self, atom: Atom) -> Node {
        self.atoms[atom.0 as usize].0
    }

    pub fn origins(&self) -> impl Iterator<Item = super::Origin> {
        self.atoms
            .iter()
            .filter_map(|atom| if let Node::Variable(variable) = atom.0 { Some(variable.origin) } else { None })
    }

    pub fn is_pointer(&self, atom: Atom) -> bool {
        self.atoms[atom.0 as usize].1
    }

    pub fn parts(&self, base: Base) -> &[(Atom, i128)] {
        &self.bases[base.0 as usize]
    }
}

#[derive(Clone, Copy)]
enum Source<'a> {
    /// The target itself. Variables without a binding stay.
    Same,
    Live(&'a Terms),
    Frozen(&'a Frozen),
}

/// Rebuilds terms with variables replaced. From another arena, a variable without a binding becomes a new one.
#[derive(Clone)]
pub struct Rewriter<'a> {
    source: Source<'a>,
    target: &'a Terms,
    bindings: FxHashMap<Atom, Form>,
}

impl<'a> Rewriter<'a> {
    pub fn within(terms: &'a Terms) -> Self {
        Self { source: Source::Same, target: terms, bindings: FxHashMap::default() }
    }

    pub fn exporting(source: &'a Terms, target: &'a Terms) -> Self {
        Self { source: Source::Live(source), ..Self::within(target) }
    }

    pub fn importing(source: &'a Frozen, target: &'a Terms) -> Self {
        Self { source: Source::Frozen(source), ..Self::within(target) }
    }

    pub fn target(&self) -> &'a Terms {
        self.target
    }

    /// The form must lie in the variable's intrinsic range.
    pub fn bind(&mut self, variable: Atom, form: Form) {
        self.bindings.insert(variable, form);
    }

    pub fn binding(&self, variable: Atom) -> Option<Form> {
        self.bindings.get(&variable).copied()
    }

    /// The variable that a base of the source consists of.
    pub fn sole(&self, base: Base) -> Option<Atom> {
        if let [(atom, 1)] = *self.parts(base) { Some(atom) } else { None }
    }

    pub fn is_bound(&self, base: Base) -> bool {
        self.sole(base).is_some_and(|atom| self.bindings.contains_key(&atom))
    }

    fn parts(&self, base: Base) -> &'a [(Atom, i128)] {
        match self.source {
            Source::Same => self.target.parts(base),
            Source::Live(terms) => terms.parts(base),
            Source::Frozen(frozen) => frozen.parts(base),
        }
    }

    /// Whether a base of the source is the address of a global.
    pub fn is_symbol(&self, base: Base) -> bool {
        self.sole(base).is_some_and(|atom| {
            matches!(self.node(atom), Node::Variable(Variable { origin: super::Origin::Symbol(_), .. }))
        })
    }

    /// Whether a variable of the source comes from one of its regions.
    pub fn is_inner_atom(&self, atom: Atom) -> bool {
        matches!(self.node(atom), Node::Variable(Variable { origin: super::Origin::Inner(_), .. }))
    }

    /// What the variables are bound to, in no order.
    pub fn images(&self) -> impl Iterator<Item = Form> {
        self.bindings.values().copied()
    }

    /// Applies a substitution in the target to what the variables are bound to.
    pub fn follow(&mut self, substitution: &mut Rewriter) {
        let mut variables: Vec<Atom> = self.bindings.keys().copied().collect();
        variables.sort_unstable();
        for variable in variables {
            self.bind(variable, substitution.form(self.bindings[&variable]));
        }
    }

    /// Binds the variable to the term, read as the variable is.
    pub fn bind_term(&mut self, variable: Atom, term: Term) {
        let Node::Variable(Variable { range, .. }) = self.node(variable) else { return };
        self.bind(variable, self.target.reading(term, Sign::of(range)));
    }

    /// Whether rewriting may change the base.
    pub fn touches(&self, base: Base) -> bool {
        match self.source {
            Source::Same => self.target.variables(base).iter().any(|variable| self.bindings.contains_key(variable)),
            _ => base != Base::EMPTY,
        }
    }

    pub fn form(&mut self, form: Form) -> Form {
        if !self.touches(form.base) {
            return form;
        }
        let original = self.parts(form.base);
        if let [(atom, 1)] = *original {
            return self.atom(atom).plus(form.constant);
        }
        let (mut parts, mut constant) = (Parts::new(), form.constant);
        for &(atom, times) in original {
            let image = self.atom(atom);
            parts.extend(self.target.parts(image.base).iter().map(|&(atom, inner)| (atom, inner.wrapping_mul(times))));
            constant = constant.wrapping_add(image.constant.wrapping_mul(times));
        }
        self.target.sum(parts, constant)
    }

    pub fn term(&mut self, term: Term) -> Term {
        if self.touches(term.base) { self.target.term(self.form(term.form()), term.bits) } else { term }
    }

    pub fn fact(&mut self, fact: Fact) -> Fact {
        if !self.touches(fact.base) {
            return fact;
        }
        self.target.within(self.form(fact.base.into()), fact.range).if_true(fact.inside)
    }

    /// The base of an object's address.
    pub fn root(&mut self, root: Base) -> Base {
        self.form(root.into()).base
    }

    fn node(&self, atom: Atom) -> Node {
        match self.source {
            Source::Same => self.target.node(atom),
            Source::Live(terms) => terms.node(atom),
            Source::Frozen(frozen) => frozen.node(atom),
        }
    }

    pub fn atom(&mut self, atom: Atom) -> Form {
        if let Some(form) = self.binding(atom) {
            return form;
        }
        let (target, node) = (self.target, self.node(atom));
        let image = self.rebuilt(atom, node);
        if matches!(self.source, Source::Frozen(_)) && target.weight(image.base) > limits::HEAVIEST_IMPORT {
            let range = target.intrinsic_range(image);
            let unknown = target.variable(Variable { origin: super::Origin::Abstract, range, alignment: 0 });
            self.bind(atom, target.own(unknown).into());
            return target.own(unknown).into();
        }
        image
    }

    fn rebuilt(&mut self, atom: Atom, node: Node) -> Form {
        let target = self.target;
        match node {
            Node::Variable(variable) => self.unbound(atom, variable),
            Node::Bits { of, shift } => target.extract(self.term(of), shift, of.bits - shift),
            Node::Unary(operator, of) => target.reading(target.unary(operator, self.term(of)), Sign::Unsigned),
            Node::Binary(operator, left, right) => match (self.term(left), self.term(right)) {
                same if matches!(self.source, Source::Same) && same == (left, right) => target.own(atom).into(),
                (left, right) => target.reading(target.binary(operator, left, right), Sign::Unsigned),
            },
            Node::Test(fact) => target.test(self.fact(fact)),
        }
    }

    fn forgotten(&mut self, atom: Atom, variable: Variable) -> Form {
        let form =
            self.target.own(self.target.variable(Variable { origin: super::Origin::Abstract, ..variable })).into();
        self.bind(atom, form);
        form
    }

    fn unbound(&mut self, atom: Atom, variable: Variable) -> Form {
        let is_pointer = match self.source {
            Source::Same => return self.target.own(atom).into(),
            Source::Live(terms) => terms.is_pointer(atom),
            Source::Frozen(frozen) => frozen.is_pointer(atom),
        };
        let image = match variable.origin {
            super::Origin::Symbol(_) => self.target.intern(Node::Variable(variable), variable.range),
            // Regions belong to one analysis.
            super::Origin::Inner(_) if matches!(self.source, Source::Frozen(_)) => {
                return self.forgotten(atom, variable);
            }
            _ => self.target.variable(variable),
        };
        if is_pointer {
            self.target.mark_pointer(image);
        }
        let form = self.target.own(image).into();
        self.bind(atom, form);
        form
    }
}
