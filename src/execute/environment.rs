//! All that the analysis of one function may look at. It notes which symbols were looked at, for the cache.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use super::catalog::{Catalog, Entry};
use super::plan::Plan;
use crate::biabduction::{Context, GlobalBlock, Globals};
use crate::contract::Summary;
use crate::effects::Effects;
use crate::ir::{Function, Initializer, Relocation, SymbolId};
use crate::limits;
use crate::logic::{Range, Term};
use crate::options::AnalysisOptions;

/// What the contract table has for a callee.
#[derive(Clone)]
pub enum Availability {
    Ready(Arc<Summary>),
    /// It comes later in the order, and is small enough to be run in place.
    InPlace,
    /// It comes later, as part of a large cycle of calls.
    Missing,
}

pub struct Environment<'a> {
    catalog: &'a Catalog<'a>,
    table: &'a dyn Fn(SymbolId) -> Availability,
    pub options: &'a AnalysisOptions,
    /// Whether the function is where the program starts.
    pub is_closed: bool,
    seen: Rc<RefCell<Seen>>,
}

/// What an analysis has looked at.
#[derive(Default)]
pub struct Seen {
    pub symbols: BTreeSet<SymbolId>,
    /// The functions whose effects it has used.
    pub effects: BTreeSet<SymbolId>,
}

impl<'a> Environment<'a> {
    pub fn new(
        catalog: &'a Catalog<'a>,
        table: &'a dyn Fn(SymbolId) -> Availability,
        options: &'a AnalysisOptions,
        is_closed: bool,
    ) -> Self {
        Self { catalog, table, options, is_closed, seen: Rc::default() }
    }

    /// The same with other summaries.
    pub fn with_table<'t>(&'t self, table: &'t dyn Fn(SymbolId) -> Availability) -> Environment<'t> {
        Environment { table, seen: self.seen.clone(), ..*self }
    }

    pub fn into_seen(self) -> Seen {
        self.seen.take()
    }

    pub fn effects(&self, id: SymbolId) -> &'a Effects {
        self.seen.borrow_mut().effects.insert(id);
        self.catalog.effects.find(id).expect("it has a body")
    }

    pub fn errno(&self) -> Option<SymbolId> {
        self.catalog.errno
    }

    pub fn pointer_bits(&self) -> u8 {
        self.catalog.program.pointer_size * 8
    }

    pub fn entry(&self, id: SymbolId) -> &'a Entry<'a> {
        self.seen.borrow_mut().symbols.insert(id);
        self.catalog.entry(id)
    }

    pub fn code(&self, id: SymbolId) -> Option<(&'a Function, &'a Plan)> {
        self.entry(id);
        self.catalog.code(id)
    }

    pub fn called(&self, id: SymbolId) -> impl Iterator<Item = SymbolId> {
        self.entry(id);
        self.catalog.survey.called(id)
    }

    pub fn summary(&self, id: SymbolId) -> Availability {
        if self.entry(id).symbol.is_model { Availability::InPlace } else { (self.table)(id) }
    }

    pub fn initializer(&self, id: SymbolId) -> Option<&'a Initializer> {
        self.entry(id).symbol.global()?.initializer.as_ref()
    }
}

impl Globals for Environment<'_> {
    fn block(&self, symbol: SymbolId) -> Option<GlobalBlock> {
        let entry = self.entry(symbol);
        let global = entry.symbol.global()?;
        let is_constant = global.is_constant || entry.exposure.is_unchanged;
        let at_start = self.is_closed && !self.catalog.has_constructors;
        let is_initial = global.initializer.is_some() && (is_constant || at_start);
        Some(GlobalBlock {
            size: global.size,
            alignment: global.alignment,
            is_constant,
            is_initial,
            is_defined: global.is_defined,
            is_zero: global.initializer.as_ref().is_some_and(|own| {
                own.relocations.is_empty() && own.chunks.iter().all(|chunk| chunk.bytes.iter().all(|&byte| byte == 0))
            }),
            exposure: entry.exposure.reach,
            is_foreign: self.is_closed && !global.is_defined && entry.symbol.linkage != crate::ir::Linkage::Internal,
        })
    }

    fn is_hidden(&self, symbol: SymbolId) -> bool {
        self.entry(symbol).symbol.name.starts_with("__besom_")
    }

    fn initial_value(&self, context: &Context, symbol: SymbolId, offset: i128, bytes: i128) -> Term {
        let (terms, initializer) =
            (context.terms, self.initializer(symbol).expect("only initialized globals are read"));
        let (start, word) = (offset as u64, terms.pointer_bytes() as u64);
        let piece = |position: u64| {
            let relocations = &initializer.relocations;
            let relocation =
                relocations.get(relocations.partition_point(|relocation| relocation.offset + word <= position));
            if let Some(relocation) = relocation.filter(|relocation| relocation.offset <= position) {
                let address = context.address_of(relocation.symbol).plus(relocation.addend.into());
                let count = (relocation.offset + word).min(start + bytes as u64) - position;
                return terms.substring(address, (position - relocation.offset).into(), count.into());
            }
            let chunks = &initializer.chunks;
            let chunk = chunks.get(chunks.partition_point(|chunk| chunk.offset + chunk.bytes.len() as u64 <= position));
            let byte = chunk.and_then(|chunk| Some(chunk.bytes[position.checked_sub(chunk.offset)? as usize]));
            Term::of(byte.unwrap_or(0).into(), 8)
        };
        let mut value = piece(start);
        while value.bytes() < bytes {
            value = terms.concatenate(value, piece(start + value.bytes() as u64));
        }
        value
    }

    fn may_be_absent(&self, symbol: SymbolId) -> bool {
        let own = self.entry(symbol).symbol;
        own.linkage == crate::ir::Linkage::Weak && own.function().is_none() && self.initializer(symbol).is_none()
    }

    fn text_length(&self, symbol: SymbolId) -> Option<i128> {
        let global = self.entry(symbol).symbol.global().filter(|global| global.is_constant)?;
        let initializer = self.initializer(symbol).filter(|initializer| initializer.relocations.is_empty())?;
        let bytes = match &initializer.chunks[..] {
            [] => &[],
            [chunk] if chunk.offset == 0 => &chunk.bytes[..],
            _ => return None,
        };
        let length = bytes.iter().take_while(|&&byte| byte != 0).count() as u64;
        // A format must stay known, or its arguments would be taken on trust.
        (global.size? == length + 1 && !bytes.contains(&b'%')).then_some(length.into())
    }

    fn is_environment(&self, symbol: SymbolId) -> bool {
        matches!(self.entry(symbol).symbol.name.as_str(), "environ" | "__environ")
    }

    fn names(&self, groups: u64) -> bool {
        self.catalog.named & groups != 0
    }

    fn relocations(&self, symbol: SymbolId) -> &[Relocation] {
        self.initializer(symbol).map_or(&[], |initializer| &initializer.relocations)
    }

    fn element_range(&self, symbol: SymbolId, bytes: i128) -> Option<Range> {
        let initializer = self.initializer(symbol).filter(|initializer| initializer.relocations.is_empty())?;
        let mut image = vec![0; self.block(symbol)?.size.filter(|&size| size <= limits::NUMBER_TABLE)? as usize];
        for chunk in &initializer.chunks {
            image.get_mut(chunk.offset as usize..)?.get_mut(..chunk.bytes.len())?.copy_from_slice(&chunk.bytes);
        }
        let value = |element: &[u8]| element.iter().rev().fold(0, |value, &byte| value << 8 | i128::from(byte));
        image.chunks_exact(bytes as usize).map(|element| Range::point(value(element))).reduce(Range::hull)
    }
}
