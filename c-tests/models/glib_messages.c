/* A message reads its arguments, an error ends the program, and g_assert is an assertion. */
#include "../case.h"

enum { LEVEL_ERROR = 4, LEVEL_WARNING = 16 };

void g_log(const char *domain, int level, const char *format, ...);
void g_return_if_fail_warning(const char *domain, const char *function, const char *condition);
void g_assertion_message_expr(const char *domain, const char *file, int line, const char *function, const char *text);

int main(void)
{
    char *name = calloc(1, 8);
    if (!name)
        g_log(NULL, LEVEL_ERROR, "no memory");
    if (name[0] || BUG == 1)
        g_assertion_message_expr(NULL, __FILE__, __LINE__, __func__, "!name[0]"); // BUG 1: assertion-failure
    g_return_if_fail_warning(NULL, __func__, "name[0]");
    free(name);
    g_log("app", LEVEL_WARNING, "%s is gone", BUG == 2 ? name : "it"); // BUG 2: use-after-free
    return 0;
}
