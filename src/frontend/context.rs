//! What all the definitions of one translation unit share.

use std::cell::{OnceCell, RefCell};

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use super::Source;
use super::c_library::CLibrary;
use super::clang::{Cursor, CursorKind, TranslationUnit};
use super::dropped::Dropped;
use super::linking::Redeclarations;
use super::records::Records;
use super::spans::Spans;
use super::symbols::Symbols;
use super::syntax::Entity;
use super::types::{Type, Types};
use crate::ir;

pub struct Context<'u> {
    pub arena: &'u Bump,
    pub types: Types<'u>,
    pub records: RefCell<Records<'u>>,
    pub spans: RefCell<Spans<'u>>,
    pub symbols: RefCell<Symbols<'u>>,
    pub entities: RefCell<FxHashMap<Cursor<'u>, &'u Entity<'u>>>,
    /// The declarations at file scope.
    pub declarations: Vec<Cursor<'u>>,
    pub c_library: CLibrary,
    pub dropped: Dropped<'u>,
    pub redeclarations: Redeclarations<'u>,
    /// Static locals that the loader reads, so that they count even if no code refers to them.
    pub locals_in_sections: RefCell<Vec<Cursor<'u>>>,
    by_name: OnceCell<FxHashMap<String, Cursor<'u>>>,
}

impl<'u> Context<'u> {
    pub fn new(arena: &'u Bump, unit: &'u TranslationUnit, source: &'u Source, pointer_size: u8) -> Self {
        let declarations = unit.root().children().into_vec();
        Self {
            arena,
            types: Types::new(arena, pointer_size),
            records: RefCell::default(),
            spans: RefCell::new(Spans::new(unit, source)),
            symbols: RefCell::default(),
            entities: RefCell::default(),
            c_library: CLibrary::of(unit),
            dropped: Dropped::new(unit),
            redeclarations: Redeclarations::new(&declarations),
            declarations,
            locals_in_sections: RefCell::default(),
            by_name: OnceCell::new(),
        }
    }

    pub fn describe(&self, ty: Type<'u>) -> ir::Type {
        self.records.borrow_mut().describe(&self.types, ty)
    }

    /// The last declaration at file scope of a function, a variable or a typedef.
    pub fn find(&self, name: &str) -> Option<Cursor<'u>> {
        let index = || {
            let is_ordinary = |it: &&Cursor<'u>| {
                matches!(it.kind(), CursorKind::Function | CursorKind::Variable | CursorKind::Typedef)
            };
            self.declarations.iter().filter(is_ordinary).map(|&it| (it.spelling(), it)).collect()
        };
        self.by_name.get_or_init(index).get(name).copied()
    }
}
