/* Unseen code reaches what an initializer points at, though the program has not read it. */
static int position;
static struct holder { int *cell; } holder = {&position};

void advance(struct holder *holder);

int main(void)
{
    char bytes[4] = {0};
    advance(&holder);
    if (position == 9)
        return bytes[position]; // warning: out-of-bounds
    return 0;
}
