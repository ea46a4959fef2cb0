#include "show.h"

struct pair { int first; long long second; };
struct holder { char tag; struct pair pair; short cells[3]; };
struct bits { unsigned low : 3; int middle : 11; unsigned : 0; _Bool flag : 1; long long wide : 40; unsigned whole : 8; };
struct __attribute__((packed)) tight { char tag; unsigned odd : 21; int after : 30; short last; };
struct nested { int a; union { struct { short b, c; union { char d; struct { int e; }; }; }; long f; }; };
union word { unsigned whole; unsigned char parts[4]; };
struct empty {};
typedef int four __attribute__((vector_size(16)));

static struct pair make(int first) { return (struct pair){ first, first * 2LL }; }
static struct pair swap(struct pair pair) { pair = (struct pair){ pair.second, pair.first }; return pair; }
static struct holder hold(int tag) { struct holder holder = { tag, make(tag), { 1, 2, 3 } }; return holder; }
static struct pair forward(int which) { return which ? make(1) : swap(make(2)); }
static struct empty nothing(struct empty empty) { return empty; }

int main(void)
{
    struct pair a = make(3), b = swap(a), c;
    SHOW(a.first * 10 + b.first);
    c = b = a = swap(a);
    SHOW(c.second);
    SHOW(hold(4).pair.second + hold(5).cells[2]);
    SHOW((a.first ? hold(6).cells : hold(7).cells)[1]);
    SHOW(forward(0).first + forward(1).second);
    SHOW((a.first > 9 ? a : make(8)).second);
    SHOW((seen(1), a).first + (c = make(9)).first);
    SHOW(({ struct pair inner = make(10); inner; }).second);
    if (a.first && make(11).second == 22) seen(2);
    nothing((struct empty){});

    struct bits bits;
    bits.low = 9, bits.middle = -5, bits.flag = 4, bits.wide = -3, bits.whole = 511;
    SHOW(bits.low), SHOW(bits.middle), SHOW(bits.flag), SHOW(bits.wide), SHOW(bits.whole);
    SHOW(bits.low - 2);
    SHOW(bits.middle = 1025);
    SHOW(bits.low += 14);
    SHOW(bits.low++);
    SHOW(--bits.low);
    SHOW(bits.middle >>= 2);
    SHOW(bits.middle /= 2u);
    struct tight *tight = calloc(1, sizeof *tight);
    tight->odd = 0x1abcde, tight->after = -2, tight->last = 7;
    BYTES(*tight);
    SHOW(tight->after);

    struct nested nested = { 0 }, *through = &nested;
    nested.b = 1, through->c = 2, through->e = 0x304;
    SHOW(nested.d + (int)nested.f);
    SHOW(offsetof(struct nested, e) + offsetof(struct holder, cells[2]));
    SHOW(offsetof(struct holder, cells[seen(1)]));
    SHOW((size_t) & ((struct holder *)0)->pair.second);
    union word word = (union word)0x01020304u;
    SHOW(word.parts[1]);

    four vector = { 1, 2, 3 }, same = vector;
    same[3] = 9;
    BYTES(same);
    _Complex int number;
    __real__ number = 4, __imag__ number = 5;
    BYTES(number);
    free(tight);
}
