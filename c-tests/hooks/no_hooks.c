// A destructor of some objects, and a table with an allocator among other functions, are no hooks.
#include <stdlib.h>
#include <unistd.h>

struct entry {
    void (*destroy)(void *);
    int *data;
};

void own(struct entry *entry) { entry->destroy = free; }

int drop_and_look(struct entry *entry)
{
    entry->destroy(entry->data);
    return *entry->data;
}

struct call {
    void (*function)(void);
} calls[] = {{(void (*)(void))malloc}, {(void (*)(void))close}, {(void (*)(void))dup}};

int shut(int file) { return ((int (*)(int))calls[1].function)(file); }

struct task {
    void (*done)(struct task *);
};

static void finish(struct task *task)
{
    if (task->done)
        task->done(task);
    else
        free(task);
}

void run_here(void (*done)(struct task *))
{
    struct task task = {done};
    if (done)
        finish(&task);
}
