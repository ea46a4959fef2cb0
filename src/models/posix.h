/* What the models of POSIX share. */
#include "prelude.h"

typedef __UINT32_TYPE__ socklen_t;

#define EINTR 4
#define ERANGE 34

/* Where the layouts of records and the values of constants are known. */
#if defined __linux__ && defined __x86_64__ && defined __LP64__
#define KNOWS_SYSTEM 1
#else
#define KNOWS_SYSTEM 0
#endif

/* Where the records are glibc's, in words of any size. */
#if defined __linux__ && !defined __ANDROID__
#define KNOWS_LIBRARY 1
#else
#define KNOWS_LIBRARY 0
#endif

/* A block that only the functions of `family` release. */
#define OWNED_BLOCK(size, family) \
    ({ void *made = __besom_allocate_surely(size, 0, 0); __besom_set_family(made, family); made; })

#define OWNED_STRING(length, family) \
    ({ \
        size_t own_length = (length); \
        char *string = OWNED_BLOCK(own_length + 1, family); \
        __besom_deliver_string(string, own_length); \
        string; \
    })

/* An array of pointers has no abstraction, so only short results are followed, and none is proved. */
#define FOLLOWED_RESULTS 3
#define RESULT_COUNT(what) (__besom_concede("more than three " what), __besom_each(__besom_between(0, FOLLOWED_RESULTS)))
