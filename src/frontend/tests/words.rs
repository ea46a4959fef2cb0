//! The places and names that messages are made from.

use super::{function, instructions, unit};
use crate::ir::{Instruction, Site, Type};

const TYPES: &str = "
    struct link { struct link *next, *prev; };
    struct job { long id; struct link link; union { int cells[4]; char *name; }; };
    void *get(int size, void *hint);
    #define CLEAR(p) p->id = 0
";

/// The source text and the site of each instruction of `f` that is `wanted`.
fn sites(text: &str, wanted: impl Fn(&Instruction) -> bool) -> Vec<(String, Site)> {
    let text = format!("{TYPES}{text}");
    let unit = unit(&text);
    let found = instructions(function(&unit, "f")).filter(|(instruction, _)| wanted(instruction));
    found.map(|(_, site)| (text[site.span.start as usize..site.span.end as usize].to_owned(), site.clone())).collect()
}

fn is_store(instruction: &Instruction) -> bool {
    matches!(instruction, Instruction::Store { .. })
}

#[test]
fn an_access_names_its_object_pointer_and_field() {
    let cases = [
        ("job->link.next", Some("job->link.next"), Some("job"), Some(8)),
        ("job->link.next->prev", Some("job->link.next->prev"), Some("job->link.next"), Some(8)),
        ("job->cells[2]", Some("job->cells[2]"), Some("job"), Some(32)),
        ("job->cells[n + 1]", Some("job->cells[n + 1]"), Some("job"), None),
        ("(*(struct job *)job).name", Some("(*job).name"), Some("job"), Some(24)),
        ("*job->name++", Some("*job->name++"), Some("job->name++"), None),
        ("*(int *)get(n, 0)", None, None, None),
    ];
    for (target, object, pointer, offset) in cases {
        let (text, site) =
            sites(&format!("void f(struct job *job, int n) {{ {target} = 0; }}"), is_store).pop().unwrap();
        assert_eq!(text, target);
        assert_eq!(site.object.as_deref(), object);
        assert_eq!(site.pointers.first().map(|it| &**it), pointer, "{target}");
        assert_eq!(site.record.map(|(_, offset)| offset), offset, "{target}");
    }
}

#[test]
fn a_call_names_its_arguments_and_where_its_result_goes() {
    let text = "void f(struct job *job) { job->link.next = get(1, &job->link); }";
    let (text, site) = sites(text, |it| matches!(it, Instruction::Call(_))).remove(0);
    assert_eq!(text, "get(1, &job->link)");
    assert_eq!(site.object.as_deref(), Some("job->link.next"));
    assert_eq!(site.pointers, ["".into(), "&job->link".into()]);
    assert!(site.record.is_some());
}

#[test]
fn code_from_a_macro_is_placed_at_its_whole_use() {
    let text = "#define SET(x) 1, x\nvoid f(struct job *job) { CLEAR( (job) /* ) */ ); SET(job->id) = 2; }";
    let texts: Vec<_> = sites(text, is_store).into_iter().map(|(text, _)| text).collect();
    assert_eq!(texts, ["CLEAR( (job) /* ) */ )", "SET(job->id)"]);
}

#[test]
fn a_block_starts_at_its_name_and_ends_at_the_brace_or_the_jump() {
    let text = "void f(int n) { while (n) { char buffer[4]; if (get(0, buffer)) break; } }";
    let found = sites(text, |it| matches!(it, Instruction::Reserve { .. } | Instruction::Release { .. }));
    assert_eq!(found[0].1.object.as_deref(), Some("buffer"));
    assert_eq!(found.iter().map(|(text, _)| text).collect::<Vec<_>>(), ["buffer", "break", "}"]);
}

#[test]
fn signatures_and_records_read_as_in_the_source() {
    let declaration = "int (*f(struct job *job, const char *const names[], void (*done)(int), ...))(char)";
    let unit = unit(&format!("{TYPES} static {declaration} {{ return 0; }}"));
    let function = function(&unit, "f");
    assert_eq!(function.signature, declaration);
    let Type::Pointer(pointee) = &function.variables[0].declared else { panic!() };
    let Type::Record(id) = **pointee else { panic!() };
    let record = &unit.records[&id];
    let fields: Vec<_> = record.fields.iter().map(|field| (field.name.as_str(), field.offset)).collect();
    assert_eq!((record.name.as_str(), record.size), ("struct job", 40));
    assert_eq!(fields, [("id", 0), ("link", 8), ("cells", 24), ("name", 24)]);
}
