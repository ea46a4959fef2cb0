struct jar;
void jar_close(struct jar *);
__attribute__((malloc, malloc(jar_close, 1))) struct jar *jar_open(void);
int taste(int hurry)
{
    struct jar *j = jar_open();
    if (!j) return -1;
    if (hurry) return 0; // error: memory-leak
    jar_close(j);
    return 1;
}
