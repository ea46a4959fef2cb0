use crate::ir::{BinaryOperator, Comparison};
use crate::report::testing::{Fixture, written};
use crate::report::{Color, ContractFormat};
use crate::results::Value::{Constant, Logical, Parameter};
use crate::results::{Block, BlockState, Cell, Content, Contract, Fact, Formula, Outcome, Segment, Value};

const TYPES: &str = "
struct ring { struct ring *next, *prev; };
struct job { int id; struct ring link; int marks[4]; };
";

fn plus(value: Value, offset: i128) -> Value {
    Value::Sum(vec![(1, value)], offset)
}

fn cell(address: Value, size: i128, content: Content) -> Cell {
    Cell { address, size: Constant(size), content, accessed_at: None }
}

fn word(address: Value, value: Value) -> Cell {
    cell(address, 8, Content::Value(value))
}

fn heap(cells: impl Into<Vec<Cell>>) -> Formula {
    Formula { cells: cells.into(), ..Formula::default() }
}

fn returns(ensures: Formula, result: Option<Value>) -> Outcome {
    Outcome::Returns { ensures, result }
}

fn fixture(function: &str) -> Fixture {
    Fixture::new(&format!("{TYPES}{function}"))
}

/// Of the function `f`, in source names and then in the paper's.
fn shown(fixture: Fixture, requires: Formula, outcomes: impl Into<Vec<Outcome>>) -> String {
    let report = fixture.with_contract("f", Contract { requires, outcomes: outcomes.into() }).report();
    let text = |format| written(|out| report.render_contracts(format, Color::Plain, out));
    text(ContractFormat::Text) + text(ContractFormat::Raw).split_once('\n').unwrap().1
}

#[test]
fn fields_are_named_through_the_pointers_that_lead_to_them() {
    let (new, head, next) = (Parameter(0), Parameter(1), Logical(7));
    let addresses = [head.clone(), plus(next.clone(), 8), new.clone(), plus(new.clone(), 8)];
    let holding = |values: [Value; 4]| addresses.clone().into_iter().zip(values).map(|(at, value)| word(at, value));
    let requires = heap(Vec::from_iter(holding([next.clone(), Logical(1), Logical(2), Logical(3)])));
    let ensures = heap(Vec::from_iter(holding([new.clone(), new, next, head]).rev()));
    let fixture = fixture("void f(struct ring *new, struct ring *head) {}");
    insta::assert_snapshot!(shown(fixture, requires, [returns(ensures, None)]), @r"
    void f(struct ring *new, struct ring *head)    complete
      requires  head->next ↦ n  *  n->prev ↦ _  *  new->next ↦ _  *  new->prev ↦ _
      ensures   head->next ↦ new  *  n->prev ↦ new  *  new->next ↦ n  *  new->prev ↦ head
      requires  HEAD ↦ ℓ1 * ℓ1 + 8 ↦ ℓ2 * NEW ↦ ℓ3 * NEW + 8 ↦ ℓ4 * new = NEW * head = HEAD
      ensures   NEW + 8 ↦ HEAD * NEW ↦ ℓ1 * ℓ1 + 8 ↦ NEW * HEAD ↦ NEW
    ");
}

#[test]
fn an_access_names_the_record_around_a_pointer() {
    let fixture = fixture("int f(struct ring *link) { struct job *job = 0; return job->id; }");
    let id = |link, value| Cell {
        accessed_at: Some(fixture.place("f", "job->id")),
        ..cell(plus(link, -8), 4, Content::Value(value))
    };
    let cells = heap([id(Parameter(0), Logical(0)), word(Parameter(0), Logical(1)), id(Logical(1), Logical(2))]);
    insta::assert_snapshot!(shown(fixture, cells.clone(), [returns(cells, Some(Logical(2)))]), @r"
    int f(struct ring *link)    complete
      requires  container_of(link, struct job, link)->id ↦ i  *  link->next ↦ &job->link
             *  job->id ↦ i2
      ensures   container_of(link, struct job, link)->id ↦ i  *  link->next ↦ &job->link
             *  job->id ↦ i2  *  result == i2
      requires  LINK - 8 ↦ ℓ1 * LINK ↦ ℓ2 * ℓ2 - 8 ↦ ℓ3 * link = LINK
      ensures   LINK - 8 ↦ ℓ1 * LINK ↦ ℓ2 * ℓ2 - 8 ↦ ℓ3 * ret = ℓ3
    ");
}

#[test]
fn low_bits_become_masks() {
    let low = |value: Value, bits| Value::LowBits(value.into(), bits);
    let masked = Value::Sum(vec![(1, Logical(0)), (-1, low(Logical(0), 1))], 0);
    let flipped = Value::Sum(vec![(1, Logical(1)), (-2, low(Logical(1), 1))], 1);
    let mut requires = heap([word(Parameter(0), Logical(0)), word(plus(masked.clone(), 8), Logical(1))]);
    requires.facts.push(Fact { comparison: Comparison::Equal, left: Constant(0), right: low(Parameter(0), 3) });
    let ensures = heap([word(Parameter(0), plus(masked.clone(), 1)), word(plus(masked, 8), flipped)]);
    insta::assert_snapshot!(shown(fixture("void f(struct ring *r) {}"), requires, [returns(ensures, None)]), @r"
    void f(struct ring *r)    complete
      requires  r->next ↦ n  *  (n & ~1)->prev ↦ p  *  (r & 7) == 0
      ensures   r->next ↦ n | 1  *  (n & ~1)->prev ↦ p ^ 1
      requires  R ↦ ℓ1 * (ℓ1 & ~1) + 8 ↦ ℓ2 * 0 = (R & 7) * r = R
      ensures   R ↦ (ℓ1 | 1) * (ℓ1 & ~1) + 8 ↦ (ℓ2 ^ 1)
    ");
}

#[test]
fn elements_are_indexed_and_other_bytes_are_counted() {
    let index = Value::SignExtended(Parameter(1).into(), 32);
    let element = Value::Sum(vec![(1, Parameter(0)), (4, index.clone())], 24);
    let cells = |content: Content| [cell(element.clone(), 4, content.clone()), cell(plus(Parameter(0), 9), 3, content)];
    let mut requires = heap(cells(Content::Unknown));
    requires.facts.push(Fact { comparison: Comparison::UnsignedLess, left: index, right: Constant(4) });
    let ensures = heap(cells(Content::Repeated(Constant(0))));
    insta::assert_snapshot!(shown(fixture("void f(struct job *job, int i) {}"), requires, [returns(ensures, None)]), @r"
    void f(struct job *job, int i)    complete
      requires  job->marks[i] ↦ _  *  bytes(job + 9, 3) ↦ _  *  (unsigned)i < 4
      ensures   job->marks[i] ↦ 0  *  bytes(job + 9, 3) ↦ zeros
      requires  JOB + 4*(int32_t)I + 24 ↦ ⊤[4] * JOB + 9 ↦ ⊤[3] * (int32_t)I < 4 * job = JOB * i = I
      ensures   JOB + 4*(int32_t)I + 24 ↦ 0[4] * JOB + 9 ↦ 0[3]
    ");
}

#[test]
fn a_new_block_is_shown_by_its_fields_without_padding() {
    let mut allocated =
        heap([cell(Logical(0), 4, Content::Value(Parameter(0))), cell(plus(Logical(0), 4), 36, Content::Unwritten)]);
    allocated
        .blocks
        .push(Block { base: Logical(0), state: BlockState::Allocated { size: Some(Constant(40)), at: None } });
    let outcomes = [returns(allocated, Some(Logical(0))), returns(heap([]), Some(Constant(0))), Outcome::Stops];
    insta::assert_snapshot!(shown(fixture("struct job *f(int id) { return 0; }"), heap([]), outcomes), @r"
    struct job *f(int id)    complete
      requires  nothing
      ensures   result->id ↦ id  *  result->link ↦ uninitialized  *  result->marks ↦ uninitialized
             *  allocated(result, 40)
      or        result == NULL
      or        does not return
      requires  id = ID
      ensures   ∃ℓ1. ℓ1 ↦ ID * ℓ1 + 4 ↦ undef[36] * 𝔟(ℓ1) = ℓ1 * 𝔢(ℓ1) = ℓ1 + 40 * ret = ℓ1
      or        ret = 0
      or        does not return
    ");
}

#[test]
fn a_segment_is_a_list_of_records() {
    let fixture = fixture("void f(struct ring *head) { struct job *job = 0; (void)job->link.next->next; }");
    let list = |id: Value| Formula {
        segments: vec![Segment {
            from: Logical(0),
            to: Parameter(0),
            back: Some((Parameter(0), Logical(1))),
            minimum_length: 1,
            link_offset: 0,
            back_offset: Some(8),
            named_at: Some(fixture.place("f", "job->link.next")),
            node_address: 2,
            node: heap([cell(plus(Logical(2), -8), 4, Content::Value(id))]),
        }],
        ..heap([word(Parameter(0), Logical(0)), word(plus(Parameter(0), 8), Logical(1))])
    };
    let (requires, ensures) = (list(Logical(3)), list(Constant(0)));
    insta::assert_snapshot!(shown(fixture, requires, [returns(ensures, None)]), @r"
    void f(struct ring *head)    complete
      requires  head->next ↦ n  *  head->prev ↦ p
             *  list of 1 or more struct job through link.next, from head->next to head,
                  back through link.prev, from head->prev to head,
                  each node with { node->id ↦ _ }
      ensures   head->next ↦ n  *  head->prev ↦ p
             *  list of 1 or more struct job through link.next, from head->next to head,
                  back through link.prev, from head->prev to head,
                  each node with { node->id ↦ 0 }
      requires  HEAD ↦ ℓ1 * HEAD + 8 ↦ ℓ2 * dls≥1[Λ(ℓ3, prev, next) ≡ ∃ℓ4. ℓ3 ↦ next * ℓ3 + 8 ↦ prev * ℓ3 - 8 ↦ ℓ4](ℓ1, HEAD, ℓ2, HEAD) * head = HEAD
      ensures   HEAD ↦ ℓ1 * HEAD + 8 ↦ ℓ2 * dls≥1[Λ(ℓ3, prev, next) ≡ ℓ3 ↦ next * ℓ3 + 8 ↦ prev * ℓ3 - 8 ↦ 0](ℓ1, HEAD, ℓ2, HEAD)
    ");
}

#[test]
fn conditions_lose_the_normal_form_of_the_logic() {
    let low = |value: Value, bits| Value::LowBits(value.into(), bits);
    let fact = |left, comparison, right| Fact { comparison, left, right };
    let flag = Value::Binary(BinaryOperator::UnsignedShiftRight, low(Parameter(2), 4).into(), Constant(3).into());
    let facts = vec![
        fact(low(plus(Parameter(1), -128), 8), Comparison::NotEqual, Constant(128)),
        fact(Constant(131), Comparison::UnsignedLessOrEqual, low(plus(Parameter(1), 128), 8)),
        fact(flag.clone(), Comparison::Equal, Constant(1)),
        fact(low(plus(Parameter(0), 8), 64), Comparison::NotEqual, Constant(0)),
        fact(Parameter(0), Comparison::Equal, plus(Parameter(3), -8)),
    ];
    let result = Value::Sum(vec![(1, Parameter(2)), (-8, flag)], 8);
    let fixture = fixture("unsigned f(struct job *job, signed char c, unsigned flags, struct ring *r) { return 0; }");
    let text = shown(fixture, Formula { facts, ..heap([]) }, [returns(heap([]), Some(result))]);
    let requires = "c != 0  *  c >= 3  *  (flags & 8) == 8  *  &job->link != NULL  *  r == &job->link\n";
    assert!(text.contains(requires) && text.contains("result == (flags | 8)\n"), "{text}");
}
