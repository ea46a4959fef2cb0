//! Programs for tests whose results are built by hand.

use tempfile::TempDir;

use super::{FileOutcome, FileStatus, Input, Report};
use crate::frontend::{self, Source};
use crate::ir::{Program, Role, SiteId, SymbolId, link};
use crate::results::{Contract, FunctionResult, Place, Results, Status};

pub struct Fixture {
    folder: TempDir,
    source: String,
    program: Program,
    pub files: Vec<FileOutcome>,
    /// At first, every function is complete and the program is proved.
    pub results: Results,
}

impl Fixture {
    pub fn new(source: &str) -> Self {
        let folder = TempDir::new().unwrap();
        let file = folder.path().join("a.c");
        std::fs::write(&file, source).unwrap();
        let input = Source { file: file.clone(), directory: folder.path().into(), flags: Vec::new(), contents: None };
        let program = link(vec![(Role::Code, frontend::parse(&input).unwrap().unit)]).program;
        let complete = FunctionResult {
            status: Status::Complete,
            obstacles: Vec::new(),
            checked: 1,
            contracts: vec![],
            assumptions: vec![],
            callbacks: vec![],
        };
        let functions = program.listed.iter().map(|&id| (id, complete.clone())).collect();
        let results = Results { functions, proved: true, ..Results::default() };
        let files = vec![FileOutcome { file, status: FileStatus::Analyzed }];
        Self { folder, source: source.to_owned(), program, files, results }
    }

    pub fn symbol(&self, name: &str) -> SymbolId {
        *self.program.symbols.iter().find(|(_, symbol)| symbol.name == name).unwrap().0
    }

    /// The first site of the function with this source text; a call or an access if there is one.
    pub fn place(&self, function: &str, text: &str) -> Place {
        let function = self.symbol(function);
        let sites = &self.program.symbol(function).function().unwrap().sites;
        let matching = (0..sites.len())
            .filter(|&index| self.source[sites[index].span.start as usize..sites[index].span.end as usize] == *text);
        let index = matching.min_by_key(|&index| sites[index].pointers.is_empty()).expect(text);
        Place { function, site: SiteId(index as u32) }
    }

    pub fn function(&mut self, name: &str) -> &mut FunctionResult {
        self.results.functions.get_mut(&self.symbol(name)).unwrap()
    }

    pub fn with_contract(mut self, function: &str, contract: Contract) -> Self {
        self.function(function).contracts.push(contract);
        self
    }

    pub fn input(&self) -> Input<'_> {
        let Self { program, results, files, .. } = self;
        let root = self.folder.path();
        Input { program, results, files, notes: &[], root, repository: root, baseline: None, disabled: &[] }
    }

    pub fn report(&self) -> Report {
        Report::new(self.input())
    }
}

pub fn written(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}
