"""Descriptors, and what is read and written through them."""

from ..draw import FILES, Draw, Row
from ..parts import Descriptor, Named, Part, Record, See, data, opaque, out


def how(d: Draw) -> str:
    return d.pick("O_RDONLY", "O_RDWR", "O_RDONLY | O_DIRECTORY")


def polled(d: Draw) -> list[Part]:
    entries = f"{{{{first, {d.pick('POLLIN', 'POLLOUT', '0')}, 7}}, {{-1, POLLIN, 7}}}}"
    fields = See("SEE((*a0)[0].fd); SEE((*a0)[0].revents)")
    return [Named("first", d.descriptor("a_pipe", "a_socket")), Record("struct pollfd[2]", entries), 2, 0, fields]


def controlled(d: Draw) -> list[Part]:
    lock = Record("struct flock", "{F_RDLCK}")
    commands: list[list[Part]] = [
        ["F_GETFL"],
        ["F_GETFD"],
        ["F_SETFL", "O_NONBLOCK"],
        ["F_DUPFD", d.n],
        ["F_GETOWN"],
        ["F_GETLK", lock],
        ["F_OFD_GETLK", lock],
        ["F_SETLK", lock],
    ]
    return [d.descriptor(), *d.pick(*commands)]


def timed(d: Draw) -> list[Part]:
    setting = Record("struct itimerspec", d.pick("{{1}, {9}}", "{{0}, {0}}", "{{1}, {9, -1}}"))
    return [Descriptor("timerfd_create(CLOCK_MONOTONIC, 0)"), 0, setting, d.maybe(Record("struct itimerspec"))]


def any_kind(d: Draw) -> Descriptor:
    return d.descriptor("a_file", "a_pipe", "a_socket")


WATCHER = Descriptor("inotify_init()")

ROWS = [
    Row("open open64 __open_2 __open64_2", lambda d: [FILES, d.path("file"), how(d)]),
    Row("openat openat64", lambda d: [FILES, "AT_FDCWD", d.path("file"), how(d)]),
    Row("creat creat64", lambda d: [FILES, d.path("new"), "0600"]),
    Row("close isatty dup fsync fdatasync", lambda d: [any_kind(d)]),
    Row("fchdir", lambda d: [FILES, d.one(Descriptor('open("folder", O_RDONLY)'), any_kind(d))]),
    Row("dup2", lambda d: [any_kind(d), d.pick(50, 50, -1)]),
    Row("dup3", lambda d: [any_kind(d), d.pick(50, 50, -1), 0]),
    Row("flock", lambda d: [any_kind(d), "LOCK_EX"]),
    Row("ftruncate ftruncate64", lambda d: [any_kind(d), d.n]),
    Row("fchmod", lambda d: [any_kind(d), "0600"]),
    Row("fchown", lambda d: [any_kind(d), -1, -1]),
    Row("fcntl fcntl64", controlled, 2),
    Row("pipe", lambda d: [Record("int[2]")]),
    Row("pipe2", lambda d: [Record("int[2]"), d.pick("0", "O_CLOEXEC", "-1")]),
    Row("lseek lseek64", lambda d: [any_kind(d), d.pick(d.n, -1), d.upto(2)]),
    Row("read", lambda d: [any_kind(d), out(d.n), d.n], 2),
    Row("__read_chk", lambda d: [any_kind(d), out(d.n), d.n, d.n]),
    Row("pread pread64", lambda d: [d.descriptor(), out(d.n), d.n, d.upto(2)]),
    Row("__pread_chk __pread64_chk", lambda d: [d.descriptor(), out(d.n), d.n, d.upto(2), d.n]),
    Row("write", lambda d: [any_kind(d), data(d.raw(d.n)), d.n]),
    Row("pwrite pwrite64", lambda d: [d.descriptor(), data(d.raw(d.n)), d.n, d.m]),
    Row("getrandom", lambda d: [out(d.n), d.n, d.pick(0, 0, 64)]),
    Row("poll", polled),
    Row("__poll_chk", lambda d: [*polled(d), "SIZE_MAX"]),
    Row("epoll_create", lambda d: [d.upto(2)]),
    Row("epoll_create1 inotify_init1", lambda d: [d.pick("0", "O_CLOEXEC", "1")]),
    Row("eventfd", lambda d: [d.n, d.pick("0", "-1")]),
    Row("inotify_init"),
    Row("inotify_add_watch", lambda d: [FILES, WATCHER, d.path("file"), "IN_MODIFY"]),
    Row("inotify_rm_watch", lambda d: [Descriptor("a_watcher()"), d.pick(1, 1, 2)]),
    Row("timerfd_create", lambda d: [d.pick("CLOCK_MONOTONIC", "-1"), 0]),
    Row("timerfd_settime", timed),
    # No case has a terminal, so these two only fail.
    Row("tcgetattr", lambda d: [any_kind(d), Record("struct termios")]),
    Row("tcsetattr", lambda d: [any_kind(d), "TCSANOW", opaque("struct termios")]),
    Row("cfmakeraw", lambda d: [Record("struct termios")]),
]
