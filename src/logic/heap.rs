//! Symbolic heaps. Cells are indexed by the symbolic part of their address, the *root*, and sorted by offset.
//!
//! Separation is per field: two roots of the precondition may lie in one block, as long as their cells are apart.

use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::{Atom, Base, Fact, Form, Origin, RegionId, Rewriter, Term, Terms, Trail};
use crate::ir::{RecordId, SymbolId};
use crate::results::Place;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Content {
    /// The paper's `e ↦ v`.
    Value(Term),
    /// The paper's `e ↦ k[n]`.
    Fill(Term),
    /// The paper's `e ↦ ⊤[n]`. Reading it makes a variable of this origin.
    Unnamed(Origin),
    /// What the caller left there, not yet in the precondition.
    Entry,
    /// The same bytes of the global's initializer.
    Initial(SymbolId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Cell {
    pub offset: Form,
    pub size: Form,
    pub content: Content,
    /// Whether the function changed it, rather than just looked.
    pub written: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Storage {
    Heap,
    Stack,
    Global(SymbolId),
    /// One of several string constants.
    Literal,
    /// A string of `argv` or of the environment. Two of them may be one.
    Argument,
    /// Memory of the caller's, whose block is not known.
    Entry,
    /// The same, inside a list of the precondition.
    Inner(RegionId),
    /// Memory behind a pointer from code without a body.
    Assumed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Status {
    Live,
    /// Freed, or out of scope. The root of an open object may also be null: `free` does not tell.
    Dead,
    /// Dead, but only because of a test that a callee made on entry values.
    LatentlyDead,
}

/// A set of allocators, one bit each. A block may be released by a function whose set meets its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Family(pub u32);

impl Family {
    pub const ANY: Self = Self(u32::MAX);
    pub const MALLOC: Self = Self(1);

    /// Whether it is that of a handle that works on memory of the program's: `FAMILY_BORROWS` in the models.
    pub fn borrows(self) -> bool {
        self != Self::ANY && self.meets(Self(1 << 30))
    }

    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

/// A C string: the bytes from `start` to `end` are not 0, and the one at `end` is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Text {
    pub start: Form,
    pub end: Form,
}

/// The cells of one root. Every cell is true by itself, and the background holds where none may lie.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Object {
    pub storage: Storage,
    pub status: Status,
    /// For a stack block, the depth of the call that it belongs to.
    pub frame: u32,
    /// For a heap block, who may release it.
    pub family: Family,
    /// Of the block, which then starts at the root.
    pub size: Option<Form>,
    pub background: Content,
    /// Cells with a constant offset and size, sorted and disjoint.
    pub fixed: Vec<Cell>,
    /// The others. Where cells may overlap, at most one of them has a content that says anything.
    pub floating: Vec<Cell>,
    pub text: Option<Text>,
    /// Set if it is either as described, or as code without a body has left it.
    pub doubt: Option<Origin>,
    /// Code without a body may keep it, so it cannot leak.
    pub escaped: bool,
    /// It has escaped only by being an argument of such code. No proof rests on this.
    pub is_lent: bool,
    /// Whether it leaks, or is returned, depends on a test that a callee made on entry values.
    pub latent_leak: bool,
    /// The type that the code uses it as. It only keeps unrelated nodes from being folded together.
    pub record: Option<RecordId>,
    /// A call whose result was given that type.
    pub named_at: Option<Place>,
    /// With the path's clock at the time.
    pub born: Option<(u32, Trail)>,
    pub died: Option<(u32, Trail)>,
}

/// The cell at `offset` of a node holds the root of its neighbour plus `target`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Link {
    pub offset: i128,
    pub target: i128,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Layout {
    pub forward: Link,
    pub back: Option<Link>,
}

impl Layout {
    /// The same links, for roots that lie this far before the present ones.
    pub fn shifted(self, shift: i128) -> Self {
        let moved = |link: Link| Link { offset: link.offset + shift, target: link.target + shift };
        Self { forward: moved(self.forward), back: self.back.map(moved) }
    }

    pub fn links(self) -> impl Iterator<Item = Link> {
        [self.forward].into_iter().chain(self.back)
    }
}

/// One kind of node: an instance of the paper's Λ.
#[derive(Clone, Debug, PartialEq)]
pub struct Variant {
    pub root: Atom,
    /// The node without its links, and what it owns.
    pub heap: Heap,
    /// The variables that each node has its own of. The others are shared by all nodes.
    pub bound: Vec<Atom>,
    pub facts: Vec<Fact>,
}

/// Each node is of one of these kinds.
#[derive(Clone, Debug, PartialEq)]
pub struct Shape {
    pub variants: Vec<Variant>,
}

/// The paper's `ls` or `dls`, with at least one node. It is filed under the root of its first node.
#[derive(Clone, Debug, PartialEq)]
pub struct Segment {
    pub layout: Layout,
    /// The root of the last node, which may be the first.
    pub last: Base,
    /// The forward link of the last node.
    pub next: Term,
    /// The back link of the first node.
    pub previous: Option<Term>,
    pub minimum_length: u8,
    pub shape: Rc<Shape>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Thing {
    Object(Rc<Object>),
    Segment(Rc<Segment>),
    /// The last node of the segment that is filed under this root.
    Last(Base),
    /// What is left of a list of the precondition. It is empty if the root equals `end`.
    Unexplored {
        region: RegionId,
        end: Term,
        /// If it is doubly linked: its first back link, and where a back link from its end would point.
        previous: Option<Term>,
        last: Option<Term>,
    },
    /// A node of a list that a callee has rearranged. It has another name now, or has been freed.
    Astray,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Heap {
    things: Vec<(Base, Thing)>,
}

impl Content {
    pub const ABSTRACT: Self = Self::Unnamed(Origin::Abstract);
    /// The background of a block of variadic arguments, which no declaration made.
    pub const PACKED: Self = Self::Unnamed(Origin::Unwritten(None));

    pub fn term(self) -> Option<Term> {
        match self {
            Self::Value(term) | Self::Fill(term) => Some(term),
            _ => None,
        }
    }

    pub fn is_free(self) -> bool {
        matches!(self, Self::Unnamed(origin) if origin.is_free())
    }

    pub fn zero() -> Self {
        Self::Fill(Term::of(0, 8))
    }

    fn rewritten(self, rewriter: &mut Rewriter) -> Self {
        match self {
            Self::Value(term) => Self::Value(rewriter.term(term)),
            Self::Fill(term) => Self::Fill(rewriter.term(term)),
            other => other,
        }
    }
}

impl Cell {
    pub fn holding(offset: Form, value: Term, written: bool) -> Self {
        Self { offset, size: Form::of(value.bytes()), content: Content::Value(value), written }
    }

    pub fn is_fixed(&self) -> bool {
        self.offset.base == Base::EMPTY && self.size.base == Base::EMPTY
    }

    /// Of a fixed cell.
    pub fn start(&self) -> i128 {
        self.offset.constant
    }

    /// Of a fixed cell.
    pub fn end(&self) -> i128 {
        self.offset.constant + self.size.constant
    }

    pub fn rewritten(&self, rewriter: &mut Rewriter) -> Self {
        let (offset, size) = (rewriter.form(self.offset), rewriter.form(self.size));
        Self { offset, size, content: self.content.rewritten(rewriter), written: self.written }
    }
}

impl Object {
    pub fn new(storage: Storage, size: Option<Form>, background: Content) -> Self {
        Self {
            storage,
            status: Status::Live,
            frame: 0,
            family: Family::ANY,
            size,
            background,
            fixed: Vec::new(),
            floating: Vec::new(),
            text: None,
            doubt: None,
            escaped: false,
            is_lent: false,
            latent_leak: false,
            record: None,
            named_at: None,
            born: None,
            died: None,
        }
    }

    pub fn is_live(&self) -> bool {
        self.status == Status::Live
    }

    /// Whether only some fields of its block are known.
    pub fn is_open(&self) -> bool {
        matches!(self.storage, Storage::Entry | Storage::Inner(_) | Storage::Assumed)
    }

    /// Whether it is a string that the program neither made nor declared.
    pub fn is_given_text(&self) -> bool {
        matches!(self.storage, Storage::Literal | Storage::Argument)
    }

    /// Whether losing it would be a leak.
    pub fn can_leak(&self) -> bool {
        self.storage == Storage::Heap && self.is_live() && !self.escaped
    }

    pub fn cells(&self) -> impl Iterator<Item = &Cell> {
        self.fixed.iter().chain(&self.floating)
    }

    /// The values that it holds.
    pub fn values(&self) -> impl Iterator<Item = Term> {
        self.cells().filter_map(|cell| cell.content.term())
    }

    /// The indices of the fixed cells that overlap `start..end`.
    pub fn overlapping(&self, start: i128, end: i128) -> std::ops::Range<usize> {
        let first = self.fixed.partition_point(|cell| cell.end() <= start);
        first..first + self.fixed[first..].iter().take_while(|cell| cell.start() < end).count()
    }

    /// The value of the fixed cell that starts at `offset`.
    pub fn value_at(&self, offset: i128) -> Option<Term> {
        let index = self.fixed.binary_search_by_key(&offset, Cell::start).ok()?;
        match self.fixed[index].content {
            Content::Value(value) => Some(value),
            _ => None,
        }
    }

    pub fn for_each_base(&self, visit: &mut dyn FnMut(Base)) {
        self.size.iter().for_each(|size| visit(size.base));
        self.text.iter().for_each(|text| [text.start.base, text.end.base].into_iter().for_each(&mut *visit));
        self.background.term().iter().for_each(|term| visit(term.base));
        self.floating.iter().for_each(|cell| [cell.offset.base, cell.size.base].into_iter().for_each(&mut *visit));
        self.values().for_each(|value| visit(value.base));
    }

    /// Floating cells stay floating, even where their place became constant.
    pub fn rewritten(&self, rewriter: &mut Rewriter) -> Self {
        Self {
            size: self.size.map(|size| rewriter.form(size)),
            background: self.background.rewritten(rewriter),
            fixed: self.fixed.iter().map(|cell| cell.rewritten(rewriter)).collect(),
            floating: self.floating.iter().map(|cell| cell.rewritten(rewriter)).collect(),
            text: self.text.map(|text| Text { start: rewriter.form(text.start), end: rewriter.form(text.end) }),
            born: self.born.clone(),
            died: self.died.clone(),
            ..*self
        }
    }
}

impl Variant {
    pub fn node(&self, terms: &Terms) -> &Object {
        self.heap.object(terms.own(self.root)).expect("a variant holds its node")
    }

    /// Visits the variables that all nodes share.
    pub fn for_each_free(&self, terms: &Terms, visit: &mut dyn FnMut(Atom)) {
        let mut each =
            |base| terms.variables(base).iter().filter(|atom| !self.bound.contains(atom)).for_each(|a| visit(*a));
        self.heap.iter().for_each(|(_, thing)| thing.for_each_base(terms, &mut each));
        self.facts.iter().for_each(|fact| each(fact.base));
    }

    /// The rewriter must leave the bound variables alone, or rename them.
    pub fn rewritten(&self, terms: &Terms, rewriter: &mut Rewriter) -> Self {
        let mut rename = |atom: Atom| terms.sole(rewriter.atom(atom).base).unwrap_or(atom);
        Self {
            root: rename(self.root),
            bound: self.bound.iter().map(|&atom| rename(atom)).collect(),
            facts: self.facts.iter().map(|&fact| rewriter.fact(fact)).collect(),
            heap: self.heap.rewritten(terms, rewriter),
        }
    }

    /// The same variant with bound variables that occur nowhere else.
    pub fn refreshed(&self, terms: &Terms, rewriter: &mut Rewriter) -> Self {
        self.bound.iter().for_each(|&atom| rewriter.bind(atom, terms.own(terms.twin(atom)).into()));
        self.rewritten(terms, rewriter)
    }
}

impl Shape {
    pub fn for_each_free(&self, terms: &Terms, visit: &mut dyn FnMut(Atom)) {
        self.variants.iter().for_each(|variant| variant.for_each_free(terms, visit));
    }

    pub fn rewritten(self: &Rc<Self>, terms: &Terms, rewriter: &mut Rewriter) -> Rc<Self> {
        let mut touched = false;
        self.for_each_free(terms, &mut |atom| touched |= rewriter.binding(atom).is_some());
        if !touched {
            return self.clone();
        }
        Rc::new(Self { variants: self.variants.iter().map(|variant| variant.rewritten(terms, rewriter)).collect() })
    }
}

impl Thing {
    pub fn object(&self) -> Option<&Object> {
        match self {
            Self::Object(object) => Some(object),
            _ => None,
        }
    }

    /// Visits every base that occurs in it, the root of its other end included.
    pub fn for_each_base(&self, terms: &Terms, visit: &mut dyn FnMut(Base)) {
        match self {
            Self::Object(object) => object.for_each_base(visit),
            Self::Segment(segment) => {
                visit(segment.last);
                segment.previous.iter().chain([&segment.next]).for_each(|link| visit(link.base));
                segment.shape.for_each_free(terms, &mut |atom| visit(terms.own(atom)));
            }
            Self::Last(first) => visit(*first),
            Self::Unexplored { end, previous, last, .. } => {
                previous.iter().chain(last).chain([end]).for_each(|link| visit(link.base))
            }
            Self::Astray => {}
        }
    }

    /// Visits the values through which other things are reached. The last node leads to the first only by back links.
    pub fn for_each_reference(&self, terms: &Terms, visit: &mut dyn FnMut(Base)) {
        match self {
            Self::Object(object) => object.values().for_each(|value| visit(value.base)),
            _ => self.for_each_base(terms, visit),
        }
    }

    pub fn rewritten(&self, terms: &Terms, rewriter: &mut Rewriter) -> Self {
        match self {
            Self::Object(object) => {
                let mut touched = false;
                object.for_each_base(&mut |base| touched |= rewriter.touches(base));
                if touched { Self::Object(Rc::new(object.rewritten(rewriter))) } else { self.clone() }
            }
            Self::Segment(segment) => Self::Segment(Rc::new(Segment {
                last: rewriter.root(segment.last),
                next: rewriter.term(segment.next),
                previous: segment.previous.map(|link| rewriter.term(link)),
                shape: segment.shape.rewritten(terms, rewriter),
                ..**segment
            })),
            Self::Last(first) => Self::Last(rewriter.root(*first)),
            &Self::Unexplored { region, end, previous, last } => {
                let [previous, last] = [previous, last].map(|link| link.map(|link| rewriter.term(link)));
                Self::Unexplored { region, end: rewriter.term(end), previous, last }
            }
            Self::Astray => Self::Astray,
        }
    }
}

impl Heap {
    fn find(&self, root: Base) -> Result<usize, usize> {
        self.things.binary_search_by_key(&root, |entry| entry.0)
    }

    pub fn get(&self, root: Base) -> Option<&Thing> {
        self.find(root).ok().map(|index| &self.things[index].1)
    }

    pub fn contains(&self, root: Base) -> bool {
        self.find(root).is_ok()
    }

    pub fn object(&self, root: Base) -> Option<&Object> {
        self.get(root)?.object()
    }

    pub fn object_mut(&mut self, root: Base) -> Option<&mut Object> {
        let index = self.find(root).ok()?;
        match &mut self.things[index].1 {
            Thing::Object(object) => Some(Rc::make_mut(object)),
            _ => None,
        }
    }

    pub fn insert(&mut self, root: Base, thing: Thing) {
        match self.find(root) {
            Ok(index) => self.things[index].1 = thing,
            Err(index) => self.things.insert(index, (root, thing)),
        }
    }

    pub fn insert_object(&mut self, root: Base, object: Object) {
        self.insert(root, Thing::Object(Rc::new(object)));
    }

    pub fn insert_segment(&mut self, first: Base, segment: Segment) {
        self.insert(segment.last, Thing::Last(first));
        self.insert(first, Thing::Segment(Rc::new(segment)));
    }

    pub fn remove(&mut self, root: Base) -> Option<Thing> {
        self.find(root).ok().map(|index| self.things.remove(index).1)
    }

    pub fn retain(&mut self, mut keep: impl FnMut(Base, &Thing) -> bool) {
        self.things.retain(|(root, thing)| keep(*root, thing));
    }

    /// In the order of their roots.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (Base, &Thing)> + ExactSizeIterator {
        self.things.iter().map(|(root, thing)| (*root, thing))
    }

    pub fn objects(&self) -> impl Iterator<Item = (Base, &Object)> {
        self.iter().filter_map(|(root, thing)| Some((root, thing.object()?)))
    }

    pub fn has_lists(&self) -> bool {
        self.iter().any(|(_, thing)| thing.object().is_none_or(|object| matches!(object.storage, Storage::Inner(_))))
    }

    /// The rewriter must keep the roots apart.
    pub fn rewritten(&self, terms: &Terms, rewriter: &mut Rewriter) -> Self {
        let mut things: Vec<_> =
            self.iter().map(|(root, thing)| (rewriter.root(root), thing.rewritten(terms, rewriter))).collect();
        things.sort_by_key(|entry| entry.0);
        Self { things }
    }
}
