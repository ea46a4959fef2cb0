//! Contracts and effects against the reference interpreter: a state drawn from a precondition runs into one of the
//! outcomes, and does nothing that the effects exclude.
//!
//! To try the functions of a project, with counts:
//! `BESOM_DATABASE=DIR cargo test --release --lib contracts_of_a_project -- --ignored --nocapture`

mod drawing;
mod effects;
mod expansion;
mod satisfaction;
mod trial;
mod values;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use self::effects::{Deed, deeds};
use self::trial::{Breach, Trial, trial};
use super::{Request, analyze};
use crate::effects::{Effects, Survey, Table};
use crate::ir::{Program, SymbolId};
use crate::options::AnalysisOptions;
use crate::pipeline::{Host, Isolation, Options, lower};
use crate::results::{Content, Contract, FaultKind, Outcome, Results, Value};

const SEEDS: u64 = 32;
const STACK_SIZE: usize = 256 << 20;

#[derive(Debug, Default)]
struct Tally {
    contracts: usize,
    /// Those with a run that ended as they say.
    exercised: usize,
    kept: usize,
    inconclusive: usize,
    no_state: usize,
    /// The runs with each kind of deed.
    deeds: BTreeMap<Deed, usize>,
}

fn program(options: &Options) -> Program {
    let options = Options { no_cache: true, ..options.clone() };
    lower(&options, Host { isolation: Isolation::None, progress: &|_, _, _| {} }).expect("the code compiles").0
}

fn file(path: PathBuf) -> Program {
    program(&Options { paths: vec![path], ..Options::default() })
}

fn c_tests() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("c-tests")
}

fn analyzed(program: &Program) -> Results {
    let options = AnalysisOptions::default();
    let request = Request { options: &options, wants_contracts: true, store: None, progress: &|_, _| {} };
    rayon::ThreadPoolBuilder::new().stack_size(STACK_SIZE).build().unwrap().install(|| analyze(program, &request))
}

/// The contracts that rest on no assumption, and whose arguments are all named.
fn contracts(program: &Program) -> Vec<(SymbolId, Contract)> {
    // What `main` gets comes from the system, and is not in its contract.
    let has_others = |id| {
        let symbol = program.symbol(id);
        symbol
            .function()
            .is_some_and(|own| own.variadic.is_some() || (symbol.name == "main" && own.parameters.len() > 1))
    };
    let functions = analyzed(program).functions.into_iter();
    functions
        .filter(|(id, result)| result.assumptions.is_empty() && !has_others(*id))
        .flat_map(|(id, result)| result.contracts.into_iter().map(move |contract| (id, contract)))
        .collect()
}

fn effects_table(program: &Program) -> Table {
    let survey = Survey::new(program);
    Table::new(program, |id| survey.called(id).collect())
}

/// The first breach of each contract, and what its states show to be missing in the effects, in words.
fn breaches(program: &Program, tally: &mut Tally) -> Vec<String> {
    let (mut found, table) = (Vec::new(), effects_table(program));
    for cases in contracts(program).chunk_by(|one, other| one.0 == other.0) {
        for (case, (id, contract)) in (1..).zip(cases) {
            let kept = tally.kept;
            for seed in 0..SEEDS {
                match trial(program, *id, contract, seed) {
                    Trial::NoState => tally.no_state += 1,
                    Trial::Inconclusive => tally.inconclusive += 1,
                    Trial::Kept => tally.kept += 1,
                    Trial::Broken(breach) => {
                        found.push(format!("`{}`, case {case}, seed {seed}: {breach:?}", program.symbol(*id).name));
                        break;
                    }
                }
            }
            let (effects, mut excluded) = (table.find(*id).expect("it has a body"), BTreeSet::new());
            for (deed, is_allowed) in
                (0..SEEDS / 4).flat_map(|seed| deeds(program, *id, &contract.requires, effects, seed))
            {
                *tally.deeds.entry(deed).or_default() += 1;
                excluded.extend((!is_allowed).then_some(deed));
            }
            found.extend(
                excluded.iter().map(|deed| format!("`{}`: its effects lack a {deed:?}", program.symbol(*id).name)),
            );
            tally.contracts += 1;
            tally.exercised += usize::from(tally.kept > kept);
        }
    }
    found
}

#[test]
fn contracts_of_the_c_tests_hold() {
    let (mut tally, mut found) = (Tally::default(), Vec::new());
    for path in glob::glob(&format!("{}/*/*.c", c_tests().display())).unwrap().map(Result::unwrap) {
        let text = String::from_utf8_lossy(&std::fs::read(&path).unwrap()).into_owned();
        // The others need a command line of their own, spend a whole budget, or use memory that only a library can set up.
        if !["// options:", "// flags:", "// verdict: unknown", "\nextern struct "]
            .iter()
            .any(|directive| text.contains(directive))
        {
            let own = breaches(&file(path.clone()), &mut tally);
            found.extend(own.iter().map(|breach| format!("{}: {breach}", path.display())));
        }
    }
    println!("{tally:?}");
    assert!(found.is_empty(), "{}", found.join("\n"));
    assert!(tally.exercised * 10 > tally.contracts * 8, "too few contracts were run: {tally:?}");
    assert!([Deed::Write, Deed::Free, Deed::Keep].iter().all(|deed| tally.deeds[deed] > 100), "{tally:?}");
}

#[test]
fn contracts_that_come_from_list_contracts_hold() {
    for name in ["layers.c", "larger_nodes.c", "two_links.c", "nested.c"] {
        let (program, mut tally) = (file(c_tests().join("composition").join(name)), Tally::default());
        let calls = analyzed(&program).statistics.list_calls;
        assert!(calls.applied > calls.in_place, "{name}: {calls:?}");
        assert_eq!(breaches(&program, &mut tally), [""; 0], "{name}");
        assert_eq!(tally.exercised, tally.contracts, "{name}: {tally:?}");
    }
}

#[test]
fn effects_that_lack_a_deed_are_caught() {
    let program = file(c_tests().join("composition/two_links.c"));
    let mut excluded = BTreeSet::new();
    for (id, contract) in contracts(&program) {
        excluded.extend((0..SEEDS).flat_map(|seed| deeds(&program, id, &contract.requires, &Effects::default(), seed)));
    }
    assert_eq!(Vec::from_iter(excluded), [(Deed::Write, false), (Deed::Free, false), (Deed::Keep, false)]);
}

#[test]
#[ignore = "needs BESOM_DATABASE, the folder of a compile_commands.json"]
fn contracts_of_a_project_hold() {
    let database = std::env::var_os("BESOM_DATABASE").expect("BESOM_DATABASE is set");
    let mut tally = Tally::default();
    let found = breaches(&program(&Options { database: Some(database.into()), ..Options::default() }), &mut tally);
    println!("{tally:?}");
    assert!(found.is_empty(), "{}", found.join("\n"));
    assert!(tally.kept > 0, "no contract was run");
}

/// How the contracts of a function fare once they are spoilt.
fn spoilt(path: &str, name: &str, spoil: fn(&mut Contract)) -> Vec<Trial> {
    let program = file(c_tests().join(path));
    let mut trials = Vec::new();
    for (id, mut contract) in contracts(&program).into_iter().filter(|(id, _)| program.symbol(*id).name == name) {
        spoil(&mut contract);
        trials.extend((0..SEEDS).map(|seed| trial(&program, id, &contract, seed)));
    }
    trials
}

#[test]
fn a_missing_cell_is_caught() {
    let trials = spoilt("intrusive/add.c", "adjoin", |contract| drop(contract.requires.cells.remove(0)));
    assert!(trials.contains(&Trial::Broken(Breach::Fault(FaultKind::NullDereference))), "{trials:?}");
}

#[test]
fn a_free_that_was_not_allowed_is_caught() {
    let trials = spoilt("lists/tailq_drain.c", "drain", |contract| {
        contract.requires.segments.iter_mut().for_each(|segment| segment.node.blocks.clear());
    });
    assert!(trials.contains(&Trial::Broken(Breach::Frame)), "{trials:?}");
}

#[test]
fn a_wrong_value_is_caught() {
    let trials = spoilt("intrusive/add.c", "adjoin", |contract| {
        let Outcome::Returns { ensures, .. } = &mut contract.outcomes[0] else { panic!("it returns") };
        ensures.cells[0].content = Content::Value(Value::Parameter(0));
    });
    assert!(trials.contains(&Trial::Broken(Breach::NoPostcondition)), "{trials:?}");
}

#[test]
fn a_list_that_is_said_to_be_too_long_is_caught() {
    let trials = spoilt("intrusive/each_entry.c", "count", |contract| {
        for outcome in &mut contract.outcomes {
            if let Outcome::Returns { ensures, .. } = outcome {
                ensures.segments.iter_mut().for_each(|segment| segment.minimum_length = 5);
            }
        }
    });
    assert!(trials.contains(&Trial::Broken(Breach::NoPostcondition)), "{trials:?}");
    assert!(trials.contains(&Trial::Kept), "{trials:?}");
}
