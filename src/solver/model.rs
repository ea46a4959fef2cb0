//! A quick search for values that satisfy facts. A model that is found is checked by evaluation.

use rustc_hash::FxHashMap;

use super::{Answer, Knowledge, assume};
use crate::logic::{Atom, Base, Fact, Facts, Form, Node, Range, Term, Terms, Traits};

/// Picks one value from the range that is left for an atom.
type Strategy = fn(Range) -> i128;

const STRATEGIES: [Strategy; 4] = [
    |range| 0.clamp(range.low, range.high),
    |range| 1.clamp(range.low, range.high),
    |range| range.low.max(0).saturating_add(37).min(range.high),
    |range| range.high,
];

pub fn search(terms: &Terms, group: &[Fact]) -> Answer {
    if let [fact] = group
        && fact.inside
        && terms.sole(fact.base).is_some_and(|atom| terms.origin(atom).is_some() && terms.alignment(atom) == 0)
        && !terms.intrinsic_range(fact.base.into()).meet(fact.range).is_empty()
    {
        return Answer::Yes;
    }
    let mut facts = Facts::default();
    if !group.iter().all(|&fact| assume(terms, &mut facts, fact)) {
        return Answer::No;
    }
    let mut variables: Vec<Atom> = group.iter().flat_map(|fact| terms.variables(fact.base)).copied().collect();
    variables.sort_unstable();
    variables.dedup();
    let mut fields = Vec::new();
    group.iter().for_each(|fact| collect_fields(terms, fact.base, &mut fields));
    let found = STRATEGIES.iter().any(|&strategy| {
        guess(terms, facts.clone(), &fields, &variables, strategy).is_some_and(|model| {
            group.iter().all(|fact| fact.range.contains(evaluate(terms, fact.base.into(), &model)) == fact.inside)
        })
    });
    if found { Answer::Yes } else { Answer::Unknown }
}

/// The atoms that are some bits of a single variable, and tests. They are given values first.
fn collect_fields(terms: &Terms, base: Base, fields: &mut Vec<Atom>) {
    if !terms.traits(base).has(Traits::COMPOUND) {
        return;
    }
    for &(atom, _) in terms.parts(base) {
        let is_field = match terms.node(atom) {
            Node::Bits { of, .. } => terms.sole(of.base).is_some_and(|whole| terms.origin(whole).is_some()),
            Node::Test(_) => true,
            _ => false,
        };
        if is_field && !fields.contains(&atom) {
            fields.push(atom);
        }
    }
}

fn guess(
    terms: &Terms,
    mut facts: Facts,
    fields: &[Atom],
    variables: &[Atom],
    strategy: Strategy,
) -> Option<FxHashMap<Atom, i128>> {
    let mut model = FxHashMap::default();
    for &atom in fields.iter().chain(variables) {
        let form = terms.own(atom).into();
        let range = Knowledge { terms, facts: &facts }.tight_range(form);
        if range.is_empty() {
            return None;
        }
        let step = 1 << terms.alignment(atom);
        let first = with_fields(terms, atom, (strategy(range) + step - 1) & -step, range, fields, &model);
        let nearby = (0..24).flat_map(|distance| [first + distance * step, first - distance * step]).skip(1);
        let value = nearby.filter(|&value| range.contains(value)).find(|&value| {
            let mut tried = facts.clone();
            let fits = assume(terms, &mut tried, terms.within(form, Range::point(value)));
            if fits {
                facts = tried;
            }
            fits
        })?;
        model.insert(atom, value);
    }
    Some(model)
}

/// `value` with the bits that were already chosen for the variable.
fn with_fields(
    terms: &Terms,
    variable: Atom,
    mut value: i128,
    range: Range,
    fields: &[Atom],
    model: &FxHashMap<Atom, i128>,
) -> i128 {
    let mut top = 0;
    for field in fields {
        if let (Node::Bits { of, shift }, Some(&bits)) = (terms.node(*field), model.get(field))
            && of.base == terms.own(variable)
        {
            let (mask, constant) = (Range::unsigned(of.bits - shift).high << shift, i128::from(of.constant));
            value = (((value + constant) & !mask) | bits << shift) - constant;
            top = top.max(of.bits);
        }
    }
    [value, value + (1 << top), value - (1 << top)].into_iter().find(|&value| range.contains(value)).unwrap_or(value)
}

/// The value of a form, given those of its variables.
pub fn evaluate(terms: &Terms, form: Form, model: &FxHashMap<Atom, i128>) -> i128 {
    let unsigned = |term: Term| (evaluate(terms, term.form(), model) & Range::unsigned(term.bits).high) as u128;
    let atom_value = |atom| match terms.node(atom) {
        Node::Variable(_) => model[&atom],
        Node::Bits { of, shift } => (unsigned(of) >> shift) as i128,
        Node::Unary(operator, of) => operator.apply(unsigned(of), of.bits.into()) as i128,
        Node::Binary(operator, left, right) => {
            operator.apply(unsigned(left), unsigned(right), left.bits.into()) as i128
        }
        Node::Test(fact) => (fact.range.contains(evaluate(terms, fact.base.into(), model)) == fact.inside).into(),
    };
    let add = |sum: i128, &(atom, times): &(Atom, i128)| sum.wrapping_add(atom_value(atom).wrapping_mul(times));
    terms.parts(form.base).iter().fold(form.constant, add)
}
