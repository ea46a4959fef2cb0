#include <stdlib.h>

struct buffer { char *bytes; size_t size; };

void buffer_init(struct buffer *buffer)
{
    buffer->size = 0;
    buffer->bytes = malloc(buffer->size);
}
