/* Between the parts of the oracle. They are not instrumented, so they check the program's pointers themselves. */
#define _GNU_SOURCE
#include <sanitizer/asan_interface.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "oracle.h"

/* Findings that runs without a fault do not refute. */
enum doubt { LEAKS = 1, WARNINGS = 2, EVERYTHING = 4 };

enum family { HEAP, MAPPING, STREAM };

/* explore.c */
extern const struct oracle_program *program;
_Noreturn void answer(const char *word), cut_run(void);
void doubt(enum doubt findings);
int allocation_fails(void);

/* heap.c */
void *allocate(size_t size, enum family family);
void release(void *start, enum family family);
void release_all(void);
/* The stack counts up to `stack_end`, or not at all if that is null. */
void check_leaks(const void *stack_end);

/* access.c */
void demand(const void *start, size_t size);
/* For a size that the program states, and that this run may not use in full. */
void expect_room(const void *start, size_t size);
size_t demand_string(const char *text, size_t limit);
