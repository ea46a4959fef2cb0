// status: complete *
#include <stdlib.h>
void (*release)(void *) = free;
void set_release(void (*f)(void *)) { release = f; }
struct node { char *name; struct node *next; };
static void dispose(void *p) { if (p) release(p); }
void free_list(struct node *n) {
    while (n) {
        struct node *next = n->next;
        release(n->name);
        release(n);
        n = next;
    }
}
struct record { char *a, *b, *c, *d, *e, *f, *g, *h; };
void free_record(struct record *r) {
    dispose(r->a); dispose(r->b); dispose(r->c); dispose(r->d);
    dispose(r->e); dispose(r->f); dispose(r->g); dispose(r->h);
    dispose(r);
}
