//! Which definitions a unit has, and what it says of them.

use super::{function, parse_files, parse_text, symbol, unit};
use crate::ir::interpreter::{Machine, Settings};
use crate::ir::{Attributes, Definition, Linkage, Unit, testing};

const HEADER: &[u8] = b"
    static inline int helper(int *p) { static int calls; return *p + calls++; }
    static inline int used(int *p) { return helper(p) + sizeof \"text\"; }
    static inline int unused(void) { return 0; }
    int declared(void), exported = 1;
    static int private = 2;
    __attribute__((constructor)) static void start(void) {}
";

fn with_header(text: &str) -> Unit {
    let files = [("test.c", text.as_bytes()), ("shared.h", HEADER)];
    parse_files(tempfile::tempdir().unwrap().path(), &files, &[]).unwrap().unit
}

#[test]
fn headers_give_only_what_is_exported_or_used() {
    let unit = with_header("#include \"shared.h\"\nstatic inline int own(int *p) { return used(p); }");
    let mut names: Vec<_> = unit.symbols.iter().map(|symbol| symbol.name.as_str()).collect();
    names.sort_unstable();
    assert_eq!(names, ["calls", "exported", "helper", "own", "start", "used"]);
}

#[test]
fn a_function_of_a_header_is_the_same_in_every_unit() {
    let texts = ["int f(int *p) { return used(p); }", "int g(int *p) { return declared() + unused() + helper(p); }"];
    let [first, second] = texts.map(|text| {
        let mut unit = with_header(&format!("#include \"shared.h\"\n{text}"));
        unit.symbols.iter_mut().for_each(|symbol| symbol.definition.for_each_reference(&mut |id| id.0 = 0));
        function(&unit, "helper").clone()
    });
    assert_eq!(first, second);
}

#[test]
fn fortified_wrappers_are_declarations() {
    let text = "#include <string.h>\nvoid f(char *to, char *from, int n) { memcpy(to, from, n); }";
    let fortified = parse_text(text, &["-O2", "-D_FORTIFY_SOURCE=2"]).unwrap();
    assert_eq!(symbol(&fortified, "memcpy").definition, Definition::Declared);

    let own = unit(
        "extern inline __attribute__((gnu_inline)) unsigned long strlen(const char *s) { return __builtin_strlen(s); }
        int f(char *s) { return strlen(s); }",
    );
    assert_eq!(symbol(&own, "strlen").definition, Definition::Declared);
}

#[test]
fn linkage_and_initial_values() {
    let unit = parse_text(
        "int plain = 1, tentative; static int hidden; __attribute__((weak)) int weak = 1; const int fixed = 1;
        const volatile int port = 1; extern char elsewhere[]; long double inexact = 0.1L;
        register unsigned long stack __asm__(\"rsp\");
        inline int shared(void) { return *elsewhere; }",
        &["--target=x86_64-linux-gnu"],
    )
    .unwrap();
    let linkages = ["plain", "tentative", "hidden", "weak", "shared"].map(|name| symbol(&unit, name).linkage);
    assert_eq!(linkages, [Linkage::External, Linkage::Weak, Linkage::Internal, Linkage::Weak, Linkage::Weak]);
    let global = |name| symbol(&unit, name).global().unwrap();
    assert_eq!(["plain", "fixed", "port"].map(|name| global(name).is_constant), [false, true, false]);
    assert_eq!(["tentative", "elsewhere", "inexact"].map(|it| global(it).initializer.is_some()), [true, false, false]);
    assert_eq!(global("elsewhere").size, None);
    assert!(unit.symbols.iter().all(|symbol| symbol.name != "rsp"), "a register is no zeroed global");
}

#[test]
fn static_namesakes_stay_apart() {
    let unit = unit("int f(void) { static int n; return n; }\nint g(void) { static int n; return n; }");
    let lines: Vec<_> = unit.symbols.iter().filter(|it| it.name == "n").map(|it| it.span.line).collect();
    assert_eq!(lines, [1, 2]);
}

#[test]
fn overloads_stay_apart() {
    for storage in ["static", ""] {
        let overload = |ty| format!("{storage} __attribute__((overloadable)) int size({ty} x) {{ return sizeof x; }}");
        let text = overload("char") + &overload("int") + "int main(void) { return size((char)0) * 10 + size(0); }";
        assert_eq!(Machine::new(&testing::program(&text), Settings::default()).run_main(), Ok(14));
    }
}

#[test]
fn attributes_are_read_through_macros_and_redeclarations() {
    let unit = unit(
        "#define SIZED(...) __attribute__((__malloc__, __alloc_size__(__VA_ARGS__)))
        void *get(void *pool, int n, int size) SIZED(2, 3) __attribute__((nonnull(1)));
        void *get(void *, int, int);
        int peek(char *a, int n, char b[]) __attribute__((pure, nonnull));
        int mark(char *a, char *b __attribute__((nonnull)));
        void f(char *p) { get(p, peek(p, 0, p), mark(p, p)); }",
    );
    let none = Attributes::default;
    let expected = [
        ("get", Attributes { allocates: true, allocation_size: vec![1, 2], non_null: vec![0], ..none() }),
        ("peek", Attributes { writes_nothing: true, non_null: vec![0, 2], ..none() }),
        ("mark", Attributes { non_null: vec![1], ..none() }),
    ];
    for (name, attributes) in expected {
        assert_eq!(symbol(&unit, name).attributes, attributes);
    }
}
