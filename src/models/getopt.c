/* <getopt.h>. A call gives any option of its lists, whatever the arguments say. */
#include "posix.h"

#if KNOWS_LIBRARY
struct option {
    const char *name;
    int argument;
    int *flag;
    int value;
};

enum { NO_ARGUMENT, REQUIRED_ARGUMENT, OPTIONAL_ARGUMENT };

int __besom_knows_options(const char *letters, const struct option *table);
int __besom_plain_option(const char *letters, const struct option *table, int argument);
long __besom_long_option(const struct option *table, int takes_all);
int __besom_reorder_arguments(char *const *arguments);

char *optarg;
int optind = 1, opterr = 1, optopt = '?';

/* A value from unseen code: the model is listed as an assumption, and a finding that needs the value is a warning. */
#define UNSEEN(type) ({ type unseen; __besom_clobber(&unseen); unseen; })

/* Moves on. An option without an argument may be followed by another in the same word. */
static void take(int argument, int first, int count, int is_own)
{
    int step = argument == REQUIRED_ARGUMENT || (argument != NO_ARGUMENT && EITHER()) ? 1 : 0;
    optind = __besom_between(first + step, count);
    if (step && is_own)
        optarg = __besom_given_string(__besom_estimate(0, LONGEST_ARGUMENT));
}

/* The options that take one kind of argument share a path, unless the program is told more than the result. */
#define OFFER(argument) \
    do { \
        int option = __besom_plain_option(letters, index ? NULL : table, argument); \
        if (option && EITHER()) \
            return take(argument, first, count, is_own), option; \
    } while (0)

/* Any option of the lists, or a complaint, for the words from `first` on. */
static int some_option(int first, int count, int is_own, const char *letters, const struct option *table,
                       int *index)
{
    if (!__besom_knows_options(letters, table)) {
        if (table)
            __besom_concede("long options that are not known");
        take(NO_ARGUMENT, first, count, is_own);
        optarg = UNSEEN(char *);
        if (index)
            *index = UNSEEN(int);
        return UNSEEN(int);
    }
    OFFER(NO_ARGUMENT);
    OFFER(REQUIRED_ARGUMENT);
    OFFER(OPTIONAL_ARGUMENT);
    long place = __besom_long_option(table, index ? 1 : 0);
    if (place && EITHER()) {
        const struct option *option = &table[__besom_each(place) - 1];
        take(option->argument, first, count, is_own);
        if (index)
            *index = option - table;
        if (!option->flag)
            return option->value;
        *option->flag = option->value;
        return 0;
    }
    take(NO_ARGUMENT, first, count, is_own);
    return letters[*letters == '+' || *letters == '-'] == ':' && EITHER() ? ':' : '?';
}

static int next_option(int count, char *const *arguments, const char *letters, const struct option *table, int *index)
{
    READ_STRING(letters);
    if (count < 1)
        return -1;
    __besom_read(arguments, count * sizeof *arguments);
    MAY_SET_ERRNO();
    optarg = NULL;
    optopt = __besom_estimate(INT_MIN, INT_MAX);
    if (index)
        __besom_writable(index, sizeof *index);
    int first = 1, is_over, is_own = __besom_reorder_arguments(arguments);
    if (is_own) {
        if (optind < 0 || optind > count) {
            if (__besom_is_outside(&optind))
                __besom_unlikely();
            __besom_read(&arguments[optind], sizeof *arguments);
            __besom_unsupported("an `optind` outside the arguments");
        }
        if (optind)
            first = optind;
        is_over = EITHER();
    } else {
        if (IS_KNOWN(count) && !__besom_is_outside(arguments))
            for (int word = 1; word < count; word++)
                if (arguments[word])
                    READ_STRING(arguments[word]);
        /* Only the program's own `argv` can be kept track of when its strings change places. */
        __besom_clobber((void *)arguments);
        optarg = UNSEEN(char *);
        is_over = UNSEEN(int);
    }
    if (!is_over) {
        __besom_given_order(first + 1L, count);
        return some_option(first, count, is_own, letters, table, index);
    }
    /* This is the first word that was no option, and it may have come before some. */
    optind = __besom_between(1, count);
    return -1;
}

#define GET_OPTION(name, table, index, ...) \
    int name(int count, char *const *arguments, const char *letters, ##__VA_ARGS__) \
    { \
        return next_option(count, arguments, letters, table, index); \
    }

GET_OPTION(getopt, NULL, NULL)
GET_OPTION(__posix_getopt, NULL, NULL)
GET_OPTION(getopt_long, table, index, const struct option *table, int *index)
GET_OPTION(getopt_long_only, table, index, const struct option *table, int *index)
#endif
