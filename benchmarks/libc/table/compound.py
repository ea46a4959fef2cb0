"""Functions that build a structure of their own, which a partner releases."""

from ..draw import FILES, NO_DESCRIPTORS, Draw, Row
from ..parts import Before, Handle, Named, Part, Record, Release, See, Then, data, fixed, opaque, out, text


def addresses(d: Draw) -> list[Part]:
    kind = d.pick("SOCK_STREAM", "0")
    hints = Record("struct addrinfo", f"{{AI_NUMERICHOST | AI_NUMERICSERV, AF_UNSPEC, {kind}}}")
    first = "SEE((*a3)->ai_family); SEE((*a3)->ai_addrlen); SEE((*a3)->ai_canonname); SEE((*a3)->ai_next);"
    return [
        *(NO_DESCRIPTORS, d.maybe(d.word("127.0.0.1", "::1", "1.2.3.4.5")), d.maybe(fixed("80"))),
        *(hints, Record("struct addrinfo *")),
        See(f"if (!r) {{ {first} SEE_BLOCK((*a3)->ai_addr, (*a3)->ai_addrlen, 1); }}"),
        Release("if (!r) freeaddrinfo(*a3)"),
    ]


def address_list(d: Draw) -> list[Part]:
    hints = "&(struct addrinfo){AI_NUMERICHOST, AF_INET, SOCK_STREAM}"
    making = f'({{ struct addrinfo *list; getaddrinfo("127.0.0.1", NULL, {hints}, &list) ? NULL : list; }})'
    return [NO_DESCRIPTORS, Handle(making, "freeaddrinfo", is_consumed=True)]


def named(d: Draw) -> list[Part]:
    address = Record("struct sockaddr_in", "{AF_INET, 80, {0x0100007f}}")
    host, service = d.pick(d.n, 16), d.pick(d.m, 6)
    return [
        *(NO_DESCRIPTORS, address, "sizeof(struct sockaddr_in)"),
        *(d.maybe(out(host)), host, d.maybe(out(service)), service, "NI_NUMERICHOST | NI_NUMERICSERV"),
    ]


def scanned(d: Draw, suffix: str, *start: Part) -> list[Part]:
    found = f"(*a{len(start) + 1})"
    return [
        *(FILES, *start, d.path("folder", "empty"), Record(f"struct dirent{suffix} **")),
        *("NULL", d.pick("NULL", f"alphasort{suffix}")),
        See(f"if (r > 1) {{ SEE({found}[1]); SEE_STRING({found}[1]->d_name); }}"),
        Release(f"if (r >= 0) {{ for (int index = 0; index < r; index++) free({found}[index]); free({found}); }}"),
    ]


def entries(d: Draw, suffix: str) -> list[Part]:
    type = f"struct dirent{suffix}"
    first, second = (Record(type, f'{{.d_name = "{d.pick("a", "b", "")}"}}') for _ in range(2))
    return [Named("x", first), Named("y", second), Record(f"{type} *", "x"), Record(f"{type} *", "y")]


def globbed(d: Draw, suffix: str) -> list[Part]:
    return [
        *(FILES, d.word("f*", "*/*", "file", "z*"), d.pick("0", "0", "GLOB_NOCHECK", "GLOB_MARK"), "NULL"),
        opaque(f"glob{suffix}_t"),
        See("SEE(a3->gl_pathc); if (!r) { SEE(a3->gl_pathv[a3->gl_pathc]); SEE_STRING(a3->gl_pathv[0]); }"),
        Release(f"globfree{suffix}(a3)"),
    ]


def expanded(d: Draw) -> list[Part]:
    return [
        *(d.word("a b", "$SET", "", "a|b", "'a"), opaque("wordexp_t"), "WRDE_NOCMD"),
        See("if (!r) { SEE(a1->we_wordc); SEE(a1->we_wordv[0]); if (a1->we_wordc) SEE_STRING(a1->we_wordv[0]); }"),
        Release("if (!r) wordfree(a1)"),
    ]


def expression(d: Draw) -> str:
    return d.pick("a", "(a)(b)?", "^$", "(a|b)*")


def compiled(d: Draw) -> list[Part]:
    return [opaque("regex_t", None), Before(f'GIVEN(!regcomp(a0, "{expression(d)}", REG_EXTENDED))')]


def compiling(d: Draw) -> list[Part]:
    pattern = d.word(expression(d), expression(d), "(")
    return [
        opaque("regex_t", None),
        pattern,
        "REG_EXTENDED",
        See("if (!r) SEE(a0->re_nsub)"),
        Release("if (!r) regfree(a0)"),
    ]


def matching(d: Draw) -> list[Part]:
    count = d.upto(3)
    return [*compiled(d), text(d.s), count, Record(f"regmatch_t[{count}]") if count else "NULL", 0, Then("regfree(a0)")]


def converter(is_consumed: bool = False) -> Handle:
    making = '({ iconv_t made = iconv_open("ASCII", "UTF-8"); made == (iconv_t)-1 ? NULL : made; })'
    return Handle(making, "iconv_close", is_consumed)


def converting(d: Draw) -> list[Part]:
    source: list[Part] = [Named("from", data(d.s)), Record("char *", "from"), Record("size_t", str(len(d.s)))]
    return [converter(), *source, Named("to", out(d.n)), Record("char *", "to"), Record("size_t", str(d.n))]


def locale(is_consumed: bool = False) -> Handle:
    return Handle('newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL)', "freelocale", is_consumed)


def localized(d: Draw) -> list[Part]:
    """A base is used up only if the call succeeds."""
    release = Release("if (r || a2) freelocale(r ? r : a2)")
    return ["LC_CTYPE_MASK", d.word("C", "C.UTF-8", "missing"), d.maybe(locale(is_consumed=True)), release]


def gathering(d: Draw) -> list[Part]:
    use = Then(f'if (r) {{ fputs("{"a" * d.n}", r); if (!fclose(r)) (*a0)[*a1] = 0; }}')
    return [Record("char *", "0"), Record("size_t", "0"), use, Release("if (r) free(*a0)")]


def gathered(d: Draw) -> list[Part]:
    """The buffer and its size are told when the stream is flushed or closed."""
    return [
        *(Named("start", "(char *)0"), Named("size", "(size_t)0")),
        Handle("open_memstream(&start, &size)", "fclose", is_consumed=True),
        Before(f'fputs("{"a" * d.n}", a0)'),
        See("SEE(size); SEE_STRING(start)"),
    ]


ROWS = [
    Row("getaddrinfo", addresses, 2),
    Row("freeaddrinfo", address_list),
    Row("getnameinfo", named, 2),
    # These would ask the kernel through a socket of their own, so they only fail.
    Row("if_nameindex", lambda d: [NO_DESCRIPTORS]),
    Row("getifaddrs", lambda d: [NO_DESCRIPTORS, Record("struct ifaddrs *"), Release("if (!r) freeifaddrs(*a0)")]),
    Row("freeifaddrs", lambda d: ["NULL"]),
    Row("scandir", lambda d: scanned(d, "")),
    Row("scandir64", lambda d: scanned(d, "64")),
    Row("scandirat", lambda d: scanned(d, "", "AT_FDCWD")),
    Row("scandirat64", lambda d: scanned(d, "64", "AT_FDCWD")),
    Row("alphasort versionsort", lambda d: entries(d, "")),
    Row("alphasort64 versionsort64", lambda d: entries(d, "64")),
    Row("glob", lambda d: globbed(d, "")),
    Row("glob64", lambda d: globbed(d, "64")),
    Row("globfree", lambda d: [FILES, opaque("glob_t"), Before(f'glob("{d.pick("f*", "z*")}", 0, NULL, a0)')]),
    Row("globfree64", lambda d: [FILES, opaque("glob64_t"), Before(f'glob64("{d.pick("f*", "z*")}", 0, NULL, a0)')]),
    Row("wordexp", expanded),
    Row("wordfree", lambda d: [opaque("wordexp_t"), Before('GIVEN(!wordexp("a b", a0, WRDE_NOCMD))')]),
    Row("regcomp", compiling),
    Row("regexec", matching, 2),
    Row("regfree", compiled),
    Row("regerror", lambda d: [d.upto(12), "NULL", out(size := d.pick(d.n, 40)), size]),
    Row("fnmatch", lambda d: [d.word("a*", "[", "?"), text(d.s), 0]),
    Row(
        "iconv_open", lambda d: [d.word("ASCII", "?"), fixed("UTF-8"), Release("if (r != (iconv_t)-1) iconv_close(r)")]
    ),
    Row("iconv", converting, 2),
    Row("iconv_close", lambda d: [converter(is_consumed=True)]),
    Row("newlocale", localized, 2),
    Row("duplocale", lambda d: [d.one(locale(), "LC_GLOBAL_LOCALE"), Release("if (r) freelocale(r)")]),
    Row("freelocale", lambda d: [locale(is_consumed=True)]),
    Row("open_memstream", gathering),
    Row("fclose", lambda d: [*gathered(d), Release("free(start)")]),
    Row("fflush", lambda d: [*gathered(d), Then("fclose(a0); free(start)")]),
    Row(
        "fmemopen", lambda d: [d.maybe(out(d.n + 1)), d.n + 1, d.word("r", "w", "w+", "q"), Release("if (r) fclose(r)")]
    ),
    Row(
        "fmemopen",
        lambda d: [out(d.n + 1), d.n + 1, fixed("w"), Then(f'if (r) fprintf(r, "%{d.n + 1}d", 1), fclose(r)')],
    ),
]
