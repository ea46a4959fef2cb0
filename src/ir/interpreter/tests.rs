use super::{Halt, Machine, Settings, Value};
use crate::ir::testing::program;
use crate::results::FaultKind;

const HEADERS: &str =
    "#include <assert.h>\n#include <stdint.h>\n#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n";

struct Ended {
    result: Result<i32, Halt>,
    leaks: usize,
    output: String,
}

fn run_with(settings: Settings, body: &str) -> Ended {
    let program = program(&format!("{HEADERS}uintptr_t kept[2];\nint main(void) {{ {body} }}"));
    let mut machine = Machine::new(&program, settings);
    let result = machine.run_main();
    Ended { result, leaks: machine.leaks(&[]).len(), output: String::from_utf8(machine.output).unwrap() }
}

fn run(body: &str) -> Ended {
    run_with(Settings::default(), body)
}

#[test]
fn faults_have_their_kinds() {
    for (kind, body) in [
        (FaultKind::NullDereference, "int *p = 0; p[2] = 1;"),
        (FaultKind::UseAfterFree, "char *p = malloc(1); free(p); char *q = malloc(1); *p = 1;"),
        (FaultKind::UseAfterFree, "char *p = malloc(1), *q = realloc(p, 2); *p = 1;"),
        (FaultKind::UseAfterScope, "int *p; { int x; p = &x; } *p = 1;"),
        (FaultKind::DoubleFree, "char *p = malloc(1); free(p); free(p);"),
        (FaultKind::InvalidFree, "char *p = malloc(2); free(p + 1);"),
        (FaultKind::InvalidFree, "free(kept);"),
        (FaultKind::OutOfBounds, "char *p = malloc(0); *p = 1;"),
        (FaultKind::OutOfBounds, "int *p = malloc(6); p[1] = 1;"),
        (FaultKind::OutOfBounds, "char *p = malloc(1), *q = malloc(1); p[(uintptr_t)q - (uintptr_t)p] = 1;"),
        (FaultKind::OutOfBounds, "char text[2] = \"ab\"; strlen(text);"),
        (FaultKind::UninitializedPointer, "char **p = malloc(8); free(*p);"),
        (FaultKind::UninitializedPointer, "int *p; *p = 1;"),
        (FaultKind::UncheckedAllocation, "char *p = malloc(-1); p[100000] = 1;"),
        (FaultKind::OverlappingCopy, "char a[4] = {0}; memcpy(a, a + 1, 2);"),
        (FaultKind::AssertionFailure, "assert(kept[0]);"),
        (FaultKind::InvalidPointerArithmetic, "char a[1], b[1]; return a - b;"),
    ] {
        assert_eq!(run(body).result, Err(Halt::Fault(kind)), "{body}");
    }
}

#[test]
fn odd_but_valid_code_runs() {
    for body in [
        "char a[4] = {0}; memcpy(a, a + 2, 2); memmove(a, a + 1, 3); free(0); return a + 4 - a - 4;",
        "char a[1], *p = a - 100; p[100] = 0; return *a;",
        "struct { unsigned low : 3, high : 5; } s; char a[2] = {1, 0}; s.low = 1; return a[s.low];",
        "char *p = calloc(1, 1), *q = calloc(1, 1); uintptr_t x = (uintptr_t)p ^ (uintptr_t)q; return *(char *)(x ^ (uintptr_t)p);",
        "char *p = calloc(1, 1); return *(char *)(((uintptr_t)p | 1) & ~(uintptr_t)1);",
        "char a[8], *b = strdup(\"cd\"); strncpy(a, \"ab\", 8); return strcmp(strchr(strcat(a, b), 'c'), b) | memcmp(a, \"abcd\", 5);",
        "exit(0); abort();",
    ] {
        assert_eq!(run(body).result, Ok(0), "{body}");
    }
}

#[test]
fn settings_decide_limits_and_choices() {
    let default = Settings::default();
    assert_eq!(run_with(Settings { step_limit: 100, ..default }, "for (;;);").result, Err(Halt::StepLimit));
    let strict = run_with(Settings { strict_pointers: true, ..default }, "char a[1], *p = a + 1; p++;");
    assert_eq!(strict.result, Err(Halt::Fault(FaultKind::InvalidPointerArithmetic)));
    let choices = "for (int i = 0; i < 64; i++) printf(\"%d%c\", rand() % 2, malloc(1) ? '+' : '-');";
    let [first, again, other] =
        [1, 1, 2].map(|seed| run_with(Settings { seed, allocation_may_fail: true, ..default }, choices).output);
    assert!(first == again && first != other && first.contains('-') && !run(choices).output.contains('-'));
    assert!(matches!(run("getchar();").result, Err(Halt::Unsupported(_))));
}

#[test]
fn a_block_leaks_when_its_address_cannot_be_recovered() {
    for (leaks, body) in [
        (1, "char *p = malloc(1);"),
        (2, "void **p = malloc(8), **q = malloc(8); *p = q; *q = p;"),
        (1, "void **p = malloc(8); *p = malloc(1); kept[0] = (uintptr_t)p; free(p);"),
        (0, "kept[0] = (uintptr_t)malloc(1) + 1000;"),
        (0, "uintptr_t p = (uintptr_t)malloc(1); kept[0] = p >> 16; kept[1] = p & 0xffff;"),
        (0, "kept[0] = (uintptr_t)malloc(1); kept[1] = kept[0] ^ (uintptr_t)malloc(1);"),
    ] {
        assert_eq!(run(body).leaks, leaks, "{body}");
    }
}

#[test]
fn printf_formats_as_c_does() {
    let body =
        r#"printf("%d|%5u|%-3c|%04d|%#x|%llX|%.2s|%*s|%hhd|%%", -1, 2, 'c', -3, 255, 1LL << 40, "abc", 2, "z", 511);"#;
    assert_eq!(run(body).output, "-1|    2|c  |-003|0xff|10000000000|ab| z|-1|%");
}

#[test]
fn a_test_can_build_a_heap_and_read_it_afterwards() {
    let program = program(
        "struct node { struct node *next; int value; };\nint mark(struct node *n) {\nreturn n->next->value = 7; }",
    );
    let mut machine = Machine::new(&program, Settings::default());
    let (first, second, mark) = (machine.allocate(16).unwrap(), machine.allocate(16).unwrap(), machine.symbol("mark"));
    assert_eq!(machine.call(mark, &[first]), Err(Halt::Fault(FaultKind::UninitializedPointer)));
    let site = machine.place.unwrap().site;
    assert_eq!(program.symbol(mark).function().unwrap().sites[site.0 as usize].span.line, 3);
    machine.store(first, second).unwrap();
    assert_eq!(machine.call(mark, &[first]), Ok(Some(Value::integer(7, 4))));
    assert_eq!(machine.load(second.offset(program.pointer_size.into()), 4), Ok(Value::integer(7, 4)));
    assert_eq!(machine.leaks(&[second]), [first]);
}
