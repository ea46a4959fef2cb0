/* Checks of the memory that library functions and hidden bodies are given. */
#include "runtime.h"

/* No object is larger than this, and AddressSanitizer takes minutes to check a wild size. */
enum { FIRST_PAGE_END = 4096, LARGEST_OBJECT = 16 << 20 };

int oracle_is_alive(const void *object, size_t size)
{
    return (uintptr_t)object >= FIRST_PAGE_END && size <= LARGEST_OBJECT &&
           !__asan_region_is_poisoned((void *)object, size);
}

void demand(const void *start, size_t size)
{
    if (size && !oracle_is_alive(start, size))
        answer("invalid-argument");
}

void expect_room(const void *start, size_t size)
{
    if (size && !oracle_is_alive(start, size))
        doubt(EVERYTHING);
}

size_t demand_string(const char *text, size_t limit)
{
    size_t length = 0;
    while (length < limit && (demand(text + length, 1), text[length]))
        length++;
    return length;
}

void *oracle_memset(void *to, int byte, size_t size)
{
    demand(to, size);
    return memset(to, byte, size);
}

void *oracle_memcpy(void *to, const void *from, size_t size)
{
    demand(to, size);
    return memcpy(to, from, size);
}

void *oracle_memmove(void *to, const void *from, size_t size)
{
    demand(to, size);
    return memmove(to, from, size);
}

/* AddressSanitizer does not watch `stpcpy`. */
char *oracle_stpcpy(char *to, const char *from)
{
    return strcpy(to, from) + strlen(from);
}

void oracle_use_result(const char *text)
{
    if (text && !oracle_is_alive(text, 1))
        answer("dangling-result");
}

void oracle_qsort(void *items, size_t count, size_t size, oracle_comparison *compare)
{
    if (count > 1)
        demand(items, count * size);
    expect_room(items, count * size);
    qsort(items, count, size, compare);
}

void *oracle_bsearch(const void *key, const void *items, size_t count, size_t size, oracle_comparison *compare)
{
    expect_room(items, count * size);
    return bsearch(key, items, count, size, compare);
}
