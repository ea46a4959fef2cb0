use std::collections::BTreeSet;

use super::{Linked, Role, link};
use crate::ir::interpreter::{Machine, Settings};
use crate::ir::testing::{linked, unit};
use crate::ir::{Linkage, Program, Symbol, SymbolId};

/// What the function of this name returns when it is run.
fn result(program: &Program, name: &str) -> u128 {
    let mut machine = Machine::new(program, Settings::default());
    machine.call(machine.symbol(name), &[]).unwrap().unwrap().bits
}

fn listed(program: &Program) -> Vec<&str> {
    program.listed.iter().map(|&id| program.symbol(id).name.as_str()).collect()
}

fn copies(program: &Program, name: &str) -> usize {
    program.symbols.values().filter(|symbol| symbol.name == name).count()
}

/// Links `a.c` and `b.c`, which may include `shared.h`.
fn with_header(header: &str, a: &str, b: &str) -> Linked {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("shared.h"), header).unwrap();
    linked(&[(folder.path().join("a.c"), a), (folder.path().join("b.c"), b)])
}

#[test]
fn a_headers_functions_and_literals_are_kept_once_and_listed_when_called() {
    let header = "static int even(int n);\nstatic int odd(int n) { return n ? even(n - 1) : *\"\"; }\n\
                  static int even(int n) { return n ? odd(n - 1) : 1; }\nstatic int unused(void) { return 0; }\n\
                  inline int twice(int n) { return 2 * n; }\nstatic int ignore(struct late *p) { return 0; }\n";
    let a =
        "struct late { int x; };\n#include \"shared.h\"\nint a(void) { return twice(even(2)) + *\"\" + ignore(0); }";
    let b = "struct late;\n#include \"shared.h\"\nint b(void) { return twice(odd(2)) + ignore(0); }";
    let Linked { program, ambiguities, .. } = with_header(header, a, b);
    assert_eq!(listed(&program), ["a", "b", "odd", "even", "twice", "ignore"]);
    assert_eq!(["odd", "even", "twice", "ignore", "\"\""].map(|name| copies(&program, name)), [1; 5]);
    assert_eq!((result(&program, "a"), ambiguities), (2, Vec::new()));
}

#[test]
fn copies_that_differ_in_what_they_reach_stay_apart() {
    let header = "static int inner(void) { return VALUE; }\nstatic int outer(void) { return inner(); }\n";
    let a = "#define VALUE 1\n#include \"shared.h\"\nint a(void) { return outer(); }";
    let b = "#define VALUE 2\n#include \"shared.h\"\nint b(void) { return outer(); }";
    let program = with_header(header, a, b).program;
    assert_eq!([result(&program, "a"), result(&program, "b")], [1, 2]);
    assert_eq!(listed(&program), ["a", "b", "inner", "inner", "outer", "outer"]);
}

#[test]
fn each_file_has_its_own_copy_of_a_headers_variable() {
    let header = "static int next(void) { static int count; return ++count; }\n";
    let a = "#include \"shared.h\"\nint b(void);\nint a(void) { next(); return 10 * next() + b(); }";
    let program = with_header(header, a, "#include \"shared.h\"\nint b(void) { return next(); }").program;
    assert_eq!(result(&program, "a"), 21);
    assert_eq!(listed(&program), ["a", "b", "next", "next"]);
}

#[test]
fn a_headers_constant_has_another_address_in_each_file() {
    let a = "#include \"shared.h\"\nconst char *b(void);\nint a(void) { return b() == &tag; }";
    let b = "#include \"shared.h\"\nconst char *b(void) { return &tag; }";
    assert_eq!(result(&with_header("static const char tag = 0;", a, b).program, "a"), 0);
}

#[test]
fn weak_and_tentative_definitions_yield() {
    let Linked { program, ambiguities, .. } = linked(&[
        (
            "a.c",
            "int shared, given;\n__attribute__((weak)) int hook(void) { return 1; }\nvoid set(void);\n\
                 int a(void) { set(); return hook() + shared + given; }",
        ),
        ("b.c", "int shared, given = 100;\nint hook(void) { return 2; }\nvoid set(void) { shared = 10; }"),
    ]);
    assert_eq!((result(&program, "a"), ambiguities), (112, Vec::new()));
    assert_eq!(listed(&program), ["hook", "a", "hook", "set"]);
}

#[test]
fn attributes_of_all_declarations_count() {
    let program = linked(&[
        ("a.c", "void use(int *, int *) __attribute__((nonnull(1)));\nvoid a(int *p) { use(p, p); }"),
        ("b.c", "void use(int *, int *) __attribute__((nonnull(2), noreturn));\nvoid b(int *p) { use(p, p); }"),
    ])
    .program;
    let attributes = &program.symbols.values().find(|symbol| symbol.name == "use").unwrap().attributes;
    assert_eq!((attributes.no_return, &attributes.non_null[..], copies(&program, "use")), (true, &[0, 1][..], 1));
}

#[test]
fn of_two_definitions_the_nearer_is_taken_and_the_choice_is_told() {
    let Linked { program, ambiguities, .. } = linked(&[
        ("client/config.c", "int port(void) { return 1; }\nint own(void) { return port(); }"),
        ("server/config.c", "int port(void) { return 2; }"),
        ("server/run.c", "int port(void);\nint run(void) { return port(); }"),
    ]);
    assert_eq!([result(&program, "own"), result(&program, "run")], [1, 2]);
    assert_eq!(listed(&program), ["port", "own", "port", "run"]);
    let [ambiguity] = &ambiguities[..] else { panic!("{ambiguities:?}") };
    assert_eq!((ambiguity.name.as_str(), &ambiguity.users[..]), ("port", &["/server/run.c".into()][..]));
}

#[test]
fn a_file_that_is_linked_for_certain_beats_a_nearer_one() {
    let files = [
        ("app/other.c", "int port(void) { return 1; }"),
        ("app/run.c", "int port(void), only(void);\nint run(void) { return port() + only(); }"),
        ("lib/net.c", "int port(void) { return 2; }\nint only(void) { return 0; }"),
    ];
    assert_eq!(result(&linked(&files).program, "run"), 2);
}

#[test]
fn two_programs_do_not_link_to_each_other() {
    let program = linked(&[
        ("one.c", "int count;\nint rand(void) { return 4; }\nint main(void) { return count; }"),
        ("two.c", "int count;\nint rand(void);\nint main(void) { return rand() + count; }"),
    ])
    .program;
    assert_eq!(["main", "rand", "count"].map(|name| copies(&program, name)), [2; 3]);
}

#[test]
fn models_rank_above_and_below_the_code() {
    let code = "static int own(void) { return 1; }\nint kept(void) { return 10; }\nint lacking(void);\n\
                int sum(void) { return own() + kept() + lacking(); }";
    let library = "int kept(void) { return 20; }\nint lacking(void) { return 300; }\nint spare(void) { return 0; }";
    let units = [(Role::Library, library), (Role::Code, code), (Role::Override, "int own(void) { return 2; }")];
    let program = link(units.map(|(role, text)| (role, unit(format!("{role:?}.c"), text))).into()).program;
    assert_eq!(result(&program, "sum"), 312);
    assert_eq!((listed(&program), copies(&program, "spare")), (vec!["own", "kept", "sum"], 0));
}

#[test]
fn ids_outlast_order_folder_and_unrelated_edits() {
    let a =
        "static int n;\nstatic int f(void) { static int n; return n + *\"text\"; }\nint a(void) { return f() + n; }";
    let b = "static int f(void) { return 0; }\nint b(void) { return f(); }";
    let edited = format!("\nint added(void) {{ static int n; return n + *\"other\"; }}\n{a}");
    let ids = |files: &[(&str, &str)]| linked(files).program.symbols.into_keys().collect::<BTreeSet<SymbolId>>();
    let before = ids(&[("one/a.c", a), ("one/b.c", b)]);
    assert_eq!(before.len(), 7);
    assert!(before.is_subset(&ids(&[("two/b.c", b), ("two/a.c", &edited), ("two/0.c", b.replace('b', "z").as_str())])));
}

#[test]
fn every_kind_of_alias_reaches_its_target_from_both_files() {
    let user = "extern int other; int twin(void);\nint b(void) { other += 10; return twin(); }";
    let with_static = "static int cell = 1; static int get(void) { return cell; }";
    let with_external = "int cell = 1; int get(void) { return cell; }";
    for (definitions, aliases) in [
        (
            with_static,
            "extern int other __attribute__((alias(\"cell\"))); int twin(void) __attribute__((alias(\"get\")));",
        ),
        (
            with_external,
            "extern int other; int twin(void);\nextern int other [[gnu::alias(\"cell\")]]; int twin(void) __attribute__((weak, alias(\"middle\")));\nint middle(void) __attribute__((alias(\"get\")));",
        ),
        (with_external, "#pragma weak other = cell\n#pragma weak twin = get"),
        (with_static, "extern int other; int twin(void); asm(\".globl other, twin; .set other, cell\\n twin = get\");"),
        ("int cell asm(\"other\") = 1; int get(void) asm(\"twin\"); int get(void) { return cell; }", ""),
        ("#pragma redefine_extname cell other\n#pragma redefine_extname get twin\nint get(void);", with_external),
    ] {
        let owner = format!("{definitions}\n{aliases}\nint b(void);\nint a(void) {{ return 100 * b() + cell; }}");
        let Linked { program, ambiguities, .. } = linked(&[("a.c", &owner), ("b.c", user)]);
        assert_eq!((result(&program, "a"), ambiguities), (1111, Vec::new()), "{owner}");
        let is_hidden = |symbol: &Symbol| symbol.linkage == Linkage::Internal;
        assert!(!program.symbols.values().any(is_hidden), "code outside can name each of them: {owner}");
    }
}

#[test]
fn a_weak_alias_yields_and_an_alias_of_a_weak_definition_does_not() {
    let a = "__attribute__((weak)) int hook(void) { return 1; }\nint own(void) __attribute__((alias(\"hook\")));\n\
             int spare(void) __attribute__((weak, alias(\"own\")));\n\
             int a(void) { return 100 * hook() + 10 * own() + spare(); }";
    let b = "int hook(void) { return 2; }\nint spare(void) { return 3; }";
    assert_eq!(result(&linked(&[("a.c", a), ("b.c", b)]).program, "a"), 213);
}

#[test]
fn references_and_labels_reach_their_targets() {
    let a = "static int far __attribute__((weakref(\"cell\"))); static int get(void) __attribute__((weakref, alias(\"b\")));\n\
             static int hidden = 3; extern int near asm(\"hidden\");\nint a(void) { return 100 * far + 10 * get() + near; }";
    let b = "int cell = 1; int b(void) { return 2; }";
    assert_eq!(result(&linked(&[("a.c", a), ("b.c", b)]).program, "a"), 123);
}

#[test]
fn an_undefined_symbol_is_weak_if_all_its_users_say_so() {
    let a = "#pragma weak before\nextern int before, after, later, both __attribute__((weak)), plain;\n\
             void call(void) __attribute__((weak)); static int reference __attribute__((weakref(\"target\")));\n\
             void *malloc(__SIZE_TYPE__) __attribute__((malloc)); __SIZE_TYPE__ strlen(const char *);\n\
             int a(void) { call(); return before + after + later + both + plain + reference + strlen(malloc(abs(1))); }\n\
             #pragma weak after\nextern int later __attribute__((weak));";
    let program = linked(&[("a.c", a), ("b.c", "extern int both; int b(void) { return both; }")]).program;
    let weak = program.symbols.values().filter(|symbol| symbol.linkage == Linkage::Weak);
    let weak: BTreeSet<&str> = weak.map(|symbol| symbol.name.as_str()).collect();
    assert_eq!(Vec::from_iter(weak), ["after", "before", "call", "later", "target"]);
}

#[test]
fn what_the_loader_runs_is_marked() {
    let in_section =
        |section: &str| format!("static void (*hook[])(void) __attribute__((section(\"{section}\"))) = {{ run }};");
    let (start, end, never) = ((true, false), (false, true), (false, false));
    for (text, expected) in [
        (in_section(".init_array"), start),
        (in_section(".init_array.00101"), start),
        (in_section(".preinit_array"), start),
        (in_section(".ctors"), start),
        (in_section(".fini_array.5"), end),
        (in_section(".dtors"), end),
        (in_section(".init.data"), never),
        (format!("void unused(void) {{ return; {} }}", in_section(".ctors")), start),
        ("#pragma clang section data=\".init_array\"\nvoid (*hook)(void) = run;".to_owned(), start),
        (
            "static void *choose(void) { return run; }\nvoid chosen(void) __attribute__((ifunc(\"choose\")));"
                .to_owned(),
            start,
        ),
        ("asm(\".pushsection .fini_array; .quad run; .popsection\");".to_owned(), end),
        ("__attribute__((destructor)) static inline void finish(void) {}".to_owned(), end),
    ] {
        let program =
            with_header(&format!("void run(void);\n{text}"), "#include \"shared.h\"", "void run(void) {}").program;
        let functions = || program.symbols.values().filter(|it| it.function().is_some()).map(|it| &it.attributes);
        assert_eq!((functions().any(|it| it.runs_at_start), functions().any(|it| it.runs_at_end)), expected, "{text}");
    }
}
