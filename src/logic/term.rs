//! Atoms, forms and terms, interned in an arena. Each analysis has its own, so ids never depend on other workers.

use std::cell::{Cell, RefCell};

use elsa::FrozenVec;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::facts::Version;
use super::{Fact, Origin, Range, Traits};
use crate::ir::{BinaryOperator, UnaryOperator};

/// An integer that is not a sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Atom(pub(super) u32);

/// A sum of multiples of atoms: the symbolic part of a form or a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Base(pub(super) u32);

/// An integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Form {
    pub base: Base,
    pub constant: i128,
}

/// A form modulo 2^bits. Its coefficients and its constant are reduced, so equal sums are equal terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Term {
    pub base: Base,
    pub bits: u8,
    pub constant: i64,
}

/// How a term is read as an integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    Unsigned,
    Signed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Variable {
    pub origin: Origin,
    pub range: Range,
    /// How many low bits are 0.
    pub alignment: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Node {
    Variable(Variable),
    /// The unsigned value of `of`, shifted right. With no shift this is `low(t, k)`.
    Bits {
        of: Term,
        shift: u8,
    },
    /// The unsigned value of the result.
    Binary(BinaryOperator, Term, Term),
    Unary(UnaryOperator, Term),
    /// 1 if the fact holds, else 0.
    Test(Fact),
}

pub type Parts = SmallVec<[(Atom, i128); 4]>;

struct AtomData {
    node: Node,
    range: Range,
    /// The base that is just this atom.
    own: Base,
    is_pointer: Cell<bool>,
    /// The range that was last worked out for it, and under which facts.
    last_range: Cell<Option<(Version, Range)>>,
}

struct BaseData {
    parts: Parts,
    variables: SmallVec<[Atom; 4]>,
    traits: Traits,
    /// The number of atoms in the tree.
    weight: u32,
}

pub struct Terms {
    pub pointer_bits: u8,
    atoms: FrozenVec<Box<AtomData>>,
    bases: FrozenVec<Box<BaseData>>,
    atom_ids: RefCell<FxHashMap<Node, Atom>>,
    base_ids: RefCell<FxHashMap<Parts, Base>>,
    /// How many facts were put to the fast layer.
    pub questions: Cell<u64>,
    /// How many ranges of compound atoms and combinations of relations it worked out.
    pub work: Cell<u64>,
}

impl Base {
    pub const EMPTY: Self = Self(0);
}

impl Form {
    pub const ZERO: Self = Self::of(0);

    pub const fn of(constant: i128) -> Self {
        Self { base: Base::EMPTY, constant }
    }

    pub fn value(self) -> Option<i128> {
        (self.base == Base::EMPTY).then_some(self.constant)
    }

    pub fn plus(self, constant: i128) -> Self {
        Self { base: self.base, constant: self.constant + constant }
    }
}

impl From<Base> for Form {
    fn from(base: Base) -> Self {
        Self { base, constant: 0 }
    }
}

/// The low `bits` bits of `value`, in two's complement.
pub(super) fn reduce(value: i128, bits: u8) -> i128 {
    value << (128 - bits) >> (128 - bits)
}

impl Term {
    pub fn of(value: i128, bits: u8) -> Self {
        Self { base: Base::EMPTY, bits, constant: reduce(value, bits) as i64 }
    }

    /// The unsigned value of a constant.
    pub fn value(self) -> Option<u64> {
        (self.base == Base::EMPTY).then(|| (i128::from(self.constant) & Range::unsigned(self.bits).high) as u64)
    }

    pub fn plus(self, constant: i128) -> Self {
        Self { constant: reduce(i128::from(self.constant) + constant, self.bits) as i64, ..self }
    }

    /// Some integer that is congruent to the term.
    pub fn form(self) -> Form {
        Form { base: self.base, constant: self.constant.into() }
    }

    pub fn bytes(self) -> i128 {
        i128::from(self.bits / 8)
    }
}

impl Sign {
    pub fn range(self, bits: u8) -> Range {
        match self {
            Self::Unsigned => Range::unsigned(bits),
            Self::Signed => Range::signed(bits),
        }
    }

    /// The reading under which the values of `range` are themselves.
    pub fn of(range: Range) -> Self {
        if range.low < 0 { Self::Signed } else { Self::Unsigned }
    }
}

impl Terms {
    /// Of an address in a process on x86-64.
    pub const ADDRESS_BITS: u8 = 47;

    pub fn new(pointer_bits: u8) -> Self {
        let terms = Self {
            pointer_bits,
            atoms: FrozenVec::new(),
            bases: FrozenVec::new(),
            atom_ids: RefCell::default(),
            base_ids: RefCell::default(),
            questions: Cell::new(0),
            work: Cell::new(0),
        };
        terms.push_base(Parts::new(), SmallVec::new(), Traits::default(), 0);
        terms
    }

    pub fn pointer_bytes(&self) -> i128 {
        i128::from(self.pointer_bits / 8)
    }

    /// Where blocks may start. It leaves room for any block to end, and for small offsets, without wrapping.
    pub fn addresses(&self) -> Range {
        Range::new(4096, (1 << (self.pointer_bits - 1)) - 4096)
    }

    /// Where the program's own blocks and globals start. Code may put a tag in the bits above.
    pub fn block_addresses(&self) -> Range {
        self.addresses().meet(Range::at_most((1 << Self::ADDRESS_BITS) - 4096))
    }

    /// The largest size of a block.
    pub fn largest_size(&self) -> i128 {
        self.addresses().high.min(1 << 56)
    }

    pub fn variable(&self, variable: Variable) -> Atom {
        let atom = self.push_atom(Node::Variable(variable), variable.range);
        if variable.range == self.addresses() || variable.range == self.block_addresses() {
            self.mark_pointer(atom);
        }
        atom
    }

    /// A new variable for any value of the width. It is read as C's commonest type of that width is.
    pub fn any(&self, origin: Origin, bits: u8) -> Atom {
        let range = if bits == 32 && self.pointer_bits != 32 { Range::signed(bits) } else { Range::unsigned(bits) };
        self.variable(Variable { origin, range, alignment: 0 })
    }

    pub fn fresh(&self, origin: Origin, bits: u8) -> Term {
        self.atom_term(self.any(origin, bits), bits)
    }

    /// A new variable like `atom`.
    pub fn twin(&self, atom: Atom) -> Atom {
        let twin = self.push_atom(self.node(atom), self.intrinsic(atom));
        self.atoms[twin.0 as usize].is_pointer.set(self.is_pointer(atom));
        twin
    }

    /// The one atom for `node`. For a variable, that only suits an origin that names it.
    pub fn intern(&self, node: Node, range: Range) -> Atom {
        if let Some(atom) = self.existing(node) {
            return atom;
        }
        let atom = match node {
            Node::Variable(variable) => self.variable(variable),
            _ => self.push_atom(node, range),
        };
        self.atom_ids.borrow_mut().insert(node, atom);
        atom
    }

    pub fn existing(&self, node: Node) -> Option<Atom> {
        self.atom_ids.borrow().get(&node).copied()
    }

    pub fn count_question(&self) {
        self.questions.set(self.questions.get() + 1);
    }

    pub fn node(&self, atom: Atom) -> Node {
        self.atoms[atom.0 as usize].node
    }

    pub fn origin(&self, atom: Atom) -> Option<Origin> {
        match &self.atoms[atom.0 as usize].node {
            Node::Variable(variable) => Some(variable.origin),
            _ => None,
        }
    }

    /// The values that the atom can have, whatever the path.
    pub fn intrinsic(&self, atom: Atom) -> Range {
        self.atoms[atom.0 as usize].range
    }

    /// The atom's range under facts of this version. `work_out` is asked only if that is not at hand.
    pub fn range_under(&self, atom: Atom, version: Version, work_out: impl FnOnce() -> Range) -> Range {
        let last = &self.atoms[atom.0 as usize].last_range;
        match last.get() {
            Some((own, range)) if own == version => range,
            _ => {
                let range = work_out();
                last.set(Some((version, range)));
                range
            }
        }
    }

    pub fn alignment(&self, atom: Atom) -> u8 {
        match &self.atoms[atom.0 as usize].node {
            Node::Variable(variable) => variable.alignment,
            _ => 0,
        }
    }

    /// Whether some path uses the variable as a pointer. That decides which part of a sum is taken for its root, and
    /// no proof rests on the choice: the other parts are bounded, or else callers check that they are offsets.
    pub fn is_pointer(&self, atom: Atom) -> bool {
        self.atoms[atom.0 as usize].is_pointer.get()
    }

    /// Whether it has enough values to be an address.
    pub fn is_wide(&self, atom: Atom) -> bool {
        let range = self.intrinsic(atom);
        (range.high - range.low) >> (self.pointer_bits - 2) != 0
    }

    /// Marks the variable that a value consists of, if it is wide enough to be an address.
    pub fn use_as_pointer(&self, value: Term) {
        if let Some(atom) = self.sole(value.base)
            && value.bits == self.pointer_bits
            && self.is_wide(atom)
        {
            self.mark_pointer(atom);
        }
    }

    pub fn mark_pointer(&self, atom: Atom) {
        self.atoms[atom.0 as usize].is_pointer.set(true);
    }

    /// Sorted by atom.
    pub fn parts(&self, base: Base) -> &[(Atom, i128)] {
        &self.bases[base.0 as usize].parts
    }

    /// The variables at any depth, sorted.
    pub fn variables(&self, base: Base) -> &[Atom] {
        &self.bases[base.0 as usize].variables
    }

    pub fn traits(&self, base: Base) -> Traits {
        self.bases[base.0 as usize].traits
    }

    pub fn weight(&self, base: Base) -> u32 {
        self.bases[base.0 as usize].weight
    }

    /// Whether the value is fixed on entry, so that a precondition can speak of it.
    pub fn is_rigid(&self, base: Base) -> bool {
        !self.traits(base).has(Traits::LOCAL)
    }

    pub fn own(&self, atom: Atom) -> Base {
        self.atoms[atom.0 as usize].own
    }

    /// The atom that the base consists of, with coefficient 1.
    pub fn sole(&self, base: Base) -> Option<Atom> {
        match *self.parts(base) {
            [(atom, 1)] => Some(atom),
            _ => None,
        }
    }

    pub fn atom_term(&self, atom: Atom, bits: u8) -> Term {
        self.term(self.own(atom).into(), bits)
    }

    /// `base` as a value of pointer width.
    pub fn pointer(&self, base: Base) -> Term {
        self.term(base.into(), self.pointer_bits)
    }

    /// The form with these parts, which may be unsorted and repeat atoms.
    pub fn sum(&self, mut parts: Parts, constant: i128) -> Form {
        collect(&mut parts);
        Form { base: self.base(parts), constant }
    }

    /// `left + factor * right`.
    pub fn combine(&self, left: Form, factor: i128, right: Form) -> Form {
        let constant = left.constant.wrapping_add(factor.wrapping_mul(right.constant));
        if right.base == Base::EMPTY {
            return Form { base: left.base, constant };
        }
        if factor == 1 && left.base == Base::EMPTY {
            return Form { base: right.base, constant };
        }
        if factor == -1 && left.base == right.base {
            return Form::of(constant);
        }
        let mut parts = Parts::from_slice(self.parts(left.base));
        parts.extend(self.parts(right.base).iter().map(|&(atom, times)| (atom, times.wrapping_mul(factor))));
        self.sum(parts, constant)
    }

    pub fn add(&self, left: Form, right: Form) -> Form {
        self.combine(left, 1, right)
    }

    pub fn subtract(&self, left: Form, right: Form) -> Form {
        self.combine(left, -1, right)
    }

    /// The values that a form can have, whatever the path.
    pub fn intrinsic_range(&self, form: Form) -> Range {
        let add = |sum: Range, &(atom, times): &(Atom, i128)| sum.plus(self.intrinsic(atom).times(times));
        self.parts(form.base).iter().fold(Range::point(form.constant), add)
    }

    pub(super) fn base(&self, parts: Parts) -> Base {
        match *parts {
            [] => return Base::EMPTY,
            [(atom, 1)] => return self.own(atom),
            _ => {}
        }
        if let Some(&base) = self.base_ids.borrow().get(&parts) {
            return base;
        }
        let (variables, traits, weight) = self.gather(parts.iter().map(|&(atom, _)| self.own(atom)));
        let base = self.push_base(parts.clone(), variables, traits, weight);
        self.base_ids.borrow_mut().insert(parts, base);
        base
    }

    /// How many sums the arena holds.
    pub fn size(&self) -> usize {
        self.bases.len()
    }

    pub(super) fn atom_count(&self) -> u32 {
        self.atoms.len() as u32
    }

    pub(super) fn base_count(&self) -> u32 {
        self.bases.len() as u32
    }

    fn gather(&self, bases: impl Iterator<Item = Base>) -> (SmallVec<[Atom; 4]>, Traits, u32) {
        let (mut variables, mut traits, mut weight) = (SmallVec::<[Atom; 4]>::new(), Traits::default(), 0u32);
        for base in bases {
            variables.extend_from_slice(self.variables(base));
            traits = traits.or(self.traits(base));
            weight = weight.saturating_add(self.weight(base));
        }
        variables.sort_unstable();
        variables.dedup();
        (variables, traits, weight)
    }

    fn push_atom(&self, node: Node, range: Range) -> Atom {
        let atom = Atom(self.atom_count());
        let compound = |bases: &[Base]| {
            let (variables, traits, weight) = self.gather(bases.iter().copied());
            (variables, traits.or(Traits::COMPOUND), weight.saturating_add(1))
        };
        let (variables, traits, weight) = match node {
            Node::Variable(variable) => (SmallVec::from_slice(&[atom]), Traits::of(variable.origin), 1),
            Node::Bits { of, .. } | Node::Unary(_, of) => compound(&[of.base]),
            Node::Binary(_, left, right) => compound(&[left.base, right.base]),
            Node::Test(fact) => compound(&[fact.base]),
        };
        let own = self.push_base(Parts::from_slice(&[(atom, 1)]), variables, traits, weight);
        self.atoms.push(Box::new(AtomData {
            node,
            range,
            own,
            is_pointer: Cell::new(false),
            last_range: Cell::new(None),
        }));
        atom
    }

    fn push_base(&self, parts: Parts, variables: SmallVec<[Atom; 4]>, traits: Traits, weight: u32) -> Base {
        self.bases.push(Box::new(BaseData { parts, variables, traits, weight }));
        Base(self.base_count() - 1)
    }
}

/// Sorts the parts, adds up those of one atom, and drops zeros.
pub fn collect(parts: &mut Parts) {
    parts.sort_unstable_by_key(|part| part.0);
    parts.dedup_by(|next, kept| {
        let same = next.0 == kept.0;
        if same {
            kept.1 = kept.1.wrapping_add(next.1);
        }
        same
    });
    parts.retain(|part| part.1 != 0);
}
