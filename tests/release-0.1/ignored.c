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
        /* besom-ignore: memory-leak as meant */
        return 1;
    free(text);
    return 0;
}

void leak_by_assignment(void)
{
    char *text = malloc(4);
    text = malloc(8); // besom-ignore: memory-leak
    free(text);
}

int leaks_on_two_paths(int mode)
{
    char *text = strdup("text");
    if (mode == 1)
        return 1; // besom-ignore: memory-leak
    if (mode == 2)
        /* besom-ignore: memory-leak as meant */
        return 2;
    free(text);
    return 0;
}

void leak_of_two_blocks(void)
{
    struct node *first = make();
    struct node *second = make();
    first->next = second->next;
} // besom-ignore: memory-leak

void leak_of_a_field(void)
{
    struct node *node = make();
    node->name = storage_new(4);
    free(node); // besom-ignore: memory-leak
}

void leak_when_sending_fails(void)
{
    /* besom-ignore: memory-leak as meant */
    storage_send(storage_new(4));
}

int unclosed_stream(const char *path)
{
    FILE *file = fopen(path, "r");
    if (!file)
        return -1;
    if (fgetc(file) == EOF)
        return 0; // besom-ignore: memory-leak
    fclose(file);
    return 1;
}

void stream_closed_twice(const char *path)
{
    FILE *file = fopen(path, "r");
    if (!file)
        fatal();
    fclose(file);
    fclose(file); // besom-ignore: use-after-free
}

int unclosed_folder(const char *path)
{
    DIR *folder = opendir(path);
    /* besom-ignore: memory-leak as meant */
    return folder != NULL;
}

char *use_after_callee(void)
{
    struct node *node = make();
    release(node);
    return node->name; // besom-ignore: use-after-free
}

void free_in_callee(void)
{
    struct node *node = make();
    free(node);
    release(node); // besom-ignore: use-after-free
}

void null_in_callee(void)
{
    /* besom-ignore: null-dereference as meant */
    clear(NULL, 0);
}

void overflow_in_callee(void)
{
    char name[NAME_SIZE];
    clear(name, NAME_SIZE); // besom-ignore: out-of-bounds
}

void overflow_in_library(void)
{
    char name[NAME_SIZE];
    strcpy(name, "a longer name"); // besom-ignore: out-of-bounds
}

void overflow_in_format(void)
{
    char name[NAME_SIZE];
    /* besom-ignore: out-of-bounds as meant */
    sprintf(name, "name: %s", "longer");
}

size_t freed_in_library(void)
{
    char *text = storage_new(4);
    free(text);
    return strlen(text); // besom-ignore: use-after-free
}

void overlap_in_library(void)
{
    char bytes[8] = {0};
    memcpy(bytes + 1, bytes, 4); // besom-ignore: overlapping-copy
}

void unchecked(void)
{
    char *text = malloc(4);
    /* besom-ignore: unchecked-allocation as meant */
    text[0] = 0;
    free(text);
}

void given_twice(struct arena *arena)
{
    void *block = arena_take(arena, 4);
    arena_give(arena, block);
    arena_give(arena, block); // besom-ignore: double-free
}

void free_of_a_local(void)
{
    char bytes[4];
    free(bytes); // besom-ignore: invalid-free
}

int out_of_scope(void)
{
    int *pointer;
    {
        int local = 1;
        pointer = &local;
    }
    /* besom-ignore: use-after-scope as meant */
    return *pointer;
}

static int *address_of_local(void)
{
    int local = 1;
    return &local;
}

int use_of_a_returned_local(void)
{
    return *address_of_local(); // besom-ignore: use-after-scope
}

int unset_pointer(void)
{
    int *pointer;
    return *pointer; // besom-ignore: uninitialized-pointer
}

void failed_assertion(void)
{
    int count = 1;
    /* besom-ignore: assertion-failure as meant */
    assert(count == 2);
}

void turned_off(void)
{
    free(malloc(0));
}
