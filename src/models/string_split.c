/* <string.h>: cutting a string into tokens. */
#include "prelude.h"

char *strtok_r(char *text, const char *separators, char **rest)
{
    READ_STRING(separators);
    if (!text)
        text = *rest;
    size_t length = strlen(text), end = __besom_estimate(0, length);
    if (!end) {
        *rest = text + length;
        return NULL;
    }
    text[end] = 0;
    *rest = text + __besom_estimate(end, length);
    return text + __besom_estimate(0, end - 1);
}

char *strtok(char *text, const char *separators)
{
    static char *rest;
    return strtok_r(text, separators, &rest);
}

char *strsep(char **rest, const char *separators)
{
    char *text = *rest;
    if (!text)
        return NULL;
    READ_STRING(separators);
    size_t length = strlen(text), end = __besom_estimate(0, length);
    if (end == length) {
        *rest = NULL;
    } else {
        text[end] = 0;
        *rest = text + end + 1;
    }
    return text;
}
