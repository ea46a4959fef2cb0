//! Folding, covering and joining at work, in the notation of the rules' tests.

use super::{Effort, Joined, Pinned, Policy, fold, join, tidy};
use crate::biabduction::testing::{Notation, given};
use crate::biabduction::{Demand, State};
use crate::logic::Range;

const TWO: &str = "a[8] * b[8] * a ↦ b * b ↦ 0 * hold(a)";
const THREE: &str = "a[8] * b[8] * c[8] * a ↦ b * b ↦ c * c ↦ 0 * hold(a)";

fn folded_state(text: &Notation, formula: &str) -> State {
    let mut state = text.state(formula);
    fold(text.context, &mut state, Pinned::Folds, false);
    state
}

#[track_caller]
fn assert_folds(formula: &str, expected: &str) {
    given("emp", |text, _| assert_eq!(text.heap(&folded_state(text, formula)), expected));
}

fn joined(text: &Notation, left: &State, right: &State) -> Option<Joined> {
    join(text.context, left, right, Policy::merging(Effort::Numbers))
}

/// Whether the first formula, folded, is entailed by the second.
fn covers(left: &str, right: &str) -> bool {
    let mut answer = false;
    given("emp", |text, _| {
        answer = matches!(joined(text, &folded_state(text, left), &folded_state(text, right)), Some(Joined::Covered));
    });
    answer
}

#[test]
fn fold_singly_linked_nodes() {
    assert_folds(TWO, "ls2(a, 0)");
    assert_folds(THREE, "ls2(a, 0)");
}

#[test]
fn fold_doubly_linked_nodes() {
    assert_folds("a[16] * b[16] * a ↦ b * a+8 ↦ x * b ↦ y * b+8 ↦ a * hold(a)", "dls2(a, x, b, y)");
}

#[test]
fn fold_embedded_links_of_a_ring() {
    assert_folds("a[16] * b[16] * x ↦ a+8 * a+8 ↦ b+8 * b+8 ↦ x", "ls2(a, x) * x ↦ a+8");
}

#[test]
fn fold_takes_in_what_nodes_own() {
    given("emp", |text, _| {
        let state = folded_state(
            text,
            "a[16] * b[16] * c[4] * d[4] * a ↦ b * b ↦ 0 * a+8 ↦ c * b+8 ↦ d * c ↦ 7:4 * d ↦ 7:4 * hold(a)",
        );
        assert_eq!(text.heap(&state), "ls2(a, 0)");
        assert_eq!(text.unfolded(&state, "a"), ["a ↦ v1 * a+8 ↦ v2 * ls1(v1, 0) * v2 ↦ 7:4"]);
    });
}

#[test]
fn fold_stops_at_a_node_that_a_variable_holds() {
    assert_folds(&format!("{THREE} * hold(b)"), "a ↦ b * ls2(b, 0)");
    given(THREE, |text, state| {
        fold(text.context, state, Pinned::Stays, false);
        assert_eq!(text.heap(state), "a ↦ b * ls2(b, 0)");
    });
}

#[test]
fn fold_keeps_a_middle_node_that_a_cell_points_at() {
    assert_folds(&format!("{THREE} * x ↦ b"), "a ↦ b * ls2(b, 0) * x ↦ b");
}

#[test]
fn fold_keeps_nodes_of_different_shapes_apart() {
    assert_folds("a[8] * b[16] * a ↦ b * b ↦ 0 * hold(a)", "a ↦ b * b ↦ 0");
    assert_folds("a[16] * b[16] * a ↦ b * b+8 ↦ 0 * hold(a)", "a ↦ b * b+8 ↦ 0");
}

#[test]
fn covering_is_up_to_the_names_of_blocks() {
    assert!(covers("a[8] * a ↦ 1 * hold(a)", "b[8] * b ↦ 1 * hold(b)"));
    assert!(!covers("a[8] * a ↦ 1 * hold(a)", "b[8] * b ↦ 2 * hold(b)"));
    assert!(!covers("a[8] * b[8] * hold(a) * hold(b)", "a[8] * hold(a) * hold(a)"));
}

#[test]
fn covering_of_lists() {
    assert!(covers(TWO, THREE));
    assert!(!covers(TWO, "a[8] * a ↦ 0 * hold(a)"));
    assert!(!covers(TWO, "a[8] * b[8] * a ↦ b * b ↦ a * hold(a)"));
}

#[test]
fn emp_finish_lets_no_block_be_left_over() {
    let (bare, owning) = ("a[8] * a ↦ 0 * hold(a)", "a[8] * b[4] * a ↦ b * hold(a)");
    assert!(!covers(bare, owning) && !covers(owning, bare));
}

#[test]
fn join_of_a_node_and_a_list_is_a_shorter_list() {
    given("a[8] * a ↦ 0 * hold(a)", |text, one| {
        let longer = folded_state(text, TWO);
        let Some(Joined::Wider(both)) = joined(text, &longer, one) else { panic!("they join") };
        assert_eq!(text.heap(&both), "ls1(a, 0)");
        assert!([&longer, one].iter().all(|side| matches!(joined(text, &both, side), Some(Joined::Covered))));
    });
}

#[test]
fn join_of_numbers_is_their_hull_and_widening_goes_to_a_threshold() {
    given("hold(1)", |text, one| {
        let wider = |left: &State, right: &str, policy| match join(text.context, left, &text.state(right), policy) {
            Some(Joined::Wider(both)) => both,
            _ => panic!("{right} adds a value"),
        };
        let range = |state: &State| state.known(text.context).range(state.stack[0].1.form());
        let merging = Policy::merging(Effort::Numbers);
        let two = wider(one, "hold(2)", merging);
        assert_eq!(range(&two), Range::new(1, 2));
        assert_eq!(range(&wider(&two, "hold(3)", merging)), Range::new(1, 3));
        let widening = Policy { widening: Some(&[0, 10, 100]), ..merging };
        assert_eq!(range(&wider(&two, "hold(3)", widening)), Range::new(1, 10));
    });
}

#[test]
fn join_shares_the_preconditions() {
    given("x ↦ 1", |text, left| {
        let right = text.state("x ↦ 1 * x+8 ↦ 2");
        let policy = Policy::merging(Effort::Pointers);
        let Some(Joined::Wider(both)) = join(text.context, left, &right, policy) else { panic!("they join") };
        assert_eq!(text.precondition(&both), "x ↦ ⊤[8] * x+8 ↦ ⊤[8]");
    });
}

#[test]
fn tidy_keeps_a_freed_block_only_while_it_is_pointed_at() {
    given("a[8] * b[8] * hold(a)", |text, state| {
        ["a", "b"]
            .iter()
            .for_each(|block| state.free(text.context, text.term(block), crate::logic::Family::MALLOC).unwrap());
        tidy(text.context, state);
        assert_eq!(text.heap(state), "freed(a)");
    });
}

/// The gates of the cells that are demanded once a path that reads `x` is joined with one on which it is null.
fn gates_after_reading(is_tested: bool) -> Vec<Option<String>> {
    let mut gates = Vec::new();
    given("emp", |text, null| {
        let (context, mut reading) = (text.context, null.clone());
        null.suppose(context, text.fact("x = 0")).unwrap();
        if is_tested {
            reading.suppose(context, text.fact("x = 0").negated()).unwrap();
        }
        reading.load(context, text.term("x"), 4).unwrap();
        let Some(Joined::Wider(state)) = join(context, &reading, null, Policy::merging(Effort::Layout)) else {
            panic!("neither state covers the other");
        };
        let cells = state.precondition.latest_first().filter(|need| matches!(need.demand, Demand::Cell { .. }));
        gates = cells.map(|need| need.gate.map(|gate| text.value(gate))).collect();
    });
    gates
}

#[test]
fn join_excuses_null_only_after_a_test() {
    assert_eq!(gates_after_reading(true), [Some("x".to_owned())]);
    assert_eq!(gates_after_reading(false), [None]);
}
