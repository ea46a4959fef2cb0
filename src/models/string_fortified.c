/* What _FORTIFY_SOURCE makes of <string.h>. An overflow that it would stop is still a fault. */
#include "prelude.h"

#define WITH_SIZE(name, plain, to_type, from_type) \
    to_type plain(to_type, from_type, size_t); \
    to_type name(to_type to, from_type from, size_t size, size_t room) { return plain(to, from, size); }

WITH_SIZE(__memcpy_chk, memcpy, void *, const void *)
WITH_SIZE(__memmove_chk, memmove, void *, const void *)
WITH_SIZE(__mempcpy_chk, mempcpy, void *, const void *)
WITH_SIZE(__memset_chk, memset, void *, int)
WITH_SIZE(__strncpy_chk, strncpy, char *, const char *)
WITH_SIZE(__stpncpy_chk, stpncpy, char *, const char *)
WITH_SIZE(__strncat_chk, strncat, char *, const char *)

#define WITH_LENGTH(name, plain) \
    size_t plain(char *, const char *, size_t); \
    size_t name(char *to, const char *from, size_t size, size_t room) { return plain(to, from, size); }

WITH_LENGTH(__strlcpy_chk, strlcpy)
WITH_LENGTH(__strlcat_chk, strlcat)

#define WITHOUT_SIZE(name, plain) \
    char *plain(char *, const char *); \
    char *name(char *to, const char *from, size_t room) { return plain(to, from); }

WITHOUT_SIZE(__strcpy_chk, strcpy)
WITHOUT_SIZE(__stpcpy_chk, stpcpy)
WITHOUT_SIZE(__strcat_chk, strcat)

void __explicit_bzero_chk(void *to, size_t size, size_t room)
{
    memset(to, 0, size);
}
