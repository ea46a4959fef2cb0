//! Looks up the source behind the ids that results hold.

use std::cell::{OnceCell, RefCell};
use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::source::{Location, SourceFile};
use crate::ir::{Callee, Function, Instruction, Program, Site, Span, Statement, SymbolId};
use crate::results::Place;

pub struct Context<'a> {
    pub program: &'a Program,
    root: &'a Path,
    /// Each is read when first needed.
    files: Vec<OnceCell<Arc<SourceFile>>>,
    /// Of the functions that were asked about, sorted by site.
    statements: RefCell<FxHashMap<SymbolId, Vec<&'a Statement>>>,
}

impl<'a> Context<'a> {
    pub fn new(program: &'a Program, root: &'a Path) -> Self {
        Self { program, root, files: vec![OnceCell::new(); program.files.len()], statements: RefCell::default() }
    }

    pub fn locate(&self, span: Span) -> Location {
        let index = span.file.0 as usize;
        self.files[index].get_or_init(|| Arc::new(SourceFile::read(&self.program.files[index], self.root))).locate(span)
    }

    /// A place without a site stands for its function.
    pub fn location(&self, place: Place) -> Location {
        self.locate(self.site(place).map_or(self.program.symbol(place.function).span, |site| site.span))
    }

    pub fn function(&self, id: SymbolId) -> Option<&'a Function> {
        self.program.symbol(id).function()
    }

    pub fn site(&self, place: Place) -> Option<&'a Site> {
        self.function(place.function)?.sites.get(place.site.0 as usize)
    }

    pub fn name(&self, id: SymbolId) -> &'a str {
        &self.program.symbol(id).name
    }

    pub fn instructions(&self, place: Place) -> impl Iterator<Item = &'a Instruction> {
        let mut statements = self.statements.borrow_mut();
        let statements = statements.entry(place.function).or_insert_with(|| {
            let blocks = self.function(place.function).into_iter().flat_map(|function| &function.blocks);
            let mut statements: Vec<_> = blocks.flat_map(|block| &block.statements).collect();
            statements.sort_by_key(|statement| statement.site);
            statements
        });
        let from_site = &statements[statements.partition_point(|statement| statement.site < place.site)..];
        let at_site = from_site.iter().take_while(|statement| statement.site == place.site);
        at_site.map(|&statement| &statement.instruction).collect::<Vec<_>>().into_iter()
    }

    pub fn callee(&self, place: Place) -> Option<Callee> {
        self.instructions(place).find_map(|instruction| match instruction {
            Instruction::Call(call) => Some(call.callee),
            _ => None,
        })
    }

    /// The name of the function that is called here, as the source spells it before the C library's macros.
    pub fn callee_name(&self, place: Place) -> Option<&'a str> {
        let Callee::Direct(id) = self.callee(place)? else { return None };
        let name = self.name(id);
        let name = name.strip_prefix("__builtin_").unwrap_or(name);
        Some(name.strip_prefix("__").and_then(|name| name.strip_suffix("_chk")).unwrap_or(name))
    }
}
