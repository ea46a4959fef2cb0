//! Demands that the function's own tests speak against: it uses a pointer that it then tests for null, or its range test
//! admits a bad index. Each suggests an entry value, and only a search from that value can show the fault.

use std::collections::{BTreeMap, BTreeSet};

use crate::biabduction::{Context, Demand, Need};
use crate::execute::{Frame, Site, Start};
use crate::ir::{Comparison, Expression, Instruction, Operand, SiteId, Terminator};
use crate::logic::{Atom, Base, Fact, Form, Range, Term, Traits};
use crate::path::{Leaf, Path};
use crate::results::{FaultKind, Place};

#[derive(Clone, Copy, PartialEq)]
pub struct Contradiction {
    /// The entry value that the test allows.
    pub entry: (Atom, Form),
    pub kind: FaultKind,
    pub used: Place,
    pub tested: Place,
}

#[derive(Default)]
pub struct Tests {
    /// For each test for null, the one pointer that it has seen. `None` if it has seen several.
    nulls: BTreeMap<Place, Option<Base>>,
    late: Vec<Contradiction>,
    /// Where the function compares these variables by order.
    ranges: BTreeMap<Vec<Atom>, BTreeSet<Place>>,
}

/// The place of a demand that a statement of the function makes, or a library function that it calls.
fn own_place(need: &Need) -> Option<Place> {
    need.trail.as_ref().filter(|_| need.exact && need.gate.is_none())?.own_place()
}

/// Where the path has first used a pointer of the caller's, if it had not tested it by then.
/// It must not lie among the first `skipped` needs.
fn untested_use(path: &Path, pointer: Base, skipped: usize) -> Option<Place> {
    let is_about = |(need, _): &(&Need, usize)| match need.demand {
        Demand::Guard(fact) | Demand::Assert(fact, _) => fact.base == pointer,
        demand => demand.location().is_some_and(|at| at.root == pointer),
    };
    let needs = path.state.precondition.latest_first().zip((0..path.state.precondition.len()).rev());
    let (first, index) = needs.filter(is_about).last()?;
    let is_access = match first.demand {
        Demand::Range { size, .. } => size.value().is_some_and(|size| size > 0),
        demand => matches!(demand, Demand::Cell { .. } | Demand::Text { .. }),
    };
    own_place(first).filter(|_| is_access && index >= skipped)
}

/// Whether the test is of something else that happens to have the same value.
fn is_reassigned(frame: &Frame, operand: Operand) -> bool {
    let Operand::Variable(variable) = operand else { return false };
    let statements = frame.function.blocks.iter().flat_map(|block| &block.statements).map(|it| &it.instruction);
    let weight = |instruction: &Instruction| match instruction {
        Instruction::Assign { value: Expression::Uninitialized, .. } => 0,
        Instruction::Call(_) => 2,
        _ => 1,
    };
    let assignments: usize = statements.filter(|it| it.targets().contains(&variable)).map(weight).sum();
    assignments + usize::from(frame.function.parameters.contains(&variable)) > 1
}

impl Tests {
    pub fn note_statement(&mut self, context: &Context, site: Site, path: &Path) {
        let (frame, statement) = (&**site.frame, site.statement);
        let Instruction::Assign { target, value: Expression::Compare(comparison, left, right), .. } =
            statement.instruction
        else {
            return;
        };
        let terminator = &frame.function.blocks[site.block.0 as usize].terminator;
        match comparison {
            _ if !matches!(*terminator, Terminator::Branch { condition, .. } if condition == Operand::Variable(target)) =>
                {}
            Comparison::Equal | Comparison::NotEqual => {}
            _ => {
                let [left, right] = [left, right].map(|operand| frame.value(context, &path.state, operand).form());
                let difference = context.terms.subtract(left, right).base;
                if context.terms.is_rigid(difference) {
                    self.ranges
                        .entry(context.terms.variables(difference).to_vec())
                        .or_default()
                        .insert(context.place());
                }
            }
        }
    }

    pub fn note_null_test(&mut self, context: &Context, frame: &Frame, site: SiteId, operand: Operand, path: &Path) {
        let (terms, tested) = (context.terms, frame.place(site));
        if frame.size(terms, operand) != terms.pointer_bits / 8 || frame.function.sites[site.0 as usize].is_macro {
            return;
        }
        let value: Term = frame.value(context, &path.state, operand);
        let atom =
            terms.sole(value.base).filter(|_| value.constant == 0 && terms.traits(value.base).has(Traits::ENTRY));
        // The author may expect a call to have changed the cell.
        let (circumstances, is_loaded) =
            (&path.history.circumstances, atom.is_some_and(|it| context.entry_place(it).is_some()));
        // A test that comes much later mostly serves other paths.
        let skipped = circumstances.needs_at_jumps[0].max(if is_loaded { circumstances.needs_at_call } else { 0 });
        let seen = self.nulls.entry(tested).or_insert(atom.map(|_| value.base));
        seen.take_if(|seen| *seen != value.base || atom.is_none());
        if let Some(atom) = atom.filter(|_| seen.is_some() && !self.late.iter().any(|known| known.tested == tested))
            && !circumstances.has_looped
            && let Some(used) = untested_use(path, value.base, skipped)
            && !is_reassigned(frame, operand)
        {
            self.late.push(Contradiction { entry: (atom, Form::ZERO), kind: FaultKind::NullDereference, used, tested });
        }
    }

    /// `nullable` has the parameters that are declared so.
    pub fn contradictions(
        self,
        context: &Context,
        start: &Start,
        nullable: &[u32],
        leaves: &[Leaf],
    ) -> Vec<Contradiction> {
        let mut found: Vec<_> = self.late.iter().copied().filter(|it| self.nulls[&it.tested].is_some()).collect();
        for &atom in nullable.iter().filter_map(|&index| start.parameters.get(index as usize)) {
            let used = leaves.iter().find_map(|leaf| untested_use(&leaf.path, context.terms.own(atom), 0));
            let tested = Place { function: start.id, site: SiteId(0) };
            let kind = FaultKind::NullDereference;
            found.extend(used.map(|used| Contradiction { entry: (atom, Form::ZERO), kind, used, tested }));
        }
        for leaf in leaves.iter().filter(|_| !self.ranges.is_empty()) {
            let needs = leaf.path.state.precondition.after(0);
            found.extend((0..needs.len()).filter_map(|index| self.admitted(context, &needs[..index], needs[index])));
        }
        let mut places = BTreeSet::new();
        found.retain(|contradiction| places.insert(contradiction.used));
        found
    }

    /// A value that the earlier guards admit, though they bound it nearly as the demand does.
    fn admitted(&self, context: &Context, earlier: &[&Need], need: &Need) -> Option<Contradiction> {
        let (terms, Demand::Assert(demanded, kind @ FaultKind::OutOfBounds)) = (context.terms, need.demand) else {
            return None;
        };
        let (used, tests) = own_place(need).zip(self.ranges.get(terms.variables(demanded.base)))?;
        let bound = |range: Range, need: &&Need| match need.demand {
            Demand::Guard(Fact { base, range: own, inside: true }) if base == demanded.base => range.meet(own),
            _ => range,
        };
        let (admitted, wanted) = (earlier.iter().fold(Range::ALL, bound), demanded.range);
        let is_near = |own: i128, bound: i128| own.abs() < Range::INFINITY && (own - bound).abs() <= bound.abs() + 1;
        let value = match demanded.inside {
            true if admitted.high > wanted.high && is_near(admitted.high, wanted.high) => admitted.high,
            true if admitted.low < wanted.low && is_near(admitted.low, wanted.low) => admitted.low,
            _ => return None,
        };
        let &(atom, sign) =
            terms.parts(demanded.base).iter().rfind(|part| part.1.abs() == 1 && terms.origin(part.0).is_some())?;
        let form = terms.combine(terms.own(atom).into(), -sign, Form::from(demanded.base).plus(-value));
        let tested = *tests.iter().rfind(|test| test.site <= used.site)?;
        Some(Contradiction { entry: (atom, form), kind, used, tested })
    }
}
