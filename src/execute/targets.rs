//! Where a call goes on one path.

use smallvec::{SmallVec, smallvec};

use super::frame::Frame;
use super::machine::Machine;
use crate::ir::{Call, Callee, SymbolId};
use crate::path::Path;
use crate::results::Assumption;

/// The cases of the path, each with the call that it makes and that one's function. `None` is code that others provide.
pub fn resolve<'c>(
    machine: &mut Machine,
    frame: &Frame,
    call: &'c Call,
    path: Path,
) -> SmallVec<[(Path, &'c Call, Option<SymbolId>); 1]> {
    let context = machine.context;
    let targets: SmallVec<[_; 1]> = match call.callee {
        Callee::Direct(callee) => smallvec![(path, Some(Some(callee)))],
        Callee::Indirect(pointer) => machine.splitter.attempt(path, &|path| {
            let pointer = frame.value(context, &path.state, pointer);
            path.state.target(context, pointer, call.expected())
        }),
    };
    let mut cases = SmallVec::<[_; 1]>::new();
    for (path, target) in targets {
        match target.flatten() {
            None if !call.targets.is_empty() => {
                machine.assumptions.extend(call.expected().map(Assumption::Hook));
                for (index, (mut path, own)) in
                    std::iter::repeat_n(path, call.targets.len()).zip(&call.targets).enumerate()
                {
                    // Which replacement goes with which other call is not known.
                    path.history.is_speculative |= index > 0;
                    cases.push((path, own, own.expected()));
                }
            }
            known => cases.push((path, call, known)),
        }
    }
    cases
}
