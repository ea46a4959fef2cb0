/* Open functions over arrays and strings. Their contracts are also run in the interpreter. */
// status: complete *
#include "../case.h"
struct vector { int *items; size_t length, capacity; };
struct cursor { const unsigned char *at, *end; };

int sum(const int *items, int count)
{
    int total = 0;
    for (int index = 0; index < count; index++)
        total += items[index];
    return total;
}

void swap(int *items, size_t one, size_t other)
{
    int kept = items[one];
    items[one] = items[other];
    items[other] = kept;
}

int push(struct vector *vector, int item)
{
    if (vector->length == vector->capacity)
        return 0;
    vector->items[vector->length++] = item;
    return 1;
}

int next_byte(struct cursor *cursor) { return cursor->at < cursor->end ? *cursor->at++ : -1; }

void clear_after(char *buffer, size_t kept, size_t size)
{
    if (kept < size)
        memset(buffer + kept, 0, size - kept);
}

char *terminated(const char *bytes, size_t size)
{
    char *text = size < 100 ? malloc(size + 1) : NULL;
    if (text) {
        memcpy(text, bytes, size);
        text[size] = 0;
    }
    return text;
}

size_t count_spaces(const char *text)
{
    size_t count = 0;
    for (; *text; text++)
        count += *text == ' ';
    return count;
}

void chop(char *text)
{
    size_t length = strlen(text);
    if (length)
        text[length - 1] = 0;
}
