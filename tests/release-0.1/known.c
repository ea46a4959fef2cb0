#include <assert.h>
#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct arena;
void *arena_take(struct arena *arena, size_t size);
void arena_give(struct arena *arena, void *block);
void *storage_new(size_t size);
int storage_send(void *message);
void fatal(void);

struct node {
    struct node *next;
    char *name;
};

static void release(struct node *node)
{
    free(node->name);
    free(node);
}

static void clear(char *bytes, int index)
{
    bytes[index] = 0;
}

static struct node *make(void)
{
    return storage_new(sizeof(struct node));
}

int leak_at_return(int early)
{
    char *text = malloc(4);
    if (early)
        return 1;
    free(text);
    return 0;
}

void leak_by_assignment(void)
{
    char *text = malloc(4);
    text = malloc(8);
    free(text);
}

int leaks_on_two_paths(int mode)
{
    char *text = strdup("text");
    if (mode == 1)
        return 1;
    if (mode == 2)
        return 2;
    free(text);
    return 0;
}

void leak_of_two_blocks(void)
{
    struct node *first = make();
    struct node *second = make();
    first->next = second->next;
}

void leak_of_a_field(void)
{
    struct node *node = make();
    node->name = storage_new(4);
    free(node);
}

void leak_when_sending_fails(void)
{
    storage_send(storage_new(4));
}

int unclosed_stream(const char *path)
{
    FILE *file = fopen(path, "r");
    if (!file)
        return -1;
    if (fgetc(file) == EOF)
        return 0;
    fclose(file);
    return 1;
}

void stream_closed_twice(const char *path)
{
    FILE *file = fopen(path, "r");
    if (!file)
        fatal();
    fclose(file);
    fclose(file);
}

int unclosed_folder(const char *path)
{
    DIR *folder = opendir(path);
    return folder != NULL;
}

char *use_after_callee(void)
{
    struct node *node = make();
    release(node);
    return node->name;
}

void free_in_callee(void)
{
    struct node *node = make();
    free(node);
    release(node);
}

void null_in_callee(void)
{
    clear(NULL, 0);
}

void overflow_in_callee(void)
{
    char name[NAME_SIZE];
    clear(name, NAME_SIZE);
}

void overflow_in_library(void)
{
    char name[NAME_SIZE];
    strcpy(name, "a longer name");
}

void overflow_in_format(void)
{
    char name[NAME_SIZE];
    sprintf(name, "name: %s", "longer");
}

size_t freed_in_library(void)
{
    char *text = storage_new(4);
    free(text);
    return strlen(text);
}

void overlap_in_library(void)
{
    char bytes[8] = {0};
    memcpy(bytes + 1, bytes, 4);
}

void unchecked(void)
{
    char *text = malloc(4);
    text[0] = 0;
    free(text);
}

void given_twice(struct arena *arena)
{
    void *block = arena_take(arena, 4);
    arena_give(arena, block);
    arena_give(arena, block);
}

void free_of_a_local(void)
{
    char bytes[4];
    free(bytes);
}

int out_of_scope(void)
{
    int *pointer;
    {
        int local = 1;
        pointer = &local;
    }
    return *pointer;
}

static int *address_of_local(void)
{
    int local = 1;
    return &local;
}

int use_of_a_returned_local(void)
{
    return *address_of_local();
}

int unset_pointer(void)
{
    int *pointer;
    return *pointer;
}

void failed_assertion(void)
{
    int count = 1;
    assert(count == 2);
}

void turned_off(void)
{
    free(malloc(0));
}
