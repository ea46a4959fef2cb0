//! A lowered program must print, in the reference interpreter, what its compiled binary prints.

use std::ops::Range;
use std::path::Path;
use std::process::Command;

use rayon::iter::{IntoParallelIterator, ParallelIterator};

use crate::frontend::{Source, parse};
use crate::ir::interpreter::{Halt, Machine, Settings};
use crate::ir::{Role, link};

/// A flag for each target that this machine can run.
const TARGETS: &[&str] = if cfg!(target_arch = "x86_64") { &["-m64", "-m32"] } else { &["-O0"] };

fn interpret(file: &Path, flags: &[&str], seed: u64) -> Result<String, (Halt, String)> {
    let flags = flags.iter().map(ToString::to_string).collect();
    let source = Source { file: file.into(), directory: "/".into(), flags, contents: None };
    let unit = parse(&source).unwrap_or_else(|error| panic!("{}: {error}", file.display())).unit;
    let program = link(vec![(Role::Code, unit)]).program;
    let mut machine = Machine::new(&program, Settings { seed, ..Settings::default() });
    let status = machine.run_main();
    let output = String::from_utf8_lossy(&machine.output);
    match status {
        Ok(status) => Ok(format!("{output}exit {status}")),
        Err(halt) => {
            let function = machine.place.and_then(|it| Some((program.symbol(it.function).function()?, it.site)));
            let line = function.map(|(function, site)| function.sites[site.0 as usize].span.line);
            Err((halt, format!("{} at line {line:?}", file.display())))
        }
    }
}

fn execute(compiler: &str, file: &Path, flags: &[&str]) -> String {
    let folder = tempfile::tempdir().unwrap();
    let binary = folder.path().join("program");
    let compiled = Command::new(compiler).args(flags).arg("-w").arg(file).arg("-o").arg(&binary).output();
    let compiled = compiled.unwrap_or_else(|error| panic!("{compiler} is needed: {error}"));
    assert!(compiled.status.success(), "{}", String::from_utf8_lossy(&compiled.stderr));
    let run = Command::new(binary).output().unwrap();
    format!("{}exit {}", String::from_utf8_lossy(&run.stdout), run.status.code().unwrap_or(-1))
}

fn assert_same_output(interpreted: &str, compiled: &str, what: &str) {
    let differences: Vec<_> =
        interpreted.lines().zip(compiled.lines()).filter(|(ours, theirs)| ours != theirs).collect();
    assert!(interpreted == compiled, "{what}: interpreted and compiled, these lines differ: {differences:#?}");
}

fn compare(name: &str) {
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/frontend/tests/programs").join(name).with_extension("c");
    for &target in TARGETS {
        let compiled = execute("gcc", &file, &[target]);
        assert!(compiled.lines().count() > 5, "{name} prints too little to tell anything");
        // The seed fills unwritten memory and decides opaque values, on which no output may depend.
        for seed in 0..3 {
            let interpreted = interpret(&file, &[target], seed).unwrap_or_else(|halt| panic!("{target}: {halt:?}"));
            assert_same_output(&interpreted, &compiled, target);
        }
    }
}

macro_rules! programs {
    ($($name:ident)*) => {
        $(#[test]
        fn $name() {
            compare(stringify!($name));
        })*
    };
}

programs!(aggregates arithmetic arrays atomics builtins calls control initializers old_style scopes selections variable_types);

/// Returns how many programs were compared. One that runs too long says nothing, and is left out.
fn compare_csmith_programs(seeds: Range<u64>) -> usize {
    let compare = |&seed: &u64| {
        let folder = tempfile::tempdir().unwrap();
        let generated = Command::new("csmith")
            .args(["--seed", &seed.to_string(), "--max-funcs", "4", "--max-array-dim", "2", "-o", "random.c"])
            .current_dir(&folder)
            .status();
        assert!(generated.expect("csmith is needed").success());
        let file = folder.path().join("random.c");
        let flags = [TARGETS[seed as usize % TARGETS.len()], "-I/usr/include/csmith"];
        match interpret(&file, &flags, seed) {
            Ok(output) => assert_same_output(&output, &execute("gcc", &file, &flags), &format!("seed {seed}")),
            Err((Halt::StepLimit, _)) => return false,
            Err(halt) => panic!("seed {seed}: {halt:?}"),
        }
        true
    };
    seeds.into_par_iter().filter(compare).count()
}

#[test]
fn csmith_programs_print_the_same_checksum() {
    assert!(compare_csmith_programs(1..9) >= 6);
}

#[test]
#[ignore = "takes minutes"]
fn five_hundred_csmith_programs() {
    let compared = compare_csmith_programs(1000..1600);
    println!("{compared} programs printed the same checksum");
    assert!(compared >= 500);
}
