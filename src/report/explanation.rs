//! What each kind of finding means, for `besom explain` and for the rules of SARIF.

use crate::results::FaultKind;

pub struct Explanation {
    pub summary: &'static str,
    /// Wrapped for a terminal.
    pub details: &'static str,
    /// The entry in the Common Weakness Enumeration.
    pub weakness: u32,
    pub wrong: &'static str,
    pub right: &'static str,
}

macro_rules! explained {
    ($name:literal, $weakness:literal, $summary:literal, $details:literal) => {
        Explanation {
            summary: $summary,
            details: $details,
            weakness: $weakness,
            wrong: include_str!(concat!("examples/", $name, ".wrong.c")),
            right: include_str!(concat!("examples/", $name, ".right.c")),
        }
    };
}

pub fn explanation(kind: FaultKind) -> Explanation {
    match kind {
        FaultKind::NullDereference => explained!(
            "null-dereference",
            476,
            "Memory is accessed through a null pointer.",
            "The pointer is null on the path shown, because it was set to null, tested for\n\
             null or passed as null. A function that only expects a valid pointer is not\n\
             reported; the caller that passes null is."
        ),
        FaultKind::UseAfterFree => explained!(
            "use-after-free",
            416,
            "Memory is used after it was freed.",
            "After `free`, or a `realloc` that succeeds, no pointer into the old block may be\n\
             read through, written through or handed to a library. Take what you need from\n\
             the block first, and free it last."
        ),
        FaultKind::UseAfterScope => explained!(
            "use-after-scope",
            825,
            "A local variable is used after its block or function has ended.",
            "A pointer to a local variable is good only until the closing brace of the block\n\
             that declares it. Declare the variable further out, or put it on the heap."
        ),
        FaultKind::DoubleFree => explained!(
            "double-free",
            415,
            "A block is freed twice.",
            "The second `free` corrupts the allocator. It often comes from an error path and\n\
             the common clean-up both releasing one block. Give each block one owner, or set\n\
             the pointer to null after freeing it."
        ),
        FaultKind::InvalidFree => explained!(
            "invalid-free",
            763,
            "What is freed is not the start of a heap block.",
            "`free` and `realloc` take null or exactly the address that the allocator gave.\n\
             A pointer into the middle of a block, to a variable or to a string literal is\n\
             neither."
        ),
        FaultKind::OutOfBounds => explained!(
            "out-of-bounds",
            119,
            "Memory is accessed outside the block that the pointer came from.",
            "Every byte of an access must lie in the variable or allocation that the pointer\n\
             was derived from. Look for a size without `sizeof`, a missing byte for a\n\
             string's terminator, or `<=` in the place of `<`."
        ),
        FaultKind::UninitializedPointer => explained!(
            "uninitialized-pointer",
            824,
            "A pointer that was never given a value is dereferenced or freed.",
            "Local variables and memory from `malloc` start with no value. Initialize the\n\
             pointer on every path; null is enough if it is only freed."
        ),
        FaultKind::MemoryLeak => explained!(
            "memory-leak",
            401,
            "The last pointer to a heap block is lost.",
            "The block can no longer be reached from a variable in scope, a global, the\n\
             result or the caller's memory, so nothing can free it. The finding stands where\n\
             the last pointer goes, which is often an early `return`."
        ),
        FaultKind::ResourceLeak => explained!(
            "resource-leak",
            775,
            "The last copy of an open descriptor is lost.",
            "The function neither closes the descriptor, nor returns or stores it. A process\n\
             has only so many, so close it on every way out."
        ),
        FaultKind::DanglingPointer => explained!(
            "dangling-pointer",
            825,
            "A freed pointer is left in the caller's record.",
            "Other exits of the function replace the pointer, and this one does not. The\n\
             caller cannot tell that it is stale, and may use it or free it again. Set it to\n\
             null when you free it."
        ),
        FaultKind::UncheckedAllocation => explained!(
            "unchecked-allocation",
            690,
            "The result of an allocation is used without a test for null.",
            "An allocation may fail and return null. Test the result, or pass\n\
             --assume-alloc-succeeds if the program is not meant to survive that."
        ),
        FaultKind::OverlappingCopy => explained!(
            "overlapping-copy",
            475,
            "The source and the destination of a copy overlap.",
            "`memcpy`, `strcpy` and their relatives may copy in any order, so the result is\n\
             undefined if the ranges share a byte. `memmove` allows it."
        ),
        FaultKind::AssertionFailure => explained!(
            "assertion-failure",
            617,
            "An assertion fails.",
            "An assertion about a function's arguments is part of what the function requires,\n\
             so the finding stands at the call that breaks it."
        ),
        FaultKind::ZeroSizeAllocation => explained!(
            "zero-size-allocation",
            687,
            "An allocation asks for 0 bytes.",
            "The result is null on some systems and a block that cannot be accessed on\n\
             others, so a test for failure misleads. This is a warning, given only when the\n\
             size is certainly 0."
        ),
        FaultKind::InvalidPointerArithmetic => explained!(
            "invalid-pointer-arithmetic",
            469,
            "Pointer arithmetic leaves its block or mixes two blocks.",
            "Two pointers may be subtracted only if they point into one block. With\n\
             --strict-pointers, a pointer may also not be moved before the start of its block\n\
             or more than one past its end, even if it is never dereferenced."
        ),
    }
}

/// The text of `besom explain`.
pub fn explain(kind: FaultKind) -> String {
    let Explanation { summary, details, wrong, right, .. } = explanation(kind);
    let indented =
        |code: &str| code.lines().map(|line| format!("    {line}").trim_end().to_owned() + "\n").collect::<String>();
    format!("{kind}: {summary}\n\n{details}\n\nWrong:\n\n{}\nRight:\n\n{}", indented(wrong), indented(right))
}
