#include "show.h"

typedef struct { int first; } one;
typedef struct { int second; } other;
typedef const one *view;
enum colour { RED };

#define KIND(value) _Generic(value, int: seen(1), unsigned: seen(2), char *: seen(3), const char *: seen(4), one: seen(5), \
    other: seen(6), view: seen(7), one *: seen(8), int (*)(int): seen(9), unsigned long long: seen(10), default: seen(11))
#define IS_CONSTANT(x) (sizeof(int) == sizeof(*(8 ? ((void *)((long)(x) * 0l)) : (int *)8)))
#define HIDE(pointer, offset) ({ unsigned long word; __asm__("" : "=r"(word) : "0"(pointer)); (__typeof__(pointer))(word + offset); })

int main(void)
{
    const int number = 1;
    char text[2];
    one a = { 1 };
    const one b = { 2 };
    other c = { 3 };
    enum colour colour = RED;
    KIND(number), KIND(1u), KIND(text), KIND((const char *)text), KIND(a), KIND(b), KIND(c), KIND(&a), KIND(&b);
    KIND(seen), KIND(1ULL), KIND(1.0), KIND(&c), KIND(colour), KIND(KIND(seen(0)));
    SHOW(_Generic(&seen, one (*)(int): 1, int (*)[2]: 2, int (*)(int): 3, default: 4));
    _Generic(a, one: a, other: c).first = 5;
    SHOW(a.first);

    __typeof__(seen(12)) unevaluated = sizeof seen(13) + _Alignof(short);
    __typeof__(({ for (; unevaluated;) ; 1; })) loops = (__typeof__(seen(14)))2;
    for (; loops;) seen(loops--);
    __builtin_choose_expr(sizeof(int) == 4, unevaluated, text) += 1;
    SHOW(__builtin_choose_expr(__builtin_constant_p(loops), (void)0, seen(20)));
    SHOW(__builtin_choose_expr(0, seen(15), unevaluated));
    SHOW(__builtin_types_compatible_p(__typeof__(seen(16)), int) + 2 * __builtin_types_compatible_p(one, other));
    SHOW(IS_CONSTANT(3) + 2 * IS_CONSTANT(loops) + __extension__ 4);

    int cells[2] = { 17, 18 }, *pointer = cells;
    __asm__ __volatile__("" ::: "memory");
    __asm__("" : "+r"(pointer), "+m"(cells[0]) : "r"(seen(19)));
    SHOW(*pointer + *HIDE(pointer, sizeof(int)));
}
