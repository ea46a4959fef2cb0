/* GLib's new strings belong to the caller, and their arguments are read. */
#include "../case.h"

char *g_strdup(const char *text);
char *g_strndup(const char *text, size_t limit);
char *g_strdup_printf(const char *format, ...);
char *g_strconcat(const char *first, ...);
char *g_strjoin(const char *separator, ...);
char *g_build_filename(const char *first, ...);
char *g_path_get_basename(const char *path);
char *g_ascii_strup(const char *text, long limit);
void g_free(void *block);

int main(void)
{
    char *name = g_strdup(BUG == 1 ? NULL : "notes");
    name[0] = 'N'; // BUG 1: null-dereference
    char *padded = g_strndup(name, 9);
    padded[9 + (BUG == 2)] = 0; // BUG 2: out-of-bounds
    g_free(padded);

    if (BUG == 3)
        g_free(name);
    char *file = g_strconcat("my ", name, ".txt", NULL); // BUG 3: use-after-free
    char fixed[13 - (BUG == 4)];
    strcpy(fixed, file); // BUG 4: out-of-bounds
    char *path = g_build_filename("/tmp", "a", "b", "c", "d", "e", file, NULL);
    char *base = g_path_get_basename(path); // BUG 5: memory-leak
    char *label = g_strdup_printf("%s: %d", name, rand());
    char *list = g_strjoin(", ", name, file, NULL);
    char *loud = g_ascii_strup(list, -1);
    int result = base[0] + label[0] + loud[19];
    g_free(name);
    g_free(file);
    g_free(path);
    if (BUG != 5)
        g_free(base);
    g_free(label);
    g_free(list);
    g_free(loud);
    return result;
}
