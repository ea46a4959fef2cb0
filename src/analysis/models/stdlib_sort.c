/* <stdlib.h>: sorting and searching. One comparison of arbitrary elements stands for all. */
#include "prelude.h"

typedef int comparison(const void *, const void *);

void qsort(void *array, size_t count, size_t size, comparison *compare)
{
    if (count < 2)
        return;
    __besom_read(array, count * size);
    char *start = array;
    compare(start + __besom_between(0, count - 1) * size, start + __besom_between(0, count - 1) * size);
    /* Unlike __besom_write, this does not lose the pointers among the elements. */
    __besom_clobber(array);
}

void *bsearch(const void *key, const void *array, size_t count, size_t size, comparison *compare)
{
    if (!count)
        return NULL;
    __besom_read(array, count * size);
    char *element = (char *)array + __besom_estimate(0, count - 1) * size;
    return compare(key, element) ? NULL : element;
}
