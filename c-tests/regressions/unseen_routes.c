/* Code without a body reaches memory by routes that only a wrapper's caller knows. None of these indices is proved. */
// verdict: unknown
// status: none behind_constant behind_local_constant as_integer by_second_route kept_for_later
// status: complete filled_behind_constant filled_as_integer
#include "../case.h"

struct node { struct node *next; int index; };
struct request { char **answer; };
void show(const struct node *), change(struct node *), tick(void), fill(const struct request *), control(unsigned long);

static void show_node(struct node *node) { show(node); }
static void show_holder(struct node *node) { struct node holder = { node, 0 }; show(&holder); }
static void pass_on(unsigned long argument) { control(argument); }
static void change_both(struct node *first, struct node *second) { change(second); second->index = 0; change(first); }
static void change_and_tick(struct node *node) { change(node); node->index = 0; tick(); }
static void ask(char **answer) { struct request request = { answer }; fill(&request); }

#define AFTER(name, call) \
    int name(void) \
    { \
        int table[2] = { 0 }; \
        struct node last = { NULL, 0 }, first = { &last, 0 }; \
        call; \
        return table[last.index]; \
    }

AFTER(behind_constant, show_node(&first))
AFTER(behind_local_constant, show_holder(&last))
AFTER(as_integer, pass_on((unsigned long)&last))
AFTER(by_second_route, change_both(&first, &last))
AFTER(kept_for_later, change_and_tick(&last))

char filled_behind_constant(void) { char *answer = NULL; ask(&answer); return *answer; }
char filled_as_integer(void) { char *answer = NULL; pass_on((unsigned long)&answer); return *answer; }
