/* Intrusive lists with the interface that Linux made common. */
#include "../case.h"

struct list_head { struct list_head *next, *prev; };
struct hlist_node { struct hlist_node *next, **pprev; };
struct hlist_head { struct hlist_node *first; };

#define OWNER(link, like, member) container_of(link, __typeof__(*(like)), member)
#define OWNER_OR_NULL(link, like, member) \
    ({ struct hlist_node *link_ = (link); link_ ? OWNER(link_, like, member) : NULL; })
#define WALK(it, head, member, way) \
    for (it = OWNER((head)->way, it, member); &it->member != (head); it = OWNER(it->member.way, it, member))

#define list_for_each_entry(it, head, member) WALK(it, head, member, next)
#define list_for_each_entry_reverse(it, head, member) WALK(it, head, member, prev)
#define list_for_each_entry_safe(it, ahead, head, member) \
    for (it = OWNER((head)->next, it, member); ahead = OWNER(it->member.next, it, member), &it->member != (head); \
         it = ahead)
#define hlist_for_each_entry(it, head, member) \
    for (it = OWNER_OR_NULL((head)->first, it, member); it; it = OWNER_OR_NULL(it->member.next, it, member))
#define hlist_for_each_entry_safe(it, ahead, head, member) \
    for (it = OWNER_OR_NULL((head)->first, it, member); it && (ahead = it->member.next, 1); \
         it = OWNER_OR_NULL(ahead, it, member))

static inline void adjoin(struct list_head *left, struct list_head *right)
{
    left->next = right;
    right->prev = left;
}

/* Puts the chain from `first` to `last` after `left`. */
static inline void insert_chain(struct list_head *left, struct list_head *first, struct list_head *last)
{
    adjoin(last, left->next);
    adjoin(left, first);
}

static inline void INIT_LIST_HEAD(struct list_head *head) { adjoin(head, head); }
static inline int list_empty(const struct list_head *head) { return head->next == head; }
static inline void list_add(struct list_head *node, struct list_head *at) { insert_chain(at, node, node); }
static inline void list_add_tail(struct list_head *node, struct list_head *at) { list_add(node, at->prev); }

static inline void list_del(struct list_head *node)
{
    adjoin(node->prev, node->next);
    node->next = node->prev = NULL;
}

static inline void list_move(struct list_head *node, struct list_head *at)
{
    list_del(node);
    list_add(node, at);
}

static inline void list_move_tail(struct list_head *node, struct list_head *at)
{
    list_del(node);
    list_add_tail(node, at);
}

static inline void list_replace(struct list_head *old, struct list_head *node)
{
    adjoin(node, old->next);
    adjoin(old->prev, node);
}

static inline void list_swap(struct list_head *one, struct list_head *other)
{
    struct list_head mark;
    list_replace(one, &mark);
    list_replace(other, one);
    list_replace(&mark, other);
}

static inline void list_rotate_left(struct list_head *head)
{
    if (!list_empty(head))
        list_move(head, head->next);
}

static inline void list_rotate_to_front(struct list_head *node, struct list_head *head) { list_move_tail(head, node); }

/* Moves the nodes up to and including `last` to `to`. */
static inline void list_cut_position(struct list_head *to, struct list_head *head, struct list_head *last)
{
    struct list_head *first = head->next;
    INIT_LIST_HEAD(to);
    if (last == head)
        return;
    adjoin(head, last->next);
    insert_chain(to, first, last);
}

static inline void list_cut_before(struct list_head *to, struct list_head *head, struct list_head *kept)
{
    list_cut_position(to, head, kept->prev);
}

static inline void list_splice_init(struct list_head *from, struct list_head *at)
{
    if (!list_empty(from))
        insert_chain(at, from->next, from->prev);
    INIT_LIST_HEAD(from);
}

static inline void list_splice_tail_init(struct list_head *from, struct list_head *at)
{
    list_splice_init(from, at->prev);
}

static inline void hlist_add_head(struct hlist_node *node, struct hlist_head *head)
{
    *node = (struct hlist_node){head->first, &head->first};
    if (node->next)
        node->next->pprev = &node->next;
    head->first = node;
}

static inline void hlist_del(struct hlist_node *node)
{
    if (node->next)
        node->next->pprev = node->pprev;
    *node->pprev = node->next;
}
