"""<time.h> and <sys/time.h>."""

from ..draw import Draw, Row
from ..parts import STRING, Record, See, out

FIELDS = ["sec", "min", "hour", "mday", "mon", "year", "wday", "yday", "isdst", "gmtoff", "zone"]


def seconds(d: Draw) -> Record:
    return Record(
        "time_t", d.pick("0", "-1", str(d.upto(2**32)), str(d.upto(2**32)), "1L << 39", "1L << 45", "LONG_MAX")
    )


def date(d: Draw) -> Record:
    year = d.pick("70", "124", "124", "9000", "INT_MAX")
    return Record("struct tm", f"{{{d.upto(70)}, 2, 3, {d.upto(40)}, {d.upto(13)}, {year}, 1, 2, {d.upto(2) - 1}}}")


def fields(date: str) -> See:
    return See(f"if ({date}) {{ {' '.join(f'SEE({date}->tm_{field});' for field in FIELDS)} }}")


def clock(d: Draw) -> str:
    return d.pick("CLOCK_REALTIME", "CLOCK_MONOTONIC", "CLOCK_PROCESS_CPUTIME_ID", "99")


SPAN = "struct timespec"

ROWS = [
    Row("time", lambda d: [d.maybe(Record("time_t"))]),
    Row("clock tzset"),
    Row("difftime", lambda d: [d.n, d.m]),
    Row("gettimeofday", lambda d: [Record("struct timeval"), d.maybe(Record("struct timezone"))]),
    Row("clock_gettime", lambda d: [clock(d), Record(SPAN)]),
    Row("clock_getres", lambda d: [clock(d), d.maybe(Record(SPAN))]),
    Row("nanosleep", lambda d: [Record(SPAN, d.pick("{0, 1}", "{0, -1}")), d.maybe(Record(SPAN))]),
    Row("gmtime localtime", lambda d: [seconds(d), fields("r")]),
    Row("gmtime_r localtime_r", lambda d: [seconds(d), Record("struct tm"), fields("r")]),
    Row("mktime timegm", lambda d: [date(d), fields("a0")]),
    Row("ctime", lambda d: [seconds(d), STRING]),
    Row("ctime_r", lambda d: [seconds(d), out(26)]),
    Row("asctime_r", lambda d: [date(d), out(26)]),
    Row("asctime", lambda d: [date(d), STRING]),
    Row("strftime", lambda d: [out(d.n), d.n, d.word("%Y-%m", "%H", "", "%z%Z", "%c"), date(d)], 2),
]
