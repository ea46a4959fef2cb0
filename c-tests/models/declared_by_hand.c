/* Old-style and loosely typed declarations still mean the library's functions. */
// flags: -fno-builtin
char *malloc(unsigned size);
char *strcpy();
int free();
int strlen(char *text);
int printf(const char *format, int number);
#ifndef BUG
#define BUG 0
#endif

int main(void)
{
    char *name = malloc(BUG == 1 ? 4 : 5);
    if (!name)
        return 1;
    strcpy(name, "four"); // BUG 1: out-of-bounds
    printf("%d", strlen(name));
    free(name);
    if (BUG == 2)
        free(name); // BUG 2: double-free
    return 0;
}
