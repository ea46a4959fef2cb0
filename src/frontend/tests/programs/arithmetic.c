#include "show.h"

static const long long samples[] = { 0, 1, -1, 7, -7, 127, 128, 255, -32768, 65535, 0x7fffffff, 0x123456789abcdefLL };
#define COUNT (sizeof samples / sizeof *samples)

static unsigned long long sum;
static void mix(unsigned long long value) { sum = sum * 1000003 + value; }

#define PAIR(A, B)                                                                                       \
    for (size_t i = 0; i < COUNT; i++)                                                                   \
        for (size_t j = 0; j < COUNT; j++) {                                                             \
            A a = samples[i], c;                                                                         \
            B b = samples[j];                                                                            \
            mix(a < b), mix(a <= b), mix(a > b), mix(a >= b), mix(a == b), mix(a != b);                  \
            mix(a & b), mix(a | b), mix(a ^ b), mix(~a), mix(!a), mix(a && b), mix(a || b), mix((B)a);   \
            mix(a >> (b & 7)), c = a, mix(c >>= b & 7), c = a, mix(c ^= b), mix(a ? a : b);              \
            if (b)                                                                                       \
                mix(a / b), mix(a % b), c = a, mix(c /= b), c = a, mix(c %= b);                          \
            if (i < 9 && j < 9)                                                                          \
                mix(a + b), mix(a - b), mix(-a), c = a, mix(c += b), mix(c--), mix(--c), mix(++c);       \
        }                                                                                                \
    SHOW(sum)

enum small { NEGATIVE = -2, POSITIVE = 3 };
enum large { HUGE = 0xffffffffu };

int main(void)
{
    PAIR(signed char, unsigned char);
    PAIR(unsigned char, int);
    PAIR(short, unsigned);
    PAIR(unsigned short, long long);
    PAIR(int, unsigned long);
    PAIR(unsigned, signed char);
    PAIR(long long, unsigned long long);
    PAIR(unsigned long long, short);
    PAIR(_Bool, int);
    PAIR(char, _Bool);

    int number = 256, *pointer = &number;
    _Bool flag = number, other = pointer;
    SHOW(flag + other);
    SHOW((char)number ? 1 : 2);
    SHOW((_Bool)number ? 1 : 2);
    SHOW((char)number == 0);
    SHOW(!!number + !!!number);
    SHOW((long long)NEGATIVE * POSITIVE + HUGE);
    SHOW('\xff' + L'\x100' + 'ab');
    SHOW(-7 / 2 * 10 + -7 % 2 + (1ULL << 40));
    unsigned char narrow = 200;
    SHOW(narrow <<= 1);
    SHOW(narrow *= 3);
#ifdef __SIZEOF_INT128__
    unsigned __int128 wide = samples[11];
    __int128 negative = -samples[11];
    wide *= wide;
    SHOW(wide >> 64);
    SHOW(negative * 1000000 / 999999 >> 3);
#endif

    long cells[8], *low = cells + 1, *high = &cells[6];
    SHOW(high - low);
    SHOW(low - high);
    SHOW((2 + low) - (high -= 2) + (low < high));
    SHOW((char *)((void *)low + 3) - (char *)cells);
    SHOW(&3[low] - --low);

    float single = 0.1f, copy = single;
    double values[] = { -1.5, 1, 1 / 3.0, (float)0.1, __builtin_inf() };
    BYTES(copy);
    BYTES(values);
    SHOW((int)2.75 + (1.0 < 2));
}
