//! The files of the engine do not import each other in large circles.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;
use syn::visit::{self, Visit};

use crate::workspace::files_under;

const ENGINE: [&str; 7] = ["effects", "path", "contract", "execute", "search", "prove", "analysis"];
const LARGEST_CYCLE: usize = 5;

type Name = Vec<String>;

/// What one file names, as it is written there.
#[derive(Default)]
struct Imports {
    used: Vec<Name>,
    /// By the name under which other files get it.
    passed_on: BTreeMap<String, Name>,
}

fn expand(tree: &syn::UseTree, prefix: &[String]) -> Vec<Name> {
    let longer = |part: &syn::Ident| [prefix, &[part.to_string()]].concat();
    match tree {
        syn::UseTree::Path(path) => expand(&path.tree, &longer(&path.ident)),
        syn::UseTree::Name(name) => vec![longer(&name.ident)],
        syn::UseTree::Rename(rename) => vec![longer(&rename.ident)],
        syn::UseTree::Glob(_) => vec![prefix.to_vec()],
        syn::UseTree::Group(group) => group.items.iter().flat_map(|item| expand(item, prefix)).collect(),
    }
}

impl Visit<'_> for Imports {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        for name in expand(&item.tree, &[]) {
            match item.vis {
                syn::Visibility::Inherited => self.used.push(name),
                _ => drop(self.passed_on.insert(name.last().unwrap().clone(), name)),
            }
        }
    }

    fn visit_path(&mut self, path: &syn::Path) {
        if path.segments.len() > 1 {
            self.used.push(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        }
        visit::visit_path(self, path);
    }

    // Only tests are in modules without a file.
    fn visit_item_mod(&mut self, _: &syn::ItemMod) {}
}

/// The module that defines what `name` means in the module `at`.
fn home(files: &BTreeMap<Name, Imports>, mut at: Name, name: &[String]) -> Name {
    for (index, part) in name.iter().enumerate() {
        let child = [&at, &name[index..=index]].concat();
        match part.as_str() {
            "crate" => at.clear(),
            "super" => drop(at.pop()),
            "self" => {}
            _ if files.contains_key(&child) => at = child,
            _ => {
                let source = files.get(&at).and_then(|file| file.passed_on.get(part));
                return source.map_or(at.clone(), |source| home(files, at, source));
            }
        }
    }
    at
}

fn cycles(sources: impl IntoIterator<Item = (String, String)>) -> Vec<Vec<String>> {
    let mut files = BTreeMap::new();
    for (module, text) in sources {
        let mut imports = Imports::default();
        imports.visit_file(&syn::parse_file(&text).unwrap());
        files.insert(module.split('/').filter(|part| *part != "mod").map(String::from).collect::<Name>(), imports);
    }
    let mut graph = DiGraphMap::<&Name, ()>::new();
    for (module, imports) in &files {
        let homes = imports.used.iter().filter_map(|name| files.get_key_value(&home(&files, module.clone(), name)));
        for (used, _) in homes {
            graph.add_edge(module, used, ());
        }
    }
    let groups = tarjan_scc(&graph).into_iter().filter(|group| group.len() > 1);
    groups.map(|group| group.iter().map(|module| module.join("/")).collect()).collect()
}

#[test]
fn no_cycle_of_imports_is_large() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let sources = ENGINE.iter().flat_map(|folder| files_under(&root.join(folder))).filter_map(|file| {
        let module = file.strip_prefix(&root).unwrap().to_str()?.strip_suffix(".rs")?.to_owned();
        (!module.contains("tests")).then(|| (module, fs::read_to_string(&file).unwrap()))
    });
    let large: Vec<_> = cycles(sources).into_iter().filter(|cycle| cycle.len() > LARGEST_CYCLE).collect();
    assert!(large.is_empty(), "{large:#?}");
}

#[test]
fn a_cycle_is_seen_through_a_reexport_and_an_inline_path() {
    let sources = [
        ("a/mod", "pub use self::one::One; pub use two::Two;"),
        ("a/one", "use crate::b::Three;"),
        ("a/two", "use crate::b;"),
        ("b", "fn f() { crate::a::One::new(); }"),
    ];
    let mut found = cycles(sources.map(|(module, text)| (module.to_owned(), text.to_owned())));
    found.iter_mut().for_each(|cycle| cycle.sort());
    assert_eq!(found, [["a/one", "b"]]);
}
