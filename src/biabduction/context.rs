//! What all the paths of one analysis share.

use std::cell::RefCell;
use std::rc::Rc;

use super::names::{Names, Reading};
use super::{ListGuess, Location, Source, UnseenCall};
use crate::effects::Reach;
use crate::ir::{RecordId, Relocation, SymbolId};
use crate::logic::{Atom, Base, Form, Node, Origin, Range, RegionId, Storage, Term, Terms, Trail, Variable};
use crate::results::{Access, Event, Place, Step};
use crate::solver::Solver;

#[derive(Clone, Copy, Debug)]
pub struct GlobalBlock {
    pub size: Option<u64>,
    pub alignment: u32,
    pub is_constant: bool,
    /// Whether it holds its initializer when the analyzed function starts.
    pub is_initial: bool,
    pub is_defined: bool,
    /// Whether its initializer is all zeros.
    pub is_zero: bool,
    /// The least reach that includes it.
    pub exposure: Reach,
    /// Whether its definition lies outside the program.
    pub is_foreign: bool,
}

/// The program's globals.
pub trait Globals {
    /// `None` for a function.
    fn block(&self, symbol: SymbolId) -> Option<GlobalBlock>;
    /// At most 8 bytes of the initializer.
    fn initial_value(&self, context: &Context, symbol: SymbolId, offset: i128, bytes: i128) -> Term;
    /// A weak declaration, whose address may be null.
    fn may_be_absent(&self, _symbol: SymbolId) -> bool {
        false
    }
    /// A note of the models', which contracts do not show.
    fn is_hidden(&self, _symbol: SymbolId) -> bool {
        false
    }
    /// The length of a constant that holds just a string, and no format.
    fn text_length(&self, _symbol: SymbolId) -> Option<i128> {
        None
    }
    /// Whether it is the C library's `environ`.
    fn is_environment(&self, _symbol: SymbolId) -> bool {
        false
    }
    /// Whether the program names a way to some of the library's state: `NAMES_*` in the models.
    fn names(&self, _groups: u64) -> bool {
        false
    }
    /// The addresses in the initializer.
    fn relocations(&self, _symbol: SymbolId) -> &[Relocation] {
        &[]
    }
    /// The values of all its elements of this size, if the initializer holds only numbers.
    fn element_range(&self, symbol: SymbolId, bytes: i128) -> Option<Range>;
}

/// The statement that is being run.
#[derive(Clone)]
pub struct Cursor {
    /// The calls that lead from the analyzed function to the statement.
    pub calls: Rc<[Step]>,
    pub place: Place,
    /// The record that the statement accesses, and the field's offset.
    pub record: Option<(RecordId, u64)>,
    /// The argument of a library function that is being checked.
    pub argument: Option<u8>,
    /// Whether what is demanded may be more than the code needs.
    pub is_tentative: bool,
    /// When a callee's demand is replayed: the callee, and the way to its statement.
    pub replayed: Option<(SymbolId, Trail)>,
}

pub struct Context<'a> {
    pub terms: &'a Terms,
    pub globals: &'a dyn Globals,
    pub solver: &'a Solver,
    pub cursor: RefCell<Cursor>,
    pub hypothesis: Hypothesis,
    names: Rc<Names>,
}

/// What a pass takes the caller's memory to be. Each part joins the precondition of the paths that use it.
#[derive(Clone, Default, PartialEq)]
pub struct Hypothesis {
    pub lists: Vec<(RegionId, ListGuess)>,
    /// Roots that point at strings.
    pub strings: Vec<Base>,
    /// Entry values that are equal to others.
    pub aliases: Vec<(Atom, Form)>,
}

impl Hypothesis {
    pub fn list(&self, region: RegionId) -> Option<ListGuess> {
        self.lists.iter().find(|entry| entry.0 == region).map(|entry| entry.1)
    }
}

impl<'a> Context<'a> {
    pub fn new(terms: &'a Terms, globals: &'a dyn Globals, solver: &'a Solver, place: Place) -> Self {
        let cursor =
            Cursor { calls: Rc::new([]), place, record: None, argument: None, is_tentative: false, replayed: None };
        Self { terms, globals, solver, cursor: cursor.into(), hypothesis: Hypothesis::default(), names: Rc::default() }
    }

    /// The context of another pass over the same function.
    pub fn assuming(&self, hypothesis: Hypothesis) -> Self {
        Self { cursor: self.cursor.clone(), hypothesis, names: self.names.clone(), ..*self }
    }

    pub fn place(&self) -> Place {
        self.cursor.borrow().place
    }

    /// The way to `event`, which happens at the cursor.
    pub fn trail(&self, event: Event) -> Trail {
        let cursor = self.cursor.borrow();
        let place = cursor.place;
        let own = match &cursor.replayed {
            Some((callee, trail)) => trail.behind(Step { place, event: Event::Call(*callee) }),
            None => Trail::of(Step { place, event }),
        };
        cursor.calls.iter().rev().fold(own, |trail, &call| trail.behind(call))
    }

    /// A trail of the function that is called at the cursor, as the analyzed function sees it.
    pub fn trail_into(&self, callee: SymbolId, trail: &Trail) -> Trail {
        let cursor = self.cursor.borrow();
        let own = trail.behind(Step { place: cursor.place, event: Event::Call(callee) });
        cursor.calls.iter().rev().fold(own, |trail, &call| trail.behind(call))
    }

    pub fn access_trail(&self, access: Access) -> Trail {
        let argument = self.cursor.borrow().argument;
        self.trail(Event::Faulted { access, argument })
    }

    /// The length of the string constant that starts at the address.
    pub fn literal_length(&self, address: Term) -> Option<i128> {
        match self.terms.origin(self.terms.sole(address.base)?)? {
            Origin::Symbol(symbol) if address.constant == 0 => self.globals.text_length(symbol),
            _ => None,
        }
    }

    pub fn is_constant(&self, storage: Storage) -> bool {
        match storage {
            Storage::Global(symbol) => self.globals.block(symbol).is_some_and(|block| block.is_constant),
            storage => storage == Storage::Literal,
        }
    }

    pub fn address_of(&self, symbol: SymbolId) -> Term {
        let alignment = self.globals.block(symbol).map_or(0, |block| block.alignment.max(1).trailing_zeros() as u8);
        let addresses = self.terms.block_addresses();
        let range = if self.globals.may_be_absent(symbol) { Range::new(0, addresses.high) } else { addresses };
        let atom =
            self.terms.intern(Node::Variable(Variable { origin: Origin::Symbol(symbol), range, alignment }), range);
        self.terms.mark_pointer(atom);
        self.terms.atom_term(atom, self.terms.pointer_bits)
    }

    /// The global or function whose address the root is.
    pub fn symbol_at(&self, root: Base) -> Option<SymbolId> {
        match self.terms.origin(self.terms.sole(root)?)? {
            Origin::Symbol(symbol) => Some(symbol),
            _ => None,
        }
    }

    /// The value of `bits` bits that was at this place on entry.
    pub fn entry_value(&self, at: Location, bits: u8) -> Atom {
        self.names.value(at, Reading::Bits(bits), || self.terms.any(Origin::Entry, bits))
    }

    /// The length of the string that was at this place on entry.
    pub fn entry_length(&self, at: Location) -> Atom {
        self.names.value(at, Reading::Length, || self.length(Origin::Entry))
    }

    pub fn length(&self, origin: Origin) -> Atom {
        self.terms.variable(Variable { origin, range: Range::new(0, self.terms.largest_size() - 1), alignment: 0 })
    }

    /// The last node that the doubly linked list at this root had on entry.
    pub fn entry_last(&self, root: Base) -> Atom {
        let at = Location { root, offset: Form::ZERO };
        self.names.value(at, Reading::Last, || self.terms.any(Origin::Entry, self.terms.pointer_bits))
    }

    /// Where the string starts that has this length on entry.
    pub fn entry_string(&self, length: Atom) -> Option<Location> {
        self.names.place(length).filter(|place| place.1 == Reading::Length).map(|place| place.0)
    }

    /// Where an entry value was read.
    pub fn entry_place(&self, atom: Atom) -> Option<Location> {
        self.names.place(atom).filter(|place| place.1 != Reading::Last).map(|place| place.0)
    }

    pub fn region(&self, source: Source) -> RegionId {
        self.names.region(source)
    }

    pub fn unseen_name(&self, call: UnseenCall) -> u32 {
        self.names.call_name(call)
    }

    pub fn unseen_call(&self, name: u32) -> UnseenCall {
        self.names.call(name)
    }

    pub fn source(&self, region: RegionId) -> Source {
        self.names.source(region)
    }
}
