//! The one sentence that says what a finding is, and the notes under it.

use super::context::Context;
use super::english::{bytes, listed};
use super::reason::assumed;
use super::trace::Trace;
use crate::ir::{Callee, Expression, Instruction, Type};
use crate::results::{Access, Assumption, Detail, Doubt, Event, Fault, FaultKind, Place};

/// The faulting operation, with names in backticks.
struct Operation<'a> {
    access: Access,
    place: Place,
    /// The function that does it, if it is not the code itself.
    callee: Option<&'a str>,
    object: Option<String>,
    pointer: Option<String>,
    /// " in `f`", if the names are those of a callee.
    within: String,
}

pub struct Headline<'a> {
    context: &'a Context<'a>,
    fault: &'a Fault,
    trace: &'a Trace<'a>,
}

impl<'a> Headline<'a> {
    pub fn new(context: &'a Context<'a>, fault: &'a Fault, trace: &'a Trace<'a>) -> Self {
        Self { context, fault, trace }
    }

    pub fn message(&self) -> String {
        let operation = self.operation();
        let Operation { callee, within, place, .. } = &operation;
        let action = operation.action();
        let pointer = operation.pointer.as_deref().unwrap_or("the pointer");
        let sentence = match self.fault.kind {
            FaultKind::NullDereference if self.is_contradiction() => format!("{action}, but {pointer} may be null"),
            FaultKind::NullDereference => format!("{action}, but {pointer} is null"),
            FaultKind::UncheckedAllocation => {
                let failed = self.trace.find(Event::AllocationFailed).map(|index| self.trace.steps[index].place);
                format!("{action}, but {pointer} is null if {} fails", self.allocator(failed))
            }
            FaultKind::UseAfterFree if let Some(stream) = self.trace.stream() => {
                format!("{action} after the {stream} was closed")
            }
            FaultKind::DoubleFree if let Some(stream) = self.trace.stream() => {
                format!("{} is closed twice{within}", operation.pointer.clone().unwrap_or(format!("a {stream}")))
            }
            FaultKind::MemoryLeak if let Some(stream) = self.trace.stream() => {
                format!("{} is never closed", self.leaked(stream, "opened"))
            }
            FaultKind::UseAfterFree => match self.freed_pointer() {
                Some(freed) if action.ends_with(&format!("through `{freed}`")) => {
                    format!("{action} after it was freed")
                }
                Some(freed) if within.is_empty() => format!("{action} after `{freed}` was freed"),
                _ => format!("{action} after the memory was freed"),
            },
            FaultKind::UseAfterScope if operation.access == Access::Return => {
                let variable = quoted_or(self.trace.variable(), "a local");
                format!(
                    "`{}` returns the address of {variable}, which ends with the call",
                    self.context.name(place.function)
                )
            }
            FaultKind::UseAfterScope => match self.trace.variable() {
                Some(variable) => format!("{action} after `{variable}` went out of scope"),
                None => format!("{action} after the variable went out of scope"),
            },
            FaultKind::DoubleFree if operation.access == Access::Close => {
                format!("{} is closed twice{within}", operation.pointer.as_deref().unwrap_or("a descriptor"))
            }
            FaultKind::DanglingPointer => {
                format!("{} still points to freed memory after this exit", quoted_or(self.trace.variable(), "a field"))
            }
            FaultKind::ResourceLeak => format!("{} is never closed", self.leaked("descriptor", "opened")),
            FaultKind::DoubleFree => match (&operation.pointer, self.freed_pointer()) {
                (Some(pointer), _) if within.is_empty() => format!("{pointer} is freed twice"),
                (_, Some(freed)) => format!("`{freed}` is freed a second time{within}"),
                (Some(pointer), None) => format!("{pointer} is freed a second time{within}"),
                (None, None) => format!("a block is freed a second time{within}"),
            },
            FaultKind::InvalidFree => match self.trace.variable() {
                Some(variable) => format!("{action}, but it points to `{variable}`, which is not on the heap"),
                None if self.fault.detail == Detail::OtherFamily => {
                    let allocation = self.trace.find(Event::Allocated).map(|index| self.trace.steps[index].place);
                    let releaser = quoted_or(*callee, "this function");
                    format!("{action}, but {releaser} cannot release what {} gave", self.allocator(allocation))
                }
                None => format!("{action}, but it is not the start of a heap block"),
            },
            FaultKind::OutOfBounds => format!("{action} {}", self.overrun()),
            FaultKind::UninitializedPointer if self.trace.uses_up_list() => {
                format!("a `va_list` is read{within} after an earlier call has used it up")
            }
            FaultKind::UninitializedPointer if operation.access == Access::Allocate => {
                format!("{} gets a size that was never initialized{within}", quoted_or(*callee, "an allocation"))
            }
            FaultKind::UninitializedPointer if self.fault.detail == Detail::UnwrittenNumber => {
                format!("{action}, but {} was never initialized", quoted_or(self.trace.variable(), "its index or size"))
            }
            FaultKind::UninitializedPointer => format!("{action}, but {pointer} was never initialized"),
            FaultKind::MemoryLeak => format!("{} is leaked", self.leaked("memory", "allocated")),
            FaultKind::OverlappingCopy => {
                format!("the source and the destination of {}{within} overlap", quoted_or(*callee, "a copy"))
            }
            FaultKind::AssertionFailure => {
                let is_short = |text: &String| text.len() <= 60 && text.ends_with(')');
                let assertion = self.context.location(*place).text().filter(is_short);
                format!("{} fails{within}", quoted_or(assertion.as_deref(), "an assertion"))
            }
            FaultKind::ZeroSizeAllocation => {
                format!("{} is asked for 0 bytes{within}", quoted_or(*callee, "an allocator"))
            }
            FaultKind::InvalidPointerArithmetic if self.subtracts_pointers(*place) => {
                format!("pointers into different blocks are subtracted{within}")
            }
            FaultKind::InvalidPointerArithmetic => format!("arithmetic{within} moves {pointer} out of its block"),
        };
        sentence + &self.conditions()
    }

    pub fn notes(&self) -> Vec<String> {
        let is_in_trace = |doubt: &&Doubt| {
            let failures = self.trace.steps.iter().filter(|step| step.event == Event::AllocationFailed);
            failures.map(|step| Doubt::FailedAllocation(step.place)).any(|failure| failure == **doubt)
        };
        let doubts = self.fault.doubts.iter().filter(|doubt| !is_in_trace(doubt)).map(|doubt| match *doubt {
            Doubt::FailedAllocation(place) if self.context.program.symbol(place.function).is_model => {
                "this happens only if an allocation fails".to_owned()
            }
            Doubt::FailedAllocation(place) => {
                format!("this happens only if the allocation at {} fails", self.context.location(place))
            }
            Doubt::Contradicts(place) if self.fault.kind == FaultKind::MemoryLeak => {
                format!(
                    "{} is taken to release it, because of its name",
                    quoted_or(self.context.callee_name(place), "a function")
                )
            }
            Doubt::Contradicts(_) => {
                "no caller was seen to bring this about, but the function contradicts itself".to_owned()
            }
            Doubt::NotKept(assumption) => format!("this is no leak if {}, keeps the block", self.unseen(assumption)),
            Doubt::UnknownText => "this rests on what the text holds, which Besom only estimates".to_owned(),
            Doubt::AtExit => "the program ends here, and the system takes it back".to_owned(),
            Doubt::Input(id) => format!("this rests on the data that `{}` delivers", self.context.name(id)),
            Doubt::Assumed(assumption) => format!("this rests on a result of {}", self.unseen(assumption)),
        });
        let mut notes: Vec<_> = self.extent().into_iter().chain(doubts).collect();
        notes.dedup();
        notes
    }

    fn unseen(&self, assumption: Assumption) -> String {
        let why = match assumption {
            Assumption::Function(id) if self.context.function(id).is_some() => "which Besom did not follow to its end",
            _ => "whose code Besom cannot see",
        };
        format!("{}, {why}", assumed(self.context, assumption))
    }

    /// What a warning rests on, short enough for the message.
    fn conditions(&self) -> String {
        let (mut allocators, mut unseen) = (Vec::new(), Vec::new());
        for doubt in &self.fault.doubts {
            match *doubt {
                Doubt::FailedAllocation(_) if self.fault.kind == FaultKind::UncheckedAllocation => {}
                Doubt::FailedAllocation(place) => allocators.push(self.allocator(Some(place))),
                Doubt::Contradicts(_) | Doubt::NotKept(_) | Doubt::UnknownText | Doubt::AtExit => {}
                Doubt::Assumed(Assumption::Function(id) | Assumption::Hook(id)) | Doubt::Input(id) => {
                    unseen.push(format!("`{}`", self.context.name(id)))
                }
                Doubt::Assumed(Assumption::IndirectCall(_)) => unseen.push("a call through a pointer".to_owned()),
                Doubt::Assumed(Assumption::Assembly(_)) => unseen.push("inline assembly".to_owned()),
            }
        }
        for names in [&mut allocators, &mut unseen] {
            names.sort();
            names.dedup();
        }
        let failing = match allocators.as_slice() {
            [] => String::new(),
            [only] => format!(" if {only} fails"),
            _ => " if several allocations fail".to_owned(),
        };
        if unseen.is_empty() { failing } else { format!("{failing} (depending on {})", listed(&unseen, 3)) }
    }

    fn operation(&self) -> Operation<'a> {
        let last = self.trace.steps.len().checked_sub(1);
        let step = last.map(|index| self.trace.steps[index]);
        let place = step.map_or(self.fault.place, |step| step.place);
        let (access, argument) = match step.map(|step| step.event) {
            Some(Event::Faulted { access, argument }) => (access, argument),
            _ => (Access::Read, None),
        };
        let site = self.context.site(place);
        let pointer_at = |index: usize| site?.pointers.get(index).map(|name| &**name).filter(|name| !name.is_empty());
        let pointer_count = site.map_or(0, |site| site.pointers.len());
        let text = self.context.location(place).text();
        let called =
            text.as_deref().and_then(|call| Some(call.split_once('(')?.0.trim())).filter(|name| !name.is_empty());
        let (object, pointer) = match (self.context.callee(place), argument) {
            // The copy of an aggregate names its destination, and then the pointers to both sides.
            (None, _) if access == Access::Read && pointer_count == 2 => {
                (text.as_deref().filter(|text| !text.contains(' ')), pointer_at(1))
            }
            (None, _) => (site.and_then(|site| site.object.as_deref()), pointer_at(0)),
            (Some(Callee::Indirect(_)), _) if access == Access::Call => (None, called),
            (Some(_), Some(argument)) => (None, pointer_at(argument.into())),
            (Some(_), None) => (None, pointer_at(0).filter(|_| access == Access::Free || pointer_count == 1)),
        };
        // The pointer of `*d++` is `d`.
        let pointer = pointer.map(|name| name.trim_end_matches("++").trim_end_matches("--"));
        let lifted = [object, pointer].map(|name| self.trace.in_callers_words(last?, name?));
        let is_lifted = lifted.iter().any(Option::is_some)
            && [object, pointer].iter().zip(&lifted).all(|(name, lifted)| name.is_some() == lifted.is_some());
        let (names, within) = if is_lifted || place.function == self.fault.place.function {
            (lifted, String::new())
        } else {
            let names = [object, pointer].map(|name| name.map(str::to_owned));
            (names, format!(" in `{}`", self.context.name(place.function)))
        };
        let [object, pointer] = names.map(|name| name.map(|name| format!("`{name}`")));
        Operation { access, place, callee: self.context.callee_name(place), object, pointer, within }
    }

    fn allocator(&self, place: Option<Place>) -> String {
        let in_source = place.filter(|place| !self.context.program.symbol(place.function).is_model);
        quoted_or(in_source.and_then(|place| self.context.callee_name(place)), "an allocation")
    }

    fn freed_pointer(&self) -> Option<String> {
        let index = self.trace.find(Event::Freed)?;
        let arguments = &self.trace.site(index)?.pointers;
        let is_first = arguments.len() == 1 || self.context.callee_name(self.trace.steps[index].place)? == "realloc";
        self.trace.in_callers_words(index, arguments.first().filter(|name| is_first && !name.is_empty())?)
    }

    fn leaked(&self, what: &str, made: &str) -> String {
        let Some(allocation) = self.trace.find(Event::Allocated) else {
            let holder = self.context.site(self.fault.place).and_then(|site| site.object.as_deref());
            return holder.map_or(what.to_owned(), |holder| format!("the {what} that `{holder}` held"));
        };
        let outermost = self.trace.calls_around(allocation).last().unwrap_or(allocation);
        let (site, place) = (self.trace.site(outermost), self.trace.steps[outermost].place);
        // A call that gives a status has put the block where its one argument with `&` says.
        let callee = match self.trace.steps[outermost].event {
            Event::Call(id) => self.context.function(id).filter(|_| self.fault.kind == FaultKind::MemoryLeak),
            _ => None,
        };
        let gives_status = callee.is_some_and(|callee| {
            callee.result_size != self.context.program.pointer_size
                || matches!(callee.result_type, Type::Integer { .. })
        });
        let declared =
            callee.iter().flat_map(|it| it.parameters.iter().map(|at| &it.variables[at.0 as usize].declared));
        let outputs: Vec<&str> = (site.iter().flat_map(|it| &it.pointers).zip(declared))
            .filter(|(_, declared)| matches!(declared, Type::Pointer(to) if !matches!(**to, Type::Record(_) | Type::Integer { .. })))
            .filter_map(|(name, _)| name.strip_prefix('&'))
            .collect();
        let object = match outputs[..] {
            [output] if gives_status => Some(output),
            _ => site.and_then(|site| site.object.as_deref()).filter(|_| !gives_status),
        };
        match (object, self.context.callee_name(place)) {
            (Some(object), _) => format!("the {what} {made} for `{object}`"),
            (None, Some(callee)) => format!("the {what} {made} by `{callee}`"),
            (None, None) => what.to_owned(),
        }
    }

    fn is_contradiction(&self) -> bool {
        self.fault.doubts.iter().any(|doubt| matches!(doubt, Doubt::Contradicts(_)))
    }

    fn overrun(&self) -> String {
        let block = quoted_or(self.trace.variable(), "the block");
        match self.fault.detail {
            Detail::Extent([Some(offset), _, _]) if offset < 0 => format!("before the start of {block}"),
            Detail::Extent([Some(_), _, _]) => format!("past the end of {block}"),
            _ => format!("outside {block}"),
        }
    }

    fn extent(&self) -> Option<String> {
        let Detail::Extent([offset, size, block_size]) = self.fault.detail else { return None };
        let access = match (offset, size) {
            (Some(offset), Some(size)) => Some(format!("the access covers {} at offset {offset}", bytes(size))),
            (Some(offset), None) => Some(format!("the access starts at offset {offset}")),
            (None, Some(size)) => Some(format!("the access covers {}", bytes(size))),
            (None, None) => None,
        };
        let block = block_size.map(|size| format!("the block has {}", bytes(size)));
        access.into_iter().chain(block).reduce(|access, block| format!("{access}, and {block}"))
    }

    fn subtracts_pointers(&self, place: Place) -> bool {
        let subtracts = |instruction: &Instruction| {
            matches!(instruction, Instruction::Assign { value: Expression::PointerDifference(..), .. })
        };
        self.context.instructions(place).any(subtracts)
    }
}

impl Operation<'_> {
    fn action(&self) -> String {
        let pointer = self.pointer.as_deref().unwrap_or("a pointer");
        let object = self.object.as_deref().unwrap_or("memory");
        let action = match (self.access, self.callee) {
            (Access::Read, Some(callee)) => format!("`{callee}` reads through {pointer}"),
            (Access::Write, Some(callee)) => format!("`{callee}` writes through {pointer}"),
            (Access::Read, None) => format!("{object} is read"),
            (Access::Write, None) => format!("{object} is written"),
            (Access::Free, _) => format!("{pointer} is freed"),
            (Access::Close, _) => format!("{pointer} is closed"),
            (Access::Call, _) => format!("{pointer} is called"),
            (Access::Return, _) => format!("{pointer} is returned"),
            (Access::Arithmetic, _) => format!("{pointer} is used in arithmetic"),
            (Access::Pass | Access::Allocate | Access::Assert, callee) => {
                format!("{pointer} is passed to {}", quoted_or(callee, "a function"))
            }
        };
        action + &self.within
    }
}

fn quoted_or(name: Option<&str>, otherwise: &str) -> String {
    name.map_or_else(|| otherwise.to_owned(), |name| format!("`{name}`"))
}
