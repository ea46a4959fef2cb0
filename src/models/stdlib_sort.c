/* <stdlib.h>: sorting and searching. Any elements may be compared, any number of times. */
#include "prelude.h"

typedef int comparison(const void *, const void *);

#define ELEMENT(pick) ((char *)array + pick(0, count - 1) * size)

void qsort(void *array, size_t count, size_t size, comparison *compare)
{
    if (!count)
        return;
    __besom_read(array, count * size);
    if (count == 1)
        return;
    compare(ELEMENT(__besom_between), ELEMENT(__besom_between));
    /* Only the first comparison is sure to happen, so the others show no fault. */
    if (EITHER())
        while (__besom_estimate(0, 1))
            compare(ELEMENT(__besom_estimate), ELEMENT(__besom_estimate));
    __besom_shuffle(array, count * size);
}

void *bsearch(const void *key, const void *array, size_t count, size_t size, comparison *compare)
{
    if (!count)
        return NULL;
    __besom_read(array, count * size);
    do {
        char *element = ELEMENT(__besom_estimate);
        if (!compare(key, element))
            return element;
    } while (EITHER() && __besom_estimate(0, 1));
    return NULL;
}
