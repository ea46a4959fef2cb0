//! Why a path was given up, and what a proof assumes.

use super::context::Context;
use super::source::printable;
use crate::ir::Instruction;
use crate::results::{Assumption, FaultKind, Misfit, Obstacle, Place, PointerLoss, Reason};

/// Where and why.
pub fn given_up(context: &Context, given_up: &Obstacle) -> String {
    let why = match &given_up.reason {
        Reason::NoContract(callee, why) => {
            format!("no contract of `{}` fits this call: {}", context.name(*callee), misfit(*why))
        }
        Reason::Callback(function) => {
            format!("`{}` is handed to code that may call it, and such calls are not followed", context.name(*function))
        }
        Reason::Internal(message) => format!("{}: {message}", cause(&given_up.reason)),
        reason => cause(reason),
    };
    printable(&format!("{}: {why}", whereabouts(context, given_up.place)))
}

/// The reason without the particulars of one place, so that equal causes can be counted.
pub fn cause(reason: &Reason) -> String {
    match reason {
        Reason::Unsupported(construct) => return printable(&format!("Besom does not support {construct}")),
        Reason::PossibleFault(kind) => return format!("{} could be neither shown nor ruled out", mishap(*kind)),
        Reason::StepLimit => "the function needs more steps than --step-limit allows",
        Reason::PathLimit => "too many different paths meet here",
        Reason::Loop => "no description of memory was found that holds on every pass of this loop",
        Reason::Recursion => "no contract was found that holds at every depth of this recursion",
        Reason::Pointer(loss) => pointer_loss(*loss),
        Reason::NoContract(_, why) => return format!("no contract of the callee fits the call: {}", misfit(*why)),
        Reason::Callback(_) => "a function is handed to code that may call it",
        Reason::Unchecked => "no one precondition meets the demands of all paths that a caller cannot choose between",
        Reason::Internal(_) => "Besom failed internally (please report this)",
    }
    .to_owned()
}

fn pointer_loss(loss: PointerLoss) -> &'static str {
    match loss {
        PointerLoss::Number => "this address is computed from numbers, so its block is not known",
        PointerLoss::Forgotten => "the value of this pointer was not kept, so its block is not known",
        PointerLoss::Untracked => "a pointer goes where Besom cannot follow it",
        PointerLoss::Handed => "a value that was not kept may be a pointer, and meets code that Besom cannot see",
        PointerLoss::Target => "it is not known which function this pointer leads to",
        PointerLoss::Rearranged => "this pointer leads to some node of a list that a callee has rearranged",
        PointerLoss::Overwritten => "code that Besom cannot see may change a list that is still in use",
        PointerLoss::Merged => "two pointers may be equal whose memory was described apart",
    }
}

fn misfit(why: Misfit) -> &'static str {
    match why {
        Misfit::Size => "it has too many cases",
        Misfit::Arguments => "the arguments are not those of its definition",
        Misfit::Overlap => "memory coincides that it holds apart",
        Misfit::Knowledge => "it does not follow a function, a format or a pointer that the caller passes",
        Misfit::Demand => "one of its demands could not be shown",
        Misfit::Reach => "code that Besom cannot see reaches further here",
        Misfit::List => "the memory is not the list that it asks for",
        Misfit::Cutpoint => "the caller holds a pointer into a list that it rearranges",
        Misfit::Ownership => "it may lose a block of the caller's",
        Misfit::NoOutcome => "none of its cases is open to these arguments",
    }
}

/// A fault as a noun.
pub fn mishap(kind: FaultKind) -> &'static str {
    match kind {
        FaultKind::NullDereference => "a null dereference",
        FaultKind::UseAfterFree => "a use after free",
        FaultKind::UseAfterScope => "a use of a variable after its scope",
        FaultKind::DoubleFree => "a double free",
        FaultKind::InvalidFree => "an invalid free",
        FaultKind::OutOfBounds => "an access out of bounds",
        FaultKind::UninitializedPointer => "a use of an uninitialized pointer",
        FaultKind::MemoryLeak => "a leak",
        FaultKind::ResourceLeak => "a leak of a descriptor",
        FaultKind::DanglingPointer => "a dangling pointer",
        FaultKind::UncheckedAllocation => "a use of a failed allocation",
        FaultKind::OverlappingCopy => "an overlapping copy",
        FaultKind::AssertionFailure => "a failing assertion",
        FaultKind::ZeroSizeAllocation => "an allocation of 0 bytes",
        FaultKind::InvalidPointerArithmetic => "invalid pointer arithmetic",
    }
}

/// `file:line:column`, or the model that the place lies in.
pub fn whereabouts(context: &Context, place: Place) -> String {
    if context.program.symbol(place.function).is_model {
        format!("the model of `{}`", context.name(place.function))
    } else {
        context.location(place).to_string()
    }
}

/// An entry of a function's `assumptions`: a function by its bare name.
pub fn assumption(context: &Context, assumption: Assumption) -> String {
    printable(&match assumption {
        Assumption::Function(id) => context.name(id).to_owned(),
        Assumption::IndirectCall(place) => format!("the call through a pointer at {}", whereabouts(context, place)),
        Assumption::Hook(default) => format!("a hook's replacement for `{}`", context.name(default)),
        Assumption::Assembly(place) => {
            let template = context.instructions(place).find_map(|instruction| match instruction {
                Instruction::Assembly(assembly) if !assembly.text.is_empty() => Some(format!(" \"{}\"", assembly.text)),
                _ => None,
            });
            format!("the inline assembly{} at {}", template.unwrap_or_default(), whereabouts(context, place))
        }
    })
}

/// The same inside a sentence.
pub fn assumed(context: &Context, what: Assumption) -> String {
    let words = assumption(context, what);
    if matches!(what, Assumption::Function(_)) { format!("`{words}`") } else { words }
}

/// The same without its place, so that all calls of one thing read as one.
pub fn assumed_kind(context: &Context, what: Assumption) -> String {
    match what {
        Assumption::IndirectCall(place) => {
            let text = context.location(place).text().unwrap_or_default();
            // The first bracket may be that of `(*pointer)`.
            let called = text.char_indices().skip(1).find(|it| it.1 == '(').map(|(end, _)| text[..end].trim());
            printable(&called.map_or("calls through a pointer".to_owned(), |it| format!("calls through `{it}`")))
        }
        Assumption::Assembly(_) => "inline assembly".to_owned(),
        Assumption::Function(_) | Assumption::Hook(_) => assumption(context, what),
    }
}
