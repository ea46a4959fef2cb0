// verdict: unknown
/* The loader chooses the code of `fill`, which overflows the block. */
static void fill_two(char *bytes)
{
    bytes[1] = 0;
}

static void (*choose(void))(char *)
{
    return fill_two;
}

void fill(char *bytes) __attribute__((ifunc("choose")));

void run(void)
{
    char bytes[1];
    fill(bytes);
}
