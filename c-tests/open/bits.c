/* Open functions that take values apart. Their contracts are also run in the interpreter. */
// status: complete *
#include "../case.h"
struct flags { unsigned low : 3; int middle : 5; unsigned high : 20; };
union word { uint64_t whole; uint32_t halves[2]; unsigned char bytes[8]; };
struct counted { int references; void *data; };

int set_middle(struct flags *flags, int value)
{
    flags->middle = value;
    return flags->middle + flags->low;
}

uint64_t swap_halves(union word *word)
{
    uint32_t low = word->halves[0];
    word->halves[0] = word->halves[1];
    word->halves[1] = low;
    word->bytes[3] ^= 0x80;
    return word->whole;
}

uint32_t big_endian(const unsigned char *bytes)
{
    return (uint32_t)bytes[0] << 24 | bytes[1] << 16 | bytes[2] << 8 | bytes[3];
}

long through_tag(uintptr_t tagged) { return tagged & 1 ? *(long *)(tagged & ~(uintptr_t)3) : (long)tagged >> 1; }

int clamp(signed char *small, unsigned wide)
{
    if (wide + 10 < 5 || *small < -3)
        *small = wide;
    return *small;
}

void release(struct counted *counted)
{
    if (--counted->references == 0) {
        free(counted->data);
        free(counted);
    }
}
