//! The one table of the engine's limits. None counts time, and no proof rests on any: reaching one gives a path up,
//! or forgets something. `analysis/budget.rs` works out each pass's share from the first group and the options.

// Budgets

/// How much more a closed program may spend than a function among many.
pub const CLOSED: u64 = 40;
/// A function of this many statements gets the whole step limit.
pub const FULL_LENGTH: u64 = 320;
/// The shortest function gets the budget of one this long.
pub const SHORTEST_SEARCH: u64 = 20;
pub const SHORTEST_PROOF: u64 = 110;
/// How much more a proof may spend than a search.
pub const PROMISING: u64 = 5;
/// How often a search that has spent its steps gets an eighth more, while it reaches new code.
pub const GRANTS: u32 = 8;
/// The most attempts at one proof.
pub const ATTEMPTS: usize = 6;
/// Questions to Z3, for a function and for a closed program.
pub const Z3_QUESTIONS: [u32; 2] = [2, 32];
/// How much work of the solver's fast layer costs as much as a statement.
pub const WORK_PER_STEP: u64 = 24;
/// A statement costs one more step for so many objects.
pub const OBJECTS_PER_STEP: usize = 256;
/// The most terms that one pass makes, and the most objects and facts that its leaves hold. These bound its memory.
pub const TERMS: usize = 1 << 20;
pub const RETAINED: usize = 1 << 18;

// Paths

/// How often one operation may be split.
pub const SPLITS: usize = 200;
/// The most guards and demands of one path.
pub const PRECONDITION: usize = 1500;
/// The most frames on top of each other.
pub const FRAMES: u32 = 200;
/// A loop with a constant bound is run exactly up to this many iterations.
pub const SHORT_LOOP: u32 = 40;
/// A search drops the blocks that are dead and forgotten once in so many iterations.
pub const SWEEP: u32 = 32;
/// How many paths a search keeps back at a call, in case none returns from it.
pub const SPARE_PATHS: usize = 2;
/// What a path remembers: its latest events, its leaks, the doubts that it keeps more than once, and the values that
/// code without a body has overwritten.
pub const EVENTS: usize = 256;
pub const CARRIED_LEAKS: usize = 6;
pub const RELIANCES: usize = 12;
pub const OVERWRITTEN_VALUES: usize = 24;
pub const NULL_TESTS: usize = 12;
pub const HANDLES: usize = 8;
pub const DESCRIPTOR_EVENTS: usize = 32;
/// How many entry values that a function's own tests suggest get a search.
pub const CONTRADICTIONS: usize = 3;
/// How many paths to one finding its callers are asked about.
pub const ALARMS: usize = 6;

// Proofs

/// Up to this many paths stay apart. Joining costs time and precision.
pub const UNJOINED: usize = 4;
/// After this many widenings, a state stops only at the limits of types; after twice as many, nowhere.
pub const GENTLE_WIDENINGS: u32 = 5;
/// How many more objects than at its entry a loop's states may have, without and with blocks, before folding has failed.
pub const GROWTH: [usize; 2] = [8, 20];
/// Lists of one kind of node that nest deeper are a tree.
pub const NESTING: usize = 3;
/// For a recursion that runs in place: the most pointers into what a call reaches that its callers may hold, and the
/// most entry states, exit states of one entry, and iterations.
pub const CUTPOINTS: usize = 6;
pub const RECURSION_ROWS: usize = 24;

/// The most sweeps over a cycle of calls, and how many of them keep paths apart so that lists can be guessed.
pub const CYCLE_ROUNDS: usize = 16;
pub const EXACT_ROUNDS: usize = 3;

// Effects

/// Past this many zones in one set, or targets of one variable, fields and globals are no longer told apart.
pub const EFFECT_ZONES: usize = 32;
pub const EFFECT_TARGETS: usize = 8;
/// The most functions that one pointer is known to lead to.
pub const CALL_TARGETS: usize = 64;
/// A thin wrapper of an allocator has at most so many blocks, and so many others below it.
pub const WRAPPER_BLOCKS: usize = 16;
pub const WRAPPER_DEPTH: u32 = 4;

// Summaries

/// The most paths that return in an exact summary, and in the witnesses of another.
pub const WITNESSES: usize = 8;
/// How many of the paths that it cuts in a loop a search keeps.
pub const LOOPING_WITNESSES: usize = 8;
/// The most paths of a cover that return, that stop or fail, and that are given up.
pub const RETURNS: usize = 24;
pub const ENDS: usize = 24;
pub const GIVEN_UP: usize = 10;
/// The most ways in which one outcome of a callee with lists takes effect.
pub const LIST_CASES: usize = 48;

// Rules

/// A block whose size no attribute gives is taken to have at least so many bytes.
pub const UNSIZED_BLOCK: i128 = 1 << 20;
/// Arithmetic past this size is a hash or the like, and no proof needs it.
pub const HEAVIEST_TERM: u32 = 24;
/// The most contracts that are counted and shown.
pub const CONTRACTS: usize = 64;
/// How many choices of guards are tried to keep unfinished paths out of one case.
pub const GUARD_CHOICES: u32 = 48;
/// How many branches a trace shows.
pub const TRACED_BRANCHES: usize = 5;
/// How many failed allocations a path remembers for a trace, and as many null results.
pub const TRACED_NULLS: usize = 3;
pub const NUMBER_TABLE: u64 = 2048;
/// The most entries of a table of long options.
pub const OPTION_TABLE: i128 = 512;
pub const WIDE_CHARACTERS: i128 = 256;
/// No call has more, so a larger number is out of bounds as well.
pub const VARIADIC_SLOTS: usize = 4096;
/// With at most this many conversions, each count has a path of its own.
pub const SCAN_COUNTS: usize = 4;
/// Lengths are told apart up to here.
pub const LONGEST_MINIMUM: u8 = 2;
/// How many other numbers a new variable is compared with.
pub const PEERS: usize = 10;
/// The most kinds of node in one list.
pub const VARIANTS: usize = 10;
/// With fewer different constants in a variable, keeping the states apart costs little.
pub const DISTINCT_LITERALS: usize = 3;
/// An index with at most this many values is split into cases, where pointers are at stake.
pub const INDEX_CASES: i128 = 16;
pub const STRING_TABLE: i128 = 1024;
pub const ELIMINATIONS: usize = 6;
/// The most cells with a symbolic place that one object keeps.
pub const FLOATING_CELLS: usize = 24;
/// How many known bytes are looked at in one string.
pub const SCANNED_BYTES: i128 = 4096;
/// Up to this size, bytes that have no name yet get one, so that the copy is known to be equal.
pub const NAMED_BYTES: i128 = 160;
/// The same for the bytes of an initializer, which cost no variable.
pub const INITIAL_BYTES: i128 = 2048;
/// Callees that feed each other their results would make terms grow exponentially.
pub const HEAVIEST_IMPORT: u32 = 48;
/// How many relations one bound may combine.
pub const RELATIONS_COMBINED: u32 = 3;
/// How many combinations one question may try.
pub const COMBINATIONS_TRIED: u32 = 32;
/// Larger atoms are hashes and the like. Looking into them costs much and tells nothing.
pub const HEAVIEST_LOOKED_INTO: u32 = 14;
/// Up to this many questions of one function, a refutation does not count against the budget.
pub const FRUITFUL_QUESTIONS: u64 = 40;
/// How far a new bound is pushed through relations.
pub const PROPAGATION_DEPTH: u32 = 2;
/// In a cycle of at most this many functions, calls that close it run in place before it is iterated over summaries.
pub const SMALL_CYCLE: usize = 8;
