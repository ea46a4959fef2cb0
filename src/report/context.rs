//! Looks up the source behind the ids that results hold.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::source::{Location, SourceFile};
use crate::ir::{Callee, Function, Instruction, Program, Site, SiteId, Span, SymbolId};
use crate::results::Place;

pub struct Context<'a> {
    pub program: &'a Program,
    root: &'a Path,
    /// Each is read when first needed.
    files: Vec<OnceLock<Arc<SourceFile>>>,
    /// For each function, the basic blocks that hold a site's statements. Sorted, and made when first needed.
    blocks_by_site: FxHashMap<SymbolId, OnceLock<Vec<(SiteId, usize)>>>,
}

impl<'a> Context<'a> {
    pub fn new(program: &'a Program, root: &'a Path) -> Self {
        Self {
            program,
            root,
            files: vec![OnceLock::new(); program.files.len()],
            blocks_by_site: program.symbols.keys().map(|&id| (id, OnceLock::new())).collect(),
        }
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
        let blocks = self.function(place.function).map_or(&[][..], |function| &function.blocks);
        let sites = self.blocks_by_site[&place.function].get_or_init(|| {
            let mut sites = Vec::new();
            for (index, block) in blocks.iter().enumerate() {
                sites.extend(block.statements.iter().map(|statement| (statement.site, index)));
            }
            sites.sort_unstable();
            sites.dedup();
            sites
        });
        let from_site = &sites[sites.partition_point(|&(site, _)| site < place.site)..];
        let holding = from_site.iter().take_while(move |&&(site, _)| site == place.site);
        let statements = holding.flat_map(move |&(_, index)| &blocks[index].statements);
        statements.filter(move |statement| statement.site == place.site).map(|statement| &statement.instruction)
    }

    pub fn callee(&self, place: Place) -> Option<Callee> {
        self.instructions(place).find_map(|instruction| match instruction {
            Instruction::Call(call) => Some(call.callee),
            _ => None,
        })
    }

    pub fn callee_id(&self, place: Place) -> Option<SymbolId> {
        self.instructions(place).find_map(|instruction| match instruction {
            Instruction::Call(call) => call.expected(),
            _ => None,
        })
    }

    /// The name of the function that is called here, as the source spells it before the C library's macros.
    pub fn callee_name(&self, place: Place) -> Option<&'a str> {
        let name = self.name(self.callee_id(place)?);
        let name = name.strip_prefix("__builtin_").unwrap_or(name);
        Some(name.strip_prefix("__").and_then(|name| name.strip_suffix("_chk")).unwrap_or(name))
    }
}
