#include "show.h"

#define ONLY_START(e) for (e;;)
#define ONLY_TEST(e) for (; e;)
#define ONLY_STEP(e) for (;; e)
#define FIRST(list, found) ({ __label__ done; int at; for (at = 0; list[at]; at++) if (list[at] == found) goto done; at = -1; done: at; })

static int classify(int value)
{
    switch (value) {
    case -3 ... 2:
        return 1;
    case 4:
    case 5:
        value += 10;
        __attribute__((fallthrough));
    default:
        value += 100;
    case -9 ... -7:
        break;
    case 1 << 20:
        switch ((unsigned char)value) { case 0: break; default: return 9; }
        value = 3;
    }
    return value;
}

static void duff(char *to, const char *from, int count)
{
    int rounds = (count + 3) / 4;
    switch (count % 4) {
    case 0: do { *to++ = *from++;
    case 3:      *to++ = *from++;
    case 2:      *to++ = *from++;
    case 1:      *to++ = *from++;
            } while (--rounds > 0);
    }
}

static int machine(const char *code)
{
    static const void *const table[] = { &&add, &&twice, &&stop };
    static const int distance[] = { &&add - &&add, &&twice - &&add };
    int value = 0;
    goto *table[*code++ - '0'];
add:
    value++;
    goto *(&&add + distance[1]);
twice: {
    int old = value, *kept = &old;
    value += *kept;
    goto *table[*code++ - '0'];
}
stop:
    return value;
}

int main(void)
{
    for (int i = -10; i < 8; i++)
        SHOW(classify(i));
    SHOW(classify(1 << 20));
    switch (0xffffffffffULL) { case -1: seen(1); case 0xffffffffffULL: seen(2); }
    switch (seen(3)) ;

    int i = 0;
    ONLY_START(seen(4)) if (++i > 2) break;
    ONLY_TEST(seen(i) < 5) i++;
    ONLY_STEP(seen(6)) if (++i > 7) break; else continue;
    for (i = 0; i < 2;) seen(i++);
    for (i = 0;; i++) if (seen(i)) break;
    for (; i < 3; i++) for (int j = 0;; j++) if (seen(j)) break;
    do { if (i++ < 5) continue; break; } while (seen(1));
    while (i-- > 4) { if (i & 1) continue; seen(i); }
    do seen(7); while (0);

    goto inside;
    while (i < 6) { seen(8); inside: i++; }
    if (0) { hidden: seen(9); } else if (i++ == 6) goto hidden;

    char text[8] = "";
    duff(text, "abcdefg", 7);
    puts(text);
    SHOW(machine("01012"));
    SHOW(FIRST(text, 'c') + 10 * FIRST(text, 'z'));

    for (i = 0; i < 8; i++) {
        SHOW(seen(i & 1) && (seen(i & 2) || !seen(i & 4)));
        if (i & 1 ? seen(i & 2) : seen(i & 4) == 0) seen(10);
        if (__builtin_expect(!!(i & 2), 0) != 0 || (seen(11), 0 == !i)) seen(12);
        SHOW(seen(i & 3) ?: seen(13));
        i & 4 && seen(14);
        i & 2 ? (void)seen(15) : (void)0;
    }
    SHOW(({ int inner = 3; ({ inner * 2; }) + 1; }));
    for (i = 0; i < 3; i++)
        SHOW(({ if (i == 1) continue; i; }));
    return 3;
}
