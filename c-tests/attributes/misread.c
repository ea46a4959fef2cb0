// Attributes that belong to something else.
struct jar;
struct pair {
    long left, right;
};
void jar_close(struct jar *jar);
struct jar *jar_open(void) __attribute__((malloc(jar_close, 1))), *jar_peek(void);
/* Once; __attribute__((malloc(jar_close, 1))) */
struct jar *jar_find(void);
__attribute__((access(read_only, 1, 2))) struct pair sum(const int *numbers, unsigned count);
void *_Nonnull (*handler(void))(int);

int peek(void) { return jar_peek() == jar_find(); }

long added(void)
{
    int numbers[2] = {1, 2};
    return sum(numbers, 2).left;
}

int handled(void)
{
    int only[1] = {0};
    return handler() ? 0 : only[1]; // warning: out-of-bounds
}
