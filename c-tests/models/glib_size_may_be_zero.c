/* A size that only may be 0 is no ground for a finding, but its null keeps the program from a proof. */
// verdict: unknown
#include "../case.h"

void *g_malloc(size_t size);
void g_free(void *block);

int main(void)
{
    char *text = g_malloc(rand() % 8);
    text[0] = 0;
    g_free(text);
    return 0;
}
