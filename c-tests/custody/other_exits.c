// Unseen code does not keep what the function goes on to release.
#include <stdlib.h>

struct pattern;
struct pattern *pattern_new(void);
void pattern_free(struct pattern *pattern);
int pattern_match(struct pattern *pattern, const char *text);
int pattern_register(struct pattern *pattern);
void fill(char *buffer);

int filled(int is_late)
{
    char *buffer = malloc(8);
    if (!buffer)
        return -1;
    fill(buffer);
    if (is_late)
        return 1; // warning: memory-leak
    free(buffer);
    return 0;
}

int matches(const char *text)
{
    struct pattern *pattern = pattern_new();
    if (!pattern)
        return -1;
    if (pattern_match(pattern, text) < 0)
        return 0; // warning: memory-leak
    pattern_free(pattern);
    return 1;
}

int registered(void)
{
    struct pattern *pattern = pattern_new();
    if (pattern && pattern_register(pattern) < 0) {
        pattern_free(pattern);
        return -1;
    }
    return 0;
}
