// verdict: unknown
/* Two estimates from one string need not agree, so no finding may rest on both. */
#include "../case.h"

void cut(char *path)
{
    if (strchr(path, '/'))
        *strchr(path, '/') = 0;
}
