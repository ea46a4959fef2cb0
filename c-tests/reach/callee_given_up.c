// No searched path comes back from the call that appends the message.
#include <stdlib.h>

struct diary {
    char *text;
    size_t used, room;
};

void diary_note(struct diary *diary, const char *words)
{
    for (; *words; words++) {
        if (diary->used + 1 >= diary->room) {
            diary->room = diary->room ? 2 * diary->room : 32;
            char *wider = realloc(diary->text, diary->room);
            if (!wider)
                abort();
            diary->text = wider;
        }
        diary->text[diary->used++] = *words;
    }
}

int *counter_new(struct diary *diary, int start)
{
    int *counter = malloc(sizeof *counter);
    if (counter && start < 0) {
        diary_note(diary, "a counter must not start below zero");
        return NULL; // warning: memory-leak
    }
    return counter;
}
