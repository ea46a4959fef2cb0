//! Whatever a caller provides is named by its place, so all paths and passes of one function agree on it.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::{Location, UnseenCall};
use crate::logic::{Atom, RegionId};

/// Which value of a place is meant.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Reading {
    Bits(u8),
    /// The length of the string there.
    Length,
    /// The last node of the list there.
    Last,
}

/// What leads into a region.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Start(Atom),
    /// A field of each object of another region.
    Field {
        holder: RegionId,
        offset: i128,
        size: i128,
    },
}

#[derive(Default)]
pub struct Names {
    values: RefCell<FxHashMap<(Location, Reading), Atom>>,
    places: RefCell<FxHashMap<Atom, (Location, Reading)>>,
    regions: RefCell<Vec<Source>>,
    call_names: RefCell<FxHashMap<UnseenCall, u32>>,
    calls: RefCell<Vec<UnseenCall>>,
}

impl Names {
    pub fn value(&self, at: Location, reading: Reading, make: impl FnOnce() -> Atom) -> Atom {
        *self.values.borrow_mut().entry((at, reading)).or_insert_with(|| {
            let atom = make();
            self.places.borrow_mut().insert(atom, (at, reading));
            atom
        })
    }

    pub fn place(&self, atom: Atom) -> Option<(Location, Reading)> {
        self.places.borrow().get(&atom).copied()
    }

    pub fn region(&self, source: Source) -> RegionId {
        let mut regions = self.regions.borrow_mut();
        let index = regions.iter().position(|&known| known == source).unwrap_or_else(|| {
            regions.push(source);
            regions.len() - 1
        });
        RegionId(index as u32)
    }

    pub fn call_name(&self, call: UnseenCall) -> u32 {
        *self.call_names.borrow_mut().entry(call).or_insert_with_key(|call| {
            self.calls.borrow_mut().push(call.clone());
            self.calls.borrow().len() as u32 - 1
        })
    }

    pub fn call(&self, name: u32) -> UnseenCall {
        self.calls.borrow()[name as usize].clone()
    }

    pub fn source(&self, region: RegionId) -> Source {
        self.regions.borrow()[region.0 as usize]
    }
}
