/* The macros of a case as Besom sees them. */
#include "common.h"

int __VERIFIER_nondet_int(void);
char __VERIFIER_nondet_char(void);

#define BLOCK(name, type, source, size) \
    _Alignas(16) char name##_bytes[size]; \
    type *name = memcpy(name##_bytes, source, size)

#define FREED_BLOCK(name, type, source, size) \
    type *name = malloc((size) + 1); \
    GIVEN(name); \
    free(name)

#define HANDLE(name, opening) \
    __auto_type name = opening; \
    GIVEN(name)

#define DESCRIPTOR(number, making) number
#define WITH_INPUT(making) "input"
#define KNOWN(name)
#define WORLD(...)
#define OBSERVE(...)
#define RELEASE(owns, ...) __VA_ARGS__

#define CALL(call) \
    __auto_type r = RESULT(call); \
    int error_number = errno

/* The other branch returns, so that a leak shows. */
#define MARKER \
    if (__VERIFIER_nondet_int()) \
    *(volatile char *)0 = 0
