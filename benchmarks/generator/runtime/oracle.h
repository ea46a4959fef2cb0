/* Between the oracle and the programs. */
#include <stddef.h>
#include <stdio.h>
#include <sys/types.h>

/* Starts as zeroes. */
struct oracle_global {
    void *start;
    size_t size;
};

/* Both tables end with an empty entry. */
struct oracle_program {
    int (*main)(void);
    const struct oracle_global *globals;
    /* Then a block that seems lost in the middle of a run may not be. */
    int disguises_pointers;
};

extern const struct oracle_program oracle_programs[];

/* A number from 0 to `count` - 1. */
int oracle_choose(int count);
_Noreturn void oracle_abort(void), oracle_exit(int status);
int oracle_atexit(void (*handler)(void));

void *oracle_malloc(size_t size), *oracle_calloc(size_t count, size_t size), *oracle_realloc(void *old, size_t size);
void oracle_free(void *start);
char *oracle_strdup(const char *text), *oracle_strndup(const char *text, size_t limit);
void *oracle_mmap(void *address, size_t size, int protection, int flags, int descriptor, off_t offset);
int oracle_munmap(void *start, size_t size);

void *oracle_memset(void *to, int byte, size_t size);
char *oracle_stpcpy(char *to, const char *from);
void *oracle_memcpy(void *to, const void *from, size_t size), *oracle_memmove(void *to, const void *from, size_t size);

/* A `va_list` that knows whether a callee has used it up. */
typedef struct oracle_arguments {
    __builtin_va_list list;
    int is_usable;
} oracle_va_list[1];

struct oracle_arguments *oracle_usable(oracle_va_list arguments);
int oracle_vsnprintf(char *to, size_t size, const char *format, oracle_va_list arguments);
int oracle_vsprintf(char *to, const char *format, oracle_va_list arguments);
int oracle_vasprintf(char **result, const char *format, oracle_va_list arguments);
int oracle_vprintf(const char *format, oracle_va_list arguments);
int oracle_snprintf(char *to, size_t size, const char *format, ...), oracle_sprintf(char *to, const char *format, ...);
int oracle_asprintf(char **result, const char *format, ...), oracle_printf(const char *format, ...);
int oracle_puts(const char *text), oracle_sscanf(const char *text, const char *format, ...);

FILE *oracle_stdin(void), *oracle_fopen(const char *path, const char *mode);
int oracle_fclose(FILE *stream), oracle_fgetc(FILE *stream);
char *oracle_fgets(char *to, int size, FILE *stream), *oracle_getenv(const char *name);
ssize_t oracle_getline(char **line, size_t *capacity, FILE *stream), oracle_read(int descriptor, void *to, size_t size);
size_t oracle_fread(void *to, size_t size, size_t count, FILE *stream);
size_t oracle_fwrite(const void *from, size_t size, size_t count, FILE *stream);

typedef int oracle_comparison(const void *, const void *);
void oracle_qsort(void *items, size_t count, size_t size, oracle_comparison *compare);
void *oracle_bsearch(const void *key, const void *items, size_t count, size_t size, oracle_comparison *compare);

/* For the bodies that Besom does not see. Each starts with `oracle_enter_unseen`, and keeps its pointer arguments. */
void oracle_enter_unseen(void);
void oracle_keep(const void *object, size_t size);
int oracle_is_alive(const void *object, size_t size);
int oracle_any_number(void);

/* For the driver of open code, which reads a string that it is given back. */
void oracle_use_result(const char *text);
