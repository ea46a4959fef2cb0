/* Between the oracle and the programs. Both tables end with an empty entry. */

/* Starts as zeroes. */
struct oracle_global {
    void *start;
    __SIZE_TYPE__ size;
};

struct oracle_program {
    int (*main)(void);
    const struct oracle_global *globals;
};

extern const struct oracle_program oracle_programs[];

/* A number from 0 to `count` - 1. */
int oracle_choose(int count);
_Noreturn void oracle_abort(void);
void *oracle_malloc(__SIZE_TYPE__ size);
void *oracle_calloc(__SIZE_TYPE__ count, __SIZE_TYPE__ size);
void *oracle_realloc(void *old, __SIZE_TYPE__ size);
void oracle_free(void *start);
