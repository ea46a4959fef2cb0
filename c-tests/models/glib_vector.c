/* g_strfreev releases the vector, and its strings are no leak. */
#include "../case.h"

void *g_malloc0_n(size_t count, size_t size);
char *g_strdup(const char *text);
void g_strfreev(char **vector);

int main(void)
{
    char **words = g_malloc0_n(2, sizeof *words);
    words[0] = g_strdup("one");
    g_strfreev(NULL);
    g_strfreev(words);
    return words[1] != NULL; // error: use-after-free
}
