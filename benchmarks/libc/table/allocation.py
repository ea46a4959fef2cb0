"""The heap, mappings, and sorting."""

from ..draw import Draw, Row
from ..parts import FREES, Before, Buffer, Flaw, Named, Part, Record, Release, See, Then, data, heap, opaque, out

HUGE = ["SIZE_MAX", "SIZE_MAX / 2 + 1"]
PAGE = 4096


def used(d: Draw, size: int, block: str = "r") -> list[Part]:
    """Writes the last byte, or the one after it."""
    if d.upto(3) == 0:
        return [Then(f"if ({block}) ((char *){block})[{size}] = 1"), Flaw("it writes past the result")]
    return [Then(f"if ({block}) ((char *){block})[{size - 1}] = 1")] if size else []


def aligned(block: str = "r") -> See:
    return See(f"SEE((uintptr_t){block} % 16); SEE((uintptr_t){block} % 64)")


def aligned_into(d: Draw) -> list[Part]:
    size = d.one(d.n + 1, d.n + 1, "SIZE_MAX / 2")
    return [Record("char *", "0"), d.pick(0, 4, 8, 24, 64, 64), size, aligned("*a0"), Release("free(*a0)")]


def resized(d: Draw, *size: Part, total: int) -> list[Part]:
    old = d.one(heap(d.m + 1), heap(d.m + 1), "NULL")
    kept = 0 if old == "NULL" else min(d.m + 1, total)
    # A size of 0 frees the block, and any other failure leaves it.
    release = Release("free(r ? r : a0)" if total else "free(r)")
    return [old, *size, See(f"if (r) SEE_BLOCK(r, {kept}, 1)"), *used(d, total), release]


def mapped(d: Draw) -> list[Part]:
    size = d.pick(0, 1, PAGE, PAGE + 1, 3 * PAGE)
    source = d.some(["MAP_PRIVATE | MAP_ANONYMOUS", -1], ["MAP_PRIVATE", d.descriptor("a_file")])
    is_backed = bool(d.input) or source[1] == -1
    return [
        *("NULL", size, "PROT_READ | PROT_WRITE", *source, 0),
        See(f"if (r != MAP_FAILED) SEE_BLOCK(r, {8 * is_backed}, 1)"),
        Then(f"if (r != MAP_FAILED) ((char *)r)[{PAGE - 1}] = 1") if is_backed else None,
        Release("if (r != MAP_FAILED) munmap(r, a1)", owns="r != MAP_FAILED"),
    ]


def mapping(pages: int) -> list[Part]:
    making = f"(char *)mmap(NULL, {pages * PAGE}, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)"
    return [Named("area", making), Before("GIVEN(area != MAP_FAILED)")]


def unmapped(d: Draw) -> list[Part]:
    """Gives up some pages of three, touches one, and gives up the rest."""
    first, count = d.pick((0, 3), (0, 1), (2, 1), (1, 1), (1, 2))
    touched, after = d.upto(2), first + count
    return [
        *mapping(3),
        f"area + {first * PAGE}",
        str(count * PAGE - d.pick(0, 1)),
        Then(f"area[{touched * PAGE}] = 1"),
        Then(f"munmap(area, {first * PAGE})") if first else None,
        Then(f"munmap(area + {after * PAGE}, {(3 - after) * PAGE})") if after < 3 else None,
        Flaw("it touches an unmapped page") if first <= touched < after else None,
    ]


def sorted_pointers(d: Draw) -> list[Part]:
    """Sorting neither loses a pointer nor makes one up."""
    blocks: list[Part] = [Named("x", heap(1)), Named("y", heap(1)), Before(f"*(char *)x = {d.n}; *(char *)y = {d.m}")]
    ending: list[Part] = [Release("free((*a0)[0]); free((*a0)[1])")]
    if d.upto(1):
        ending += [Then("free(x)"), Flaw("a block is freed twice")]
    return [*blocks, opaque("void *[2]", "{x, y}"), "2", "sizeof(void *)", "by_pointee", *ending]


# One comparison cannot stand for several that keep a count.
COUNTED: list[Part] = ["counting", Before("comparisons = 0"), See("SEE(comparisons)")]
UNMAP = Then(f"munmap(area, {PAGE})")

ROWS = [
    Row("malloc valloc", lambda d: [d.n, aligned(), *used(d, d.n), FREES]),
    Row("pvalloc", lambda d: [d.n + 1, aligned(), *used(d, PAGE), FREES]),
    Row("malloc valloc pvalloc", lambda d: [d.pick(*HUGE), FREES]),
    Row(
        "calloc", lambda d: [d.n, d.m % 3, See(f"SEE_BLOCK(r, {d.n * (d.m % 3)}, 1)"), *used(d, d.n * (d.m % 3)), FREES]
    ),
    Row("calloc", lambda d: [d.pick(*HUGE), d.pick(0, 2, 4), FREES]),
    Row("realloc", lambda d: resized(d, d.n, total=d.n), 2),
    Row("realloc", lambda d: [heap(4), d.pick(*HUGE), Release("free(r ? r : a0)")]),
    Row("reallocarray", lambda d: resized(d, d.n, 2, total=2 * d.n)),
    Row("reallocarray", lambda d: [heap(4), d.pick(*HUGE), 2, Release("free(r ? r : a0)")]),
    Row("aligned_alloc memalign", lambda d: [d.pick(1, 8, 16, 64), 64 * d.n, aligned(), *used(d, 64 * d.n), FREES]),
    Row("posix_memalign", aligned_into),
    Row("free", lambda d: [d.maybe(heap(d.n + 1))]),
    Row("free", lambda d: [Named("block", heap(4, False)), "(char *)block + 1", Flaw("it is no block")]),
    Row("free", lambda d: [*d.some([out(4)], [*mapping(1), "area"]), Flaw("it is not on the heap")]),
    Row("mmap mmap64", mapped),
    Row("munmap", unmapped, 2),
    Row("msync", lambda d: [*mapping(1), f"area + {d.upto(1)}", d.n, "MS_SYNC", UNMAP]),
    Row("mlock munlock", lambda d: [*mapping(1), "area", d.n, UNMAP]),
    Row("qsort", lambda d: [Buffer(d.raw(d.n % 6 * (d.m % 2 + 1))), d.n % 6, d.m % 2 + 1, "by_byte"], 2),
    Row("bsearch", lambda d: [data(d.letters(1)), data(bytes(sorted(d.s[:6]))), len(d.s[:6]), 1, "by_byte"], 2),
    Row("qsort", sorted_pointers),
    Row("qsort", lambda d: [Buffer(d.raw(d.n % 6)), d.n % 6, 1, *COUNTED]),
    Row("bsearch", lambda d: [data(d.letters(1)), data(bytes(sorted(d.s[:6]))), len(d.s[:6]), 1, *COUNTED]),
]
