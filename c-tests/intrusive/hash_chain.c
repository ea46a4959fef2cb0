/* Open functions over a chain whose back links point at a field. */
// status: complete *
#include "list.h"

struct entry { int key; struct hlist_node link; };

struct entry *look_up(struct hlist_head *bucket, int key)
{
    struct entry *entry;
    hlist_for_each_entry(entry, bucket, link)
        if (entry->key == key)
            break;
    return entry;
}

void insert_once(struct hlist_head *bucket, struct entry *fresh)
{
    if (!look_up(bucket, fresh->key))
        hlist_add_head(&fresh->link, bucket);
}

void erase(struct hlist_head *bucket, int key)
{
    struct entry *entry;
    hlist_for_each_entry(entry, bucket, link) { // BUG 1: use-after-free
        if (entry->key == key) {
            hlist_del(&entry->link);
            free(entry);
            if (BUG != 1)
                return;
        }
    }
}

void clear(struct hlist_head *bucket)
{
    struct entry *entry;
    struct hlist_node *ahead;
    hlist_for_each_entry_safe(entry, ahead, bucket, link) {
        hlist_del(&entry->link);
        free(entry);
    }
}
