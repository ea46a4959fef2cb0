//! Each rule of §7 at work. In `split-X-Y-left` the state's Y is cut to fit a demanded X, and in `split-X-Y-right` a
//! demanded Y is cut to fit the state's X.

mod entailment;

use super::testing::{Notation, given};
use super::{End, Interrupt, ListGuess, Outcome, State, Violation};
use crate::abstraction::{Pinned, fold};
use crate::logic::{Content, Origin};
use crate::results::{Access, FaultKind};

fn load(text: &Notation, state: &mut State, address: &str, bytes: i128) -> String {
    text.value(state.load(text.context, text.term(address), bytes).unwrap())
}

fn store(text: &Notation, state: &mut State, address: &str, value: &str) -> Outcome {
    state.store(text.context, text.term(address), text.term(value))
}

fn clear(text: &Notation, state: &mut State, address: &str, size: &str) {
    state.fill(text.context, text.term(address), text.form(size), Content::zero()).unwrap();
}

fn require(text: &Notation, state: &mut State, fact: &str) -> Outcome {
    state.require(text.context, text.fact(fact), || Violation::new(FaultKind::AssertionFailure, Access::Assert, None))
}

fn fault(outcome: Outcome) -> FaultKind {
    match outcome {
        Err(Interrupt::Fault(violation)) => violation.kind,
        other => panic!("no fault: {other:?}"),
    }
}

#[test]
fn learn_pure() {
    given("emp", |text, state| {
        require(text, state, "n ≤ 7").unwrap();
        require(text, state, "n ≤ 9").unwrap();
        assert_eq!(text.precondition(state), "n ≤ 7");
        assert_eq!(fault(require(text, state, "8 ≤ n")), FaultKind::AssertionFailure);
    });
}

#[test]
fn learn_pure_bounds_a_block_of_symbolic_size() {
    given("a[n]", |text, state| {
        store(text, state, "a+8", "0").unwrap();
        assert_eq!(text.precondition(state), "16 ≤ n");
    });
}

#[test]
fn learn_pure_leaves_out_what_no_caller_controls() {
    given("emp", |text, state| {
        let terms = text.context.terms;
        let is_zero = state.known(text.context).is_zero(terms.fresh(Origin::Choice, 64));
        let outcome =
            state.require(text.context, is_zero, || Violation::new(FaultKind::AssertionFailure, Access::Assert, None));
        assert!(matches!(outcome, Err(Interrupt::Split(fact)) if fact == is_zero));
        assert_eq!(text.precondition(state), "emp");
    });
}

#[test]
fn match_leaves_the_frame() {
    given("a[16] * a ↦ x * a+8 ↦ y", |text, state| {
        assert_eq!(load(text, state, "a+8", 8), "y");
        store(text, state, "a+8", "0").unwrap();
        assert_eq!(text.heap(state), "a ↦ x * a+8 ↦ 0");
        assert_eq!(text.precondition(state), "emp");
    });
}

#[test]
fn learn_finish() {
    given("emp", |text, state| {
        assert_eq!(load(text, state, "x+8", 8), "v1");
        assert_eq!(load(text, state, "x+8", 8), "v1");
        store(text, state, "v1", "x").unwrap();
        assert_eq!(text.precondition(state), "x+8 ↦ v1 * v1 ↦ ⊤[8]");
        assert_eq!(text.heap(state), "x+8 ↦ v1 * v1 ↦ x");
    });
}

#[test]
fn learn_finish_cannot_grow_or_revive_a_block() {
    given("a[8]", |text, state| {
        assert_eq!(fault(store(text, state, "a+8", "0")), FaultKind::OutOfBounds);
        state.free(text.context, text.term("a"), crate::logic::Family::MALLOC).unwrap();
        assert_eq!(fault(store(text, state, "a", "0")), FaultKind::UseAfterFree);
        assert_eq!(text.precondition(state), "emp");
    });
}

#[test]
fn split_pt_pt_left() {
    given("a[8] * a ↦ 0x1122334455667788", |text, state| {
        assert_eq!(load(text, state, "a+2", 2), "0x5566:2");
        store(text, state, "a+2", "0:2").unwrap();
        assert_eq!(text.heap(state), "a ↦ 0x7788:2 * a+2 ↦ 0:2 * a+4 ↦ 0x11223344:4");
    });
}

#[test]
fn split_pt_pt_right() {
    given("a[4] * a ↦ 0x1122:2 * a+2 ↦ 0x3344:2", |text, state| {
        assert_eq!(load(text, state, "a", 4), "0x33441122:4")
    });
}

#[test]
fn split_pt_pt_right_learns_the_rest() {
    given("x ↦ 7:1", |text, state| {
        assert_eq!(load(text, state, "x", 2), "256·v1+7:2");
        assert_eq!(text.precondition(state), "x ↦ ⊤[1] * x+1 ↦ v1:1");
    });
}

#[test]
fn split_pt_bl_left() {
    given("a[32] * a ↦ 1[32]", |text, state| {
        assert_eq!(load(text, state, "a+4", 2), "0x101:2");
        store(text, state, "a+8", "x").unwrap();
        assert_eq!(text.heap(state), "a ↦ 1[8] * a+8 ↦ x * a+16 ↦ 1[16]");
    });
}

#[test]
fn split_pt_bl_left_at_a_symbolic_place() {
    given("8 ≤ n * n ≤ 16 * a[32] * a ↦ 1[32]", |text, state| {
        store(text, state, "a+n", "x").unwrap();
        assert_eq!(load(text, state, "a+n", 8), "x");
        assert_eq!([load(text, state, "a+7", 1), load(text, state, "a+n+8", 1)], ["1:1", "1:1"]);
    });
}

#[test]
fn split_pt_bl_right() {
    given("a[32] * a+8 ↦ x * a+24 ↦ y", |text, state| {
        clear(text, state, "a", "24");
        assert_eq!(text.heap(state), "a ↦ 0[24] * a+24 ↦ y");
    });
}

#[test]
fn split_bl_pt_left() {
    given("a[8] * a ↦ 0x1122334455667788", |text, state| {
        clear(text, state, "a+2", "4");
        assert_eq!(text.heap(state), "a ↦ 0x7788:2 * a+2 ↦ 0[4] * a+6 ↦ 0x1122:2");
    });
}

#[test]
fn split_bl_pt_right() {
    given("a[4] * a ↦ 1[3] * a+3 ↦ 2:1", |text, state| assert_eq!(load(text, state, "a", 4), "0x2010101:4"));
}

#[test]
fn split_bl_bl_left() {
    given("16 ≤ n * a[n] * a ↦ 1[n]", |text, state| {
        clear(text, state, "a+4", "8");
        assert_eq!(text.heap(state), "a ↦ 1[4] * a+4 ↦ 0[8] * a+12 ↦ 1[n-12]");
    });
}

#[test]
fn split_bl_bl_right() {
    given("16 ≤ n * a[n] * a+4 ↦ 1[8]", |text, state| {
        clear(text, state, "a", "n");
        assert_eq!(text.heap(state), "a ↦ 0[n]");
        assert_eq!(text.precondition(state), "emp");
    });
}

#[test]
fn alias_weak_gives_a_pointer_the_cells_of_another() {
    given("x ↦ 1 * y+8 ↦ 2", |text, state| {
        state.suppose(text.context, text.fact("x = y")).unwrap();
        assert_eq!(text.heap(state), "x ↦ 1 * x+8 ↦ 2");
        assert_eq!(text.precondition(state), "x ↦ ⊤[8] * y+8 ↦ ⊤[8] * x-y = 0");
    });
}

#[test]
fn alias_strong_makes_two_cells_one() {
    given("emp", |text, state| {
        assert_eq!([load(text, state, "x", 8), load(text, state, "y", 8)], ["v1", "v2"]);
        state.suppose(text.context, text.fact("x = y")).unwrap();
        assert_eq!(text.heap(state), "x ↦ v1");
        assert!(state.known(text.context).holds(text.fact("v1 = v2")));
    });
}

#[test]
fn alias_strong_asks_for_a_new_case_once_a_cell_was_written() {
    given("x ↦ 1 * y ↦ 2", |text, state| {
        assert!(matches!(state.suppose(text.context, text.fact("x = y")), Err(Interrupt::Coincide(..))));
    });
}

#[test]
fn a_new_block_is_no_alias() {
    given("x ↦ 1 * a[8] * b[8]", |text, state| {
        for equation in ["a = b", "a = x", "a = 0"] {
            assert!(
                matches!(state.suppose(text.context, text.fact(equation)), Err(Interrupt::Infeasible)),
                "{equation}"
            );
        }
    });
}

const SINGLY: &str = "a[8] * b[8] * a ↦ b * b ↦ 0 * hold(a)";
const DOUBLY: &str = "a[16] * b[16] * a ↦ b * a+8 ↦ x * b ↦ y * b+8 ↦ a * hold(a)";

#[test]
fn slseg_pt_ls_left() {
    given(SINGLY, |text, state| {
        fold(text.context, state, Pinned::Folds, false);
        assert!(matches!(store(text, state, "a", "0"), Err(Interrupt::Unfold(_))));
        assert_eq!(text.unfolded(state, "a"), ["a ↦ v1 * ls1(v1, 0)"]);
        let shorter = state.unfold(text.context, text.term("a").base).remove(0).unwrap();
        let second = text.value(shorter.object(text.term("a").base).value_at(0).unwrap());
        assert_eq!(text.unfolded(&shorter, &second), ["a ↦ v2 * v2 ↦ 0", "a ↦ v2 * v2 ↦ v3 * ls1(v3, 0)"]);
    });
}

#[test]
fn slseg_pt_ls_left_from_the_last_node() {
    given(SINGLY, |text, state| {
        fold(text.context, state, Pinned::Folds, false);
        assert_eq!(text.unfolded(state, "b"), ["ls1(a, b) * b ↦ 0"]);
    });
}

#[test]
fn dllseg_pt_ls_left_from_either_end() {
    given(DOUBLY, |text, state| {
        fold(text.context, state, Pinned::Folds, false);
        assert_eq!(text.unfolded(state, "a"), ["a ↦ v1 * a+8 ↦ x * dls1(v1, a, b, y)"]);
        assert_eq!(text.unfolded(state, "b"), ["dls1(a, x, v2, b) * b ↦ y * b+8 ↦ v2"]);
    });
}

#[test]
fn slseg_remove_or_one_more_node_of_the_precondition() {
    given("emp", |text, state| {
        let (context, start) = (text.context, text.term("x"));
        let atom = context.terms.sole(start.base).unwrap();
        let guess = ListGuess { link: 8, end: End::Value(text.term("0")), back: None, is_anchored: false };
        assert!(state.open_list(context, atom, guess));
        assert_eq!(text.precondition(state), "ls0(x, 0)");
        assert_eq!(text.unfolded(state, "x"), ["emp", "x+8 ↦ v1 * ls0(v1, 0)"]);
    });
}
