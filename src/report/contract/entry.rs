//! The conditions that a finding's path puts on the entry state, in the names of the source.

use std::collections::BTreeMap;

use super::clauses::slots;
use super::expression::Vocabulary;
use super::names::Names;
use super::prepare::point_at_containers;
use super::typing::Typing;
use super::wording::Wording;
use crate::ir::Function;
use crate::report::context::Context;
use crate::results::{Content, Contract, Formula, Value};

/// With each name that the table has replaced. A name after `.` or `->` is a field's.
fn put_in(text: &str, places: &BTreeMap<String, String>) -> String {
    let (mut result, mut rest) = (String::new(), text);
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    while let Some(start) = rest.find(is_word) {
        let end = rest[start..].find(|character| !is_word(character)).map_or(rest.len(), |length| start + length);
        result += &rest[..start];
        let is_field = result.ends_with('.') || result.ends_with("->");
        match places.get(&rest[start..end]).filter(|_| !is_field) {
            Some(place) if place.starts_with('*') && rest[end..].starts_with(['-', '[', '.']) => {
                result += &format!("({place})")
            }
            place => result += place.map_or(&rest[start..end], String::as_str),
        }
        rest = &rest[end..];
    }
    result + rest
}

/// In the order in which the path meets them.
pub fn conditions(context: &Context, function: &Function, entry: &Formula) -> Vec<String> {
    let mut contract = Contract { requires: entry.clone(), outcomes: Vec::new() };
    point_at_containers(context, function, &mut contract);
    let typing = Typing::new(context, function, &contract);
    let wording = Wording { names: Names::new(&typing, function, &contract), typing };
    let mut places = BTreeMap::new();
    for slot in slots(&wording, &contract.requires) {
        let (name, place) = match (&slot.cell.content, &slot.cell.size) {
            (Content::Value(_), _) if slot.content.chars().all(|it| it.is_alphanumeric() || it == '_') => {
                (slot.content, slot.place)
            }
            (Content::String, Value::Sum(parts, 1)) if let [(1, length @ Value::Logical(_))] = &parts[..] => {
                (wording.show(length).text, format!("strlen({})", wording.show(&slot.cell.address).text))
            }
            _ => continue,
        };
        let place = put_in(&place, &places);
        places.entry(name).or_insert(place);
    }
    contract.requires.facts.iter().map(|fact| put_in(&wording.fact(fact), &places)).collect()
}

#[cfg(test)]
mod tests {
    use super::put_in;

    #[test]
    fn only_whole_variables_are_replaced() {
        let places = [("n", "list->next"), ("h", "*head")].map(|(name, place)| (name.into(), place.into())).into();
        assert_eq!(put_in("n->n != h && h->len > n1", &places), "list->next->n != *head && (*head)->len > n1");
    }
}
