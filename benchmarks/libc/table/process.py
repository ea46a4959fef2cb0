"""The process, its environment and its signals. No call reaches another process but its own children."""

from ..draw import Draw, Row
from ..parts import STRING, Before, Flaw, Named, Part, Record, See, Then, World, fixed, heap, opaque, out, text


def variable(d: Draw) -> Part:
    return d.word("SET", "SET", "UNSET", "", "A=B")


def child(d: Draw) -> Part:
    return d.one(World(f"make_child({d.pick(0, 3, 255)})"), World("make_child(0)"), None)


def signal_set(initializer: str | None = "{0}") -> Record:
    return opaque("sigset_t", initializer)


def signal_number(d: Draw) -> str:
    return d.pick("SIGPIPE", "SIGUSR1", "SIGKILL", "0", "32", "64", "65")


def options(d: Draw, *rest: Part) -> list[Part]:
    words = ["name", *(d.pick("-a", "-b", "-bx", "-z", "x", "--", "--all", "--by=3") for _ in range(d.upto(2)))]
    return [
        *(Named(f"word{index}", fixed(word)) for index, word in enumerate(words)),
        str(len(words)),
        opaque(f"char *[{len(words) + 1}]", "{" + ", ".join(f"word{index}" for index in range(len(words))) + "}"),
        *(d.word("ab:", ":ab::", "+ab:", "-ab:"), *rest),
        *(Before("optind = 1; optarg = NULL"), See("SEE(optind); SEE(!optarg); SEE(optopt)")),
    ]


LONG_OPTIONS = opaque("struct option[3]", '{{"all", 0, NULL, 300}, {"by", 1, NULL, 98}}')
DANGLING = Then('free(a0); getenv("A")')
LIMIT = "struct rlimit"

ROWS = [
    Row("getenv secure_getenv", lambda d: [variable(d), STRING]),
    Row("setenv", lambda d: [variable(d), text(d.s), d.upto(1)]),
    Row("unsetenv", lambda d: [variable(d)]),
    Row("putenv", lambda d: [d.pick('"A=1"', '"SET"', '"="')]),
    Row("putenv", lambda d: [heap(4), Before('strcpy(a0, "A=1")')]),
    Row("putenv", lambda d: [heap(4), Before('strcpy(a0, "A=1")'), DANGLING, Flaw("the environment keeps the string")]),
    Row("system", lambda d: [d.maybe(d.word("exit 0 #", "exit 255 #"))]),
    Row("setlocale", lambda d: ["LC_ALL", d.maybe(d.word("C", "C.UTF-8", "missing")), STRING]),
    Row("setlocale", lambda d: [-1, "NULL"]),
    Row("localeconv", lambda d: [See("SEE(r->decimal_point); SEE_STRING(r->decimal_point)")]),
    Row("nl_langinfo", lambda d: [d.pick("CODESET", "DAY_1", "-1"), STRING]),
    Row("dlerror", lambda d: [d.one(None, World('dlopen("./missing", RTLD_NOW)')), STRING]),
    Row("__errno_location", lambda d: [See("SEE(*r)")]),
    Row("strerror strsignal gai_strerror", lambda d: [d.pick(d.n, -2, 9999), STRING]),
    Row("__xpg_strerror_r", lambda d: [d.pick(d.m, 9999), out(size := d.pick(d.n, 40)), size]),
    Row("strerror_r", lambda d: [d.pick(d.m, 9999), out(size := d.pick(d.n + 1, 40)), size, STRING]),
    Row("__assert_fail", lambda d: [fixed("p"), fixed("a.c"), 1, fixed("f"), Flaw("an assertion fails")]),
    Row("getpid gettid getppid getuid geteuid getgid getegid getpagesize sched_yield fork setsid"),
    Row("umask", lambda d: [d.upto(0o777)]),
    Row("sleep usleep", lambda d: [0]),
    Row("alarm", lambda d: [d.pick(0, 100)]),
    Row("setuid", lambda d: [d.pick("getuid()", "-1")]),
    Row("setgid", lambda d: [d.pick("getgid()", "-1")]),
    Row("kill", lambda d: ["getpid()", d.pick("0", "-1")]),
    Row("setpriority", lambda d: [d.pick("PRIO_PROCESS", "-1"), "0", "19"]),
    Row("getrlimit getrlimit64", lambda d: [d.pick("RLIMIT_NOFILE", "RLIMIT_AS", "-1"), Record(LIMIT)]),
    Row("setrlimit setrlimit64", lambda d: ["RLIMIT_CORE", Record(LIMIT, d.pick("{0, 0}", "{1, 0}"))]),
    Row("getrusage", lambda d: [d.pick("RUSAGE_SELF", "RUSAGE_SELF", "9"), Record("struct rusage")]),
    Row("sysconf", lambda d: [d.pick("_SC_PAGESIZE", "_SC_OPEN_MAX", "_SC_TZNAME_MAX", "_SC_INT_MIN", "-1")]),
    Row("wait", lambda d: [child(d), d.maybe(Record("int"))]),
    Row("waitpid", lambda d: [child(d), -1, d.maybe(Record("int")), d.pick("0", "WNOHANG")]),
    Row("sigemptyset sigfillset", lambda d: [signal_set(None)]),
    Row("sigaddset sigdelset", lambda d: [signal_set(), d.pick(0, 1, 2, 31, 32, 33, 34, 64, 65)], 2),
    Row(
        "sigprocmask pthread_sigmask",
        lambda d: [d.pick("SIG_BLOCK", "SIG_BLOCK", "9"), d.maybe(signal_set()), d.maybe(signal_set(None))],
    ),
    Row("setjmp _setjmp", lambda d: [opaque("jmp_buf", None)]),
    Row("__sigsetjmp", lambda d: [opaque("sigjmp_buf", None), d.upto(1)]),
    Row(
        "longjmp _longjmp siglongjmp __longjmp_chk",
        lambda d: [opaque("jmp_buf", None), d.n, Before("if (_setjmp(*a0)) exit(0)")],
    ),
    Row("getopt __posix_getopt", options, 2),
    Row("getopt_long getopt_long_only", lambda d: options(d, LONG_OPTIONS, d.maybe(Record("int"))), 2),
    Row("atexit at_quick_exit", lambda d: ["do_nothing"]),
    Row(
        "signal __sysv_signal sysv_signal bsd_signal",
        lambda d: [signal_number(d), d.pick("SIG_IGN", "SIG_DFL", "(sighandler_t)do_nothing")],
        2,
    ),
    Row(
        "sigaction",
        lambda d: [
            signal_number(d),
            d.maybe(Record("struct sigaction", "{SIG_IGN}")),
            d.maybe(opaque("struct sigaction", None)),
        ],
        2,
    ),
]
