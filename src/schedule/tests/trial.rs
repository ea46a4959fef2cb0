//! One run of a function from a state that satisfies a contract's precondition.

use super::drawing::{Drawn, draw};
use super::satisfaction::{Goal, Judge, Undecided, Witness, goals};
use super::values::World;
use crate::ir::interpreter::{Halt, Machine, Settings};
use crate::ir::{Program, SymbolId};
use crate::results::{Contract, FaultKind, Outcome};

const STEP_LIMIT: u64 = 100_000;
/// Faults at which the interpreter goes on, when pointers are plain numbers.
const UNSEEN: [FaultKind; 3] =
    [FaultKind::MemoryLeak, FaultKind::ZeroSizeAllocation, FaultKind::InvalidPointerArithmetic];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trial {
    /// The drawn state missed the precondition.
    NoState,
    /// The interpreter could not finish, or the run may be one that the contract gives up.
    Inconclusive,
    Kept,
    Broken(Breach),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Breach {
    Fault(FaultKind),
    Stopped,
    NoPostcondition,
    /// Memory outside the precondition was written or freed.
    Frame,
}

pub fn trial(program: &Program, id: SymbolId, contract: &Contract, seed: u64) -> Trial {
    let settings = Settings { seed, step_limit: STEP_LIMIT, allocation_may_fail: true, ..Settings::default() };
    let world = World { machine: Machine::new(program, settings).into(), pointer_size: program.pointer_size };
    let function = program.symbol(id).function().expect("only functions have contracts");
    let mut random = fastrand::Rng::with_seed(!seed);
    let Some(Drawn { bindings, arguments, borrowed }) = draw(&world, function, &contract.requires, &mut random) else {
        return Trial::NoState;
    };
    let start = Witness { bindings, ..Witness::default() };
    let strict = Judge { world: &world, undecided: Undecided::Fails };
    let Some(footprint) = strict.meet(goals(&contract.requires), start.clone()) else { return Trial::NoState };

    let ending = world.machine.borrow_mut().call(id, &arguments);
    let lenient = Judge { world: &world, undecided: Undecided::Holds };
    let describes = |outcome: &Outcome| match (outcome, &ending) {
        (Outcome::Returns { ensures, result }, Ok(returned)) => {
            let result = result.as_ref().zip(*returned).map(|(value, seen)| Goal::Equal(value, seen));
            lenient.meet(result.into_iter().chain(goals(ensures)).collect(), start.clone()).is_some()
        }
        (Outcome::Stops, Err(Halt::Stopped | Halt::Exited(_)))
        | (Outcome::Aborts(_), Err(Halt::Fault(FaultKind::AssertionFailure)))
        | (Outcome::Fails(..), Err(Halt::Fault(_))) => true,
        _ => false,
    };
    let is_framed = |byte| world.load(byte, 1).is_ok_and(|it| it.unwritten != 0 || footprint.claimed.contains(&byte));
    let breach = match ending {
        Err(Halt::StepLimit | Halt::Unsupported(_)) => return Trial::Inconclusive,
        Ok(_) if !borrowed.into_iter().flatten().all(is_framed) => Breach::Frame,
        _ if contract.outcomes.iter().any(describes) => return Trial::Kept,
        Ok(_) => Breach::NoPostcondition,
        Err(Halt::Fault(kind)) => Breach::Fault(kind),
        Err(Halt::Stopped | Halt::Exited(_)) => Breach::Stopped,
    };
    let excuses = |outcome: &Outcome| match outcome {
        Outcome::Fails(kind, _) => UNSEEN.contains(kind),
        outcome => matches!(outcome, Outcome::GivenUp(_)),
    };
    if contract.outcomes.iter().any(excuses) { Trial::Inconclusive } else { Trial::Broken(breach) }
}
