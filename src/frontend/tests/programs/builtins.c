#include <limits.h>
#include "show.h"

static const long long samples[] = { 0, 1, -1, 100, 255, INT_MAX, INT_MIN, UINT_MAX, LLONG_MAX, LLONG_MIN };
static unsigned long long sum;
static void mix(unsigned long long value) { sum = sum * 1000003 + value; }

#define OVERFLOW(A, B, R)                                           \
    for (int i = 0; i < 100; i++) {                                 \
        A a = samples[i / 10];                                      \
        B b = samples[i % 10];                                      \
        R r;                                                        \
        mix(__builtin_add_overflow(a, b, &r)), mix(r);              \
        mix(__builtin_sub_overflow(a, b, &r)), mix(r);              \
        mix(__builtin_mul_overflow(a, b, &r)), mix(r);              \
    }                                                               \
    SHOW(sum)

int main(void)
{
    OVERFLOW(int, int, int);
    OVERFLOW(unsigned, unsigned, unsigned);
    OVERFLOW(size_t, size_t, size_t);
    OVERFLOW(unsigned long long, unsigned long long, long long);
    OVERFLOW(long long, unsigned long long, unsigned long long);
    OVERFLOW(unsigned, unsigned, int);
    OVERFLOW(signed char, unsigned, unsigned char);
    unsigned product;
    SHOW(__builtin_umul_overflow(1 << 16, samples[3] << 10, &product));

    for (int i = 0; i < 10; i++) {
        long long value = samples[i];
        mix(__builtin_bswap16(value)), mix(__builtin_bswap32(value)), mix(__builtin_bswap64(value));
        mix(__builtin_popcount(value)), mix(__builtin_popcountll(value)), mix(__builtin_parityl(value));
        mix(__builtin_ffs(value)), mix(__builtin_ffsll(value));
        if ((int)value)
            mix(__builtin_clz(value)), mix(__builtin_clzl(value)), mix(__builtin_ctzll(value));
        SHOW(sum);
    }

    char *text = __builtin_malloc(8);
    __builtin_memset(text, 0, 8);
    __builtin___memcpy_chk(text, "abc", 3, __builtin_object_size(text, 0));
    __builtin___strcpy_chk(text + 3, "de", -1);
    __builtin_prefetch(text + seen(1), 0, 1);
    __builtin_printf("%s\n", (char *)__builtin_assume_aligned(text, 8));
    SHOW(__builtin_strlen(text) + __builtin_strlen("four"));
    SHOW(__builtin_object_size(text + samples[1], 2));
    SHOW(__builtin_constant_p(3 * 4) + 2 * __builtin_constant_p(seen(2)) + __builtin_expect(seen(3), 1));
    if (!text) __builtin_unreachable();
    __builtin_free(text);
}
