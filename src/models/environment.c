/* The environment, the locale and the messages of the dynamic linker. */
#include "prelude.h"

/* A value follows its name and `=`, and some programs step back to them. */
#define VALUE(length) (__besom_given_string(start + (length)) + start)

/* A second lookup must agree with the first, so it is only estimated. */
#define LOOK_UP(name) \
    char *name(const char *variable) \
    { \
        size_t start = strlen(variable); \
        start = __besom_is_known(start) ? start + 1 : 0; \
        UNFOLLOWED_IF(NAMES_PUTENV, "looking up a string that putenv may have been given"); \
        if (__besom_is_first_lookup(variable)) \
            return EITHER() ? VALUE(__besom_between(0, LONGEST_ARGUMENT)) : NULL; \
        return __besom_estimate(0, 1) ? VALUE(__besom_estimate(0, LONG_MAX >> 8)) : NULL; \
    }

LOOK_UP(getenv)
LOOK_UP(secure_getenv)

#define MAY_MOVE() UNFOLLOWED_IF(NAMES_ENVIRONMENT, "changing the environment in a program that reads its array")
#define CHANGE(name) (READ_STRING(name), MAY_MOVE(), __besom_is_first_lookup(name))

SYSTEM_CALL(setenv, 0, (CHANGE(name), READ_STRING(value)), const char *name, const char *value, int replaces)
SYSTEM_CALL(unsetenv, 0, CHANGE(name), const char *name)
SYSTEM_CALL(putenv, 0, (READ_STRING(setting), MAY_MOVE(), __besom_borrow(setting)), char *setting)

int system(const char *command)
{
    if (command)
        READ_STRING(command);
    MAY_SET_ERRNO();
    return __besom_between(-1, 0xffff);
}

char *setlocale(int category, const char *locale)
{
    MAY_SET_ERRNO();
    /* A question fails only for a category that does not exist. glibc has thirteen. */
    if (!locale)
        return (unsigned)category <= 12 ? __besom_foreign() : NULL;
    READ_STRING(locale);
    return EITHER() ? __besom_foreign() : NULL;
}

void *localeconv(void)
{
    return __besom_foreign();
}

char *nl_langinfo(int item)
{
    return __besom_foreign();
}

char *dlerror(void)
{
    MAY_SET_ERRNO();
    return __besom_estimate(0, 1) ? __besom_foreign() : NULL;
}
