int printf();
static counter;

narrow(letter, count, text)
char letter;
short count;
char *text;
{
    short *pointer = &count;
    printf("%d %d %s\n", letter, *pointer, text);
    return letter;
}

nothing() { if (counter++) return; }

struct pair { int left, right; };

main()
{
    struct pair pair = { right: 2 };
    int cells[3] = { [1] 4 };
    char *text = &pair;
    long number = text;
    register i;
    for (i = 0; i < 4; i++)
        printf("%d\n", narrow(0x141 + i, 0x10002, "old") + later(i));
    nothing(), nothing();
    printf("%d %d\n", ((struct pair *)number)->right, cells[1] + counter);
    return 0;
}

later(value) { return value * 2; }
