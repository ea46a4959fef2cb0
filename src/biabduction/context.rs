//! What all the paths of one analysis share.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Location, Reach, Regions};
use crate::ir::{RecordId, Relocation, SymbolId};
use crate::logic::{Atom, Base, Form, Node, Origin, Range, Storage, Term, Terms, Trail, Variable};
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
    /// The lists that the precondition is guessed to hold.
    pub regions: RefCell<Regions>,
    /// Roots that are guessed to point at strings.
    pub strings: RefCell<Vec<Base>>,
    /// Entry values that the case at hand takes to be equal to others.
    pub aliases: RefCell<Vec<(Atom, Form)>>,
    /// Whether just one case is wanted, so that an entry value may be fixed where it would be lost.
    pub pins_values: Cell<bool>,
    /// The functions that any path has handed to code without a body.
    pub handed_over: RefCell<BTreeSet<SymbolId>>,
    /// An entry value is named by its place, so all paths agree on it. A width of 0 names a string's length.
    entry_values: RefCell<FxHashMap<(Location, u8), Atom>>,
    entry_places: RefCell<FxHashMap<Atom, Location>>,
}

impl<'a> Context<'a> {
    pub fn new(terms: &'a Terms, globals: &'a dyn Globals, solver: &'a Solver, place: Place) -> Self {
        Self {
            terms,
            globals,
            solver,
            cursor: RefCell::new(Cursor {
                calls: Rc::new([]),
                place,
                record: None,
                argument: None,
                is_tentative: false,
                replayed: None,
            }),
            regions: RefCell::default(),
            strings: RefCell::default(),
            aliases: RefCell::default(),
            pins_values: Cell::new(false),
            handed_over: RefCell::default(),
            entry_values: RefCell::default(),
            entry_places: RefCell::default(),
        }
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
        self.entry_name(at, bits, || self.terms.any(Origin::Entry, bits))
    }

    /// The length of the string that was at this place on entry.
    pub fn entry_length(&self, at: Location) -> Atom {
        self.entry_name(at, 0, || self.length(Origin::Entry))
    }

    pub fn length(&self, origin: Origin) -> Atom {
        self.terms.variable(Variable { origin, range: Range::new(0, self.terms.largest_size() - 1), alignment: 0 })
    }

    /// Where the string starts that has this length on entry.
    pub fn entry_string(&self, length: Atom) -> Option<Location> {
        self.entry_place(length).filter(|&at| self.entry_values.borrow().get(&(at, 0)) == Some(&length))
    }

    /// Where an entry value was read.
    pub fn entry_place(&self, atom: Atom) -> Option<Location> {
        self.entry_places.borrow().get(&atom).copied()
    }

    fn entry_name(&self, at: Location, bits: u8, make: impl FnOnce() -> Atom) -> Atom {
        *self.entry_values.borrow_mut().entry((at, bits)).or_insert_with(|| {
            let atom = make();
            self.entry_places.borrow_mut().insert(atom, at);
            atom
        })
    }
}
