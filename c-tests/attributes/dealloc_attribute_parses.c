#include <stdlib.h>
struct jar { int beans; };
void jar_close(struct jar *j) { free(j); }
__attribute__((malloc, malloc(jar_close, 1))) struct jar *jar_open(void) { return calloc(1, sizeof(struct jar)); }
int main(void)
{
    struct jar *j = jar_open();
    jar_close(j);
    jar_close(j); // error: double-free
    return 0;
}
