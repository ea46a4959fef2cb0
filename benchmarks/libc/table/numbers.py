"""Characters, parsing, arithmetic and random numbers."""

from ..draw import Draw, Row
from ..parts import Buffer, Form, Record, text

CLASSES = "isalnum isalpha isblank iscntrl isdigit isgraph islower isprint ispunct isspace isupper isxdigit"
UNARY = "fabs ceil floor round trunc rint nearbyint lround lrint sqrt cbrt exp exp2 expm1 log log2 log10 log1p sin cos tan asin acos atan"
HYPERBOLIC = "sinh cosh tanh"
BINARY = "pow fmod atan2 hypot fmin fmax copysign"


def with_floats(names: str) -> str:
    return " ".join(f"{name} {name}f" for name in names.split())


def character(d: Draw) -> int:
    return d.pick(d.upto(127), d.upto(127), d.upto(383) - 128, -1, *b"@AZ[`az{")


def numeral(d: Draw) -> Buffer:
    digits = d.pick(b"", b"0", b"7", b"42", b"0x1f", b"0x", b"1.5e3", b"1e999", b"nan", b"4294967296", b"9" * 20)
    return text(d.pick(b"", b"", b" ", b"-", b" +") + digits + d.t[:2])


def real(d: Draw) -> str:
    return d.pick("0.0", "-1.0", "0.5", "2.5", "1e4", "-1e30", "1e-320", "1e308", "INFINITY", "NAN")


def integer(d: Draw) -> int:
    return d.pick(d.n, -d.n, 2**31 - 1, 1 - 2**31)


ROWS = [
    Row(f"{CLASSES} tolower toupper isascii toascii", lambda d: [character(d)]),
    Row("__ctype_b_loc __ctype_tolower_loc __ctype_toupper_loc", lambda d: [Form(f"(*{{}})[{character(d)}]")], 3),
    Row(
        "strtol strtoul strtoll strtoull strtoimax strtoumax",
        lambda d: [numeral(d), d.maybe(Record("char *")), d.pick(0, 10, 10, 16, 36, 1)],
    ),
    Row("strtof strtod strtold", lambda d: [numeral(d), d.maybe(Record("char *"))]),
    Row("atoi atol atoll atof", lambda d: [numeral(d)]),
    Row("abs labs llabs imaxabs", lambda d: [integer(d)]),
    Row("div ldiv lldiv", lambda d: [integer(d), d.pick(1, 3, -2), Form(d.pick("{}.quot", "{}.rem"))]),
    Row("rand random lrand48"),
    Row("drand48", lambda d: [Form("{} * 1000")]),
    Row("srand srandom srand48", lambda d: [d.n]),
    Row("rand_r", lambda d: [Record("unsigned", str(d.n))]),
    Row(f"{with_floats(UNARY)} {with_floats(HYPERBOLIC)} llround llrint", lambda d: [real(d)]),
    Row(with_floats(BINARY), lambda d: [real(d), real(d)]),
    Row("ldexp ldexpf", lambda d: [real(d), integer(d)]),
    Row("frexp frexpf", lambda d: [real(d), Record("int")]),
    Row("modf", lambda d: [real(d), Record("double")]),
    Row("modff", lambda d: [real(d), Record("float")]),
    Row("htons ntohs htonl ntohl", lambda d: [d.upto(2**32 - 1)]),
]
