//! The rules that find a list in a state, and what they leave as the frame.

use crate::abstraction::{Pinned, fold};
use crate::biabduction::testing::{Notation, given};
use crate::biabduction::{Ends, Refusal, State};
use crate::logic::{Layout, Link};

const SINGLY: Layout = Layout { forward: Link { offset: 0, target: 0 }, back: None };
const DOUBLY: Layout = Layout { back: Some(Link { offset: 8, target: 0 }), ..SINGLY };
const BACKWARD: Layout = Layout { forward: Link { offset: 8, target: 0 }, back: Some(SINGLY.forward) };
const TWO_NODES: &str = "a[16] * b[16] * a ↦ b * a+8 ↦ 0 * b ↦ 0 * b+8 ↦ a * hold(a)";

/// The first nodes of the pieces that make up the list. `ends` has the start, the end, and the first back link.
fn entail(text: &Notation, state: &mut State, layout: Layout, ends: &[&str]) -> Result<Vec<String>, Refusal> {
    let (start, end, previous) = (text.term(ends[0]), text.term(ends[1]), ends.get(2).map(|link| text.term(link)));
    let chain = state.entail(text.context, Ends { start, end, previous, layout })?;
    Ok(chain.pieces.iter().map(|piece| text.value(text.context.terms.pointer(piece.root))).collect())
}

#[test]
fn slseg_remove_right() {
    given("a[8] * a ↦ 0", |text, state| {
        assert!(entail(text, state, SINGLY, &["a", "a"]).unwrap().is_empty());
        assert_eq!((text.heap(state), text.precondition(state)), ("a ↦ 0".into(), "emp".into()));
    });
}

#[test]
fn slseg_pt_ls_right_leaves_the_rest_as_frame() {
    given("a[8] * b[8] * c[8] * a ↦ b * b ↦ c * c ↦ 0", |text, state| {
        assert_eq!(entail(text, state, SINGLY, &["a", "c"]).unwrap(), ["a", "b"]);
        assert_eq!(entail(text, state, SINGLY, &["b", "0"]).unwrap(), ["b", "c"]);
        assert_eq!(text.heap(state), "a ↦ b * b ↦ c * c ↦ 0");
    });
}

#[test]
fn a_lasso_or_a_short_chain_is_no_list() {
    given("a[8] * b[8] * c[8] * a ↦ b * b ↦ b * c ↦ 0", |text, state| {
        assert!(entail(text, state, SINGLY, &["a", "0"]).is_err());
        assert!(entail(text, state, SINGLY, &["c", "a"]).is_err());
    });
}

#[test]
fn slseg_ls_ls() {
    given("a[8] * b[8] * c[8] * a ↦ b * b ↦ c * c ↦ 0 * hold(a)", |text, state| {
        fold(text.context, state, Pinned::Folds, false);
        assert_eq!(entail(text, state, SINGLY, &["a", "0"]).unwrap(), ["a"]);
        assert_eq!(text.heap(state), "ls2(a, 0)");
    });
}

#[test]
fn dllseg_pt_ls_right_checks_the_back_links() {
    given(TWO_NODES, |text, state| {
        assert_eq!(entail(text, state, DOUBLY, &["a", "0", "0"]).unwrap(), ["a", "b"]);
        assert!(entail(text, state, DOUBLY, &["b", "0", "0"]).is_err());
    });
}

#[test]
fn dllseg_ls_ls_from_either_end_and_as_a_singly_linked_list() {
    given(TWO_NODES, |text, state| {
        fold(text.context, state, Pinned::Folds, false);
        assert_eq!(text.heap(state), "dls2(a, 0, b, 0)");
        assert_eq!(entail(text, state, DOUBLY, &["a", "0", "0"]).unwrap(), ["a"]);
        assert_eq!(entail(text, state, BACKWARD, &["b", "0", "0"]).unwrap(), ["a"]);
        assert_eq!(entail(text, state, SINGLY, &["a", "0"]).unwrap(), ["a"]);
        assert!(entail(text, state, DOUBLY, &["a", "0", "b"]).is_err());
    });
}

#[test]
fn learn_finish_abduces_a_missing_tail() {
    given("a[8] * a ↦ x", |text, state| {
        assert_eq!(entail(text, state, SINGLY, &["a", "0"]).unwrap(), ["a", "x"]);
        assert_eq!(text.precondition(state), "ls0(x, 0)");
    });
}
