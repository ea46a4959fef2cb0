//! What no program's output shows: the shape of the code, the ends of lifetimes, and the paths that are given up.

use super::{function, instructions, unit};
use crate::ir::interpreter::{Halt, Machine, Settings};
use crate::ir::{ArgumentKind, Callee, Expression, Instruction, Operand, Terminator, testing};
use crate::results::FaultKind;

fn terminators(text: &str) -> Vec<Terminator> {
    function(&unit(text), "f").blocks.iter().map(|block| block.terminator.clone()).collect()
}

fn code(text: &str) -> Vec<Instruction> {
    instructions(function(&unit(text), "f")).map(|(instruction, _)| instruction.clone()).collect()
}

#[test]
fn constant_conditions_and_straight_lines_leave_one_block() {
    let text = "void g(void); int f(void) {
        do { if (sizeof(long) > 16 || !1) g(); } while (0);
        switch (2) { case 1: g(); case 2: break; default: g(); }
        goto on; g(); on: while (0) g();
        return 1 ? 2 * 3 : (g(), 0);
    }";
    assert_eq!(terminators(text), [Terminator::Return(Some(Operand::Constant { value: 6, size: 4 }))]);
    assert_eq!(code(text), []);
    assert_eq!(unit(text).symbols.len(), 1, "only dead code calls `g`");
}

#[test]
fn conditions_branch_on_their_operands() {
    let text = "int f(int *p, char c) { if (__builtin_expect(!!(p != 0 && !(long)c), 0)) return 1; return 0; }";
    assert_eq!(code(text), []);
    assert_eq!(terminators(text).iter().filter(|it| matches!(it, Terminator::Branch { .. })).count(), 2);
}

#[test]
fn results_go_straight_to_their_variables() {
    let text = "int g(void); void f(int *p, int a) { a = *p; a = a + 1; a = g(); a++; (void)(&a == &a); }";
    assert_eq!(function(&unit(text), "f").variables.len(), 2);
    assert_eq!(code(text).len(), 4);
}

#[test]
fn a_block_is_dead_after_every_way_out_of_its_scope() {
    let ways = [
        "{ int x = 0; p = &x; }",
        "for (;;) { int x = 0; p = &x; break; }",
        "do { int x = 0; p = &x; continue; } while (0);",
        "{ int x = 0; p = &x; goto out; } out:",
        "{ int x = 0; p = &x; goto *&&out; } out:",
        "switch (n) { int x; default: x = 0; p = &x; break; }",
        "for (int x = 0; !(p = &x);) ;",
        "p = ({ int x = 0; &x; });",
        "if (n) p = &(int){ 0 };",
        "{ int x[n]; p = x; }",
        "p = make().cells;",
    ];
    for way in ways {
        let program = testing::program(&format!(
            "struct s {{ int cells[1]; }} make(void) {{ return (struct s){{ 0 }}; }}
            int main(int n, char **v) {{ int *p; {way} return *p; }}"
        ));
        let result = Machine::new(&program, Settings::default()).run_main();
        assert_eq!(result, Err(Halt::Fault(FaultKind::UseAfterScope)), "{way}");
    }
}

#[test]
fn variables_are_forgotten_and_jumped_into() {
    let code = code("void g(int); void f(int n) { goto in; { int x = 1; in: g(x); } g(n); }");
    let [Instruction::Assign { target, value: Expression::Uninitialized }, _, Instruction::Forget { variable }, _] =
        code[..]
    else {
        panic!("{code:?}");
    };
    assert_eq!(target, variable);
}

#[test]
fn only_calls_that_never_return_stop() {
    let stops =
        |declaration: &str| terminators(&format!("{declaration} void f(void) {{ g(0); }}")) == [Terminator::Stop];
    assert!(stops("void g(int) __attribute__((noreturn));"));
    assert!(stops("_Noreturn void g(int); void g(int);"));
    assert!(stops("void (*g)(int) __attribute__((noreturn));"));
    assert!(stops("#define g(x) __builtin_abort()\n"));
    assert!(!stops("void g(void (*handler)(void) __attribute__((noreturn)));"));
    assert!(!stops("typedef void (*fatal)(void) __attribute__((noreturn)); fatal g(int);"));
}

#[test]
fn checking_builtins_call_the_plain_function() {
    let unit = unit(r#"void f(char *to) { __builtin___snprintf_chk(to, 4, 1, -1, "%s", to); }"#);
    let [(Instruction::Call(call), site)] = instructions(function(&unit, "f")).collect::<Vec<_>>()[..] else {
        panic!()
    };
    let Callee::Direct(callee) = call.callee else { panic!() };
    assert_eq!(unit.symbols[callee.0 as usize].name, "snprintf");
    let kinds: Vec<_> = call.arguments.iter().map(|argument| argument.kind).collect();
    let [changed, read] = [ArgumentKind::Pointer, ArgumentKind::PointerToConstant];
    assert_eq!(kinds, [changed, ArgumentKind::Scalar, read, changed]);
    assert_eq!(site.pointers.len(), 4);
}

#[test]
fn a_transparent_union_is_passed_as_its_member() {
    let text = "union __attribute__((transparent_union)) u { int *a; long *b; };
        void g(union u); void f(long *p) { g(p); }";
    assert!(matches!(&code(text)[..], [Instruction::Call(call)] if call.arguments[0].kind == ArgumentKind::Pointer));
}

#[test]
fn arithmetic_on_floats_is_opaque() {
    let cases = [
        ("double", "a + b"),
        ("double", "-a"),
        ("double", "++a"),
        ("double", "n"),
        ("float", "a"),
        ("int", "a < b"),
        ("int", "!a"),
        ("int", "a"),
        ("_Bool", "a"),
    ];
    for (result, expression) in cases {
        let code = code(&format!("{result} f(double a, double b, int n) {{ return {expression}; }}"));
        assert!(
            code.iter().any(|it| matches!(it, Instruction::Assign { value: Expression::Opaque, .. })),
            "{expression}"
        );
    }
    assert_eq!(terminators("int f(double a) { if (a) return 1; return 0; }").len(), 3);
}

#[test]
fn assembly_keeps_its_operands_and_labels() {
    let text = r#"int f(int *p, int *q) {
        int r;
        void named(void) __asm__("other");
        __asm__ volatile("mov %1, %0" : "=r"(r), "+m"(*p) : "r"(q) : "memory");
        __asm__ goto("jmp %l[out]" : : "r"(q) : : out);
        return r;
    out:
        return 0;
    }"#;
    let code = code(text);
    let statements: Vec<_> =
        code.iter().filter_map(|it| if let Instruction::Assembly(it) = it { Some(it) } else { None }).collect();
    assert_eq!((statements[0].text.as_str(), statements[0].outputs.len()), ("mov %1, %0", 2));
    assert_eq!(statements[0].inputs[0].kind, ArgumentKind::Pointer);
    assert_eq!(statements[1].inputs[0].kind, ArgumentKind::PointerToConstant);
    assert_eq!(code.iter().filter(|it| matches!(it, Instruction::Store { .. })).count(), 1);
    assert_eq!(terminators(text).iter().filter(|it| matches!(it, Terminator::Return(_))).count(), 2);
}

#[test]
fn what_is_unsupported_costs_only_its_path() {
    let constructs = [
        ("__builtin_setjmp(p)", "`__builtin_setjmp`"),
        ("*(_BitInt(7) *)p", "a value of type `_BitInt(7)`"),
        ("({ typedef int two __attribute__((ext_vector_type(2))); two v = ((two *)p)->yx; v[0]; })", "a swizzle"),
        ("__builtin_mul_overflow(n, n, (__int128 *)p)", "an overflow check on 128-bit integers"),
    ];
    for (construct, reason) in constructs {
        let ends = terminators(&format!("int f(int n, void *p) {{ return n ? {construct} : 0; }}"));
        assert!(ends.contains(&Terminator::Unsupported(reason.into())), "{ends:?}");
        assert!(ends.iter().any(|end| matches!(end, Terminator::Return(_))), "{ends:?}");
    }
}

#[test]
fn large_initializers_take_few_instructions() {
    let numbers: Vec<_> = (0..200_000).map(|number| number.to_string()).collect();
    let unit = unit(&format!(
        "char huge[1 << 30] = {{ [1000] = 1 }};
        int f(int i) {{ int table[] = {{ {} }}; char zeros[1 << 30] = {{ 1 }}; return table[i] + zeros[i]; }}",
        numbers.join(",")
    ));
    assert!(instructions(function(&unit, "f")).count() < 20);
    let stored = |name| -> usize {
        let initializer = super::symbol(&unit, name).global().and_then(|it| it.initializer.as_ref()).unwrap();
        initializer.chunks.iter().map(|chunk| chunk.bytes.len()).sum()
    };
    assert_eq!((stored("huge"), stored("an initializer")), (1, 4 * 199_999));
}
