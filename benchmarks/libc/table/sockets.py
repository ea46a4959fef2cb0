"""Sockets, all of them local to the case's folder, and numeric addresses."""

from ..draw import Draw, Row
from ..parts import Descriptor, Part, Record, World, data, out

UNBOUND = Descriptor("socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0)")
ADDRESS_SIZES = {"AF_INET": 4, "AF_INET6": 16, "AF_UNIX": 16}


def connected(d: Draw) -> Descriptor:
    return d.descriptor("a_socket", "a_datagram")


def sized(d: Draw) -> list[Part]:
    return [out(d.m), Record("socklen_t", str(d.m))]


def optionally_sized(d: Draw) -> list[Part]:
    return sized(d) if d.upto(3) else ["NULL", "NULL"]


def address(name: str) -> list[Part]:
    return [Record("struct sockaddr_un", f'{{AF_UNIX, "{name}"}}'), "sizeof(struct sockaddr_un)"]


def receiving(d: Draw) -> str:
    return d.pick("0", "MSG_PEEK", "MSG_TRUNC")


def parsed(d: Draw) -> list[Part]:
    family = d.pick(*ADDRESS_SIZES)
    return [family, d.word("127.0.0.1", "127.0.0.1", "::1", "::1", "1.2", ""), out(ADDRESS_SIZES[family])]


def printed(d: Draw) -> list[Part]:
    family, size = d.pick(*ADDRESS_SIZES), d.pick(d.n, 16, 46)
    count = ADDRESS_SIZES[family]
    return [family, data(d.pick(bytes(count), b"\xff" * count, d.raw(count))), out(size), size]


ROWS = [
    Row("socket", lambda d: [d.pick("AF_UNIX", "-1"), "SOCK_STREAM", 0]),
    Row("socketpair", lambda d: ["AF_UNIX", d.pick("SOCK_STREAM", "SOCK_DGRAM", "SOCK_RDM"), 0, Record("int[2]")]),
    Row("bind", lambda d: [UNBOUND, *address(d.pick("new", "new", "output"))]),
    Row("connect", lambda d: [World(d.fed("a_listener")), UNBOUND, *address(d.pick("listener", "missing"))]),
    Row("listen", lambda d: [d.descriptor("a_listener", "a_file"), d.n]),
    Row("shutdown", lambda d: [connected(d), d.upto(3)]),
    Row("accept", lambda d: [d.descriptor("a_listener"), *optionally_sized(d)]),
    Row("accept4", lambda d: [d.descriptor("a_listener"), *optionally_sized(d), 0]),
    Row("getsockname getpeername", lambda d: [d.descriptor("a_socket", "a_listener"), *sized(d)]),
    Row("getsockopt", lambda d: [connected(d), "SOL_SOCKET", d.pick("SO_TYPE", "SO_LINGER", "-1"), *sized(d)]),
    Row("setsockopt", lambda d: [connected(d), "SOL_SOCKET", "SO_KEEPALIVE", Record("int", "1"), d.pick(4, 4, 1)]),
    Row("recv", lambda d: [connected(d), out(d.n), d.n, receiving(d)], 2),
    Row("__recv_chk", lambda d: [connected(d), out(d.n), d.n, d.n, receiving(d)]),
    Row("recvfrom", lambda d: [connected(d), out(d.n), d.n, receiving(d), *optionally_sized(d)]),
    Row("__recvfrom_chk", lambda d: [connected(d), out(d.n), d.n, d.n, receiving(d), *optionally_sized(d)]),
    Row("send", lambda d: [connected(d), data(d.raw(d.n)), d.n, 0]),
    Row("sendto", lambda d: [connected(d), data(d.raw(d.n)), d.n, 0, *d.some(address("missing"), ["NULL", 0])]),
    Row("inet_pton", parsed),
    Row("inet_aton", lambda d: [d.word("127.0.0.1", "1.2", "1.2.3.4.5"), d.maybe(out(4))]),
    Row("inet_addr", lambda d: [d.word("127.0.0.1", "1.2", "1.2.3.4.5")]),
    Row("inet_ntop", printed),
    Row("gethostname", lambda d: [out(size := d.pick(d.n, 65)), size]),
]
