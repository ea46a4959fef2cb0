// The program defines a modelled allocator. It is analyzed itself, and its callers get the model.
// status: complete kmalloc kfree

static char pool[4096];
static unsigned long used;

void *kmalloc(unsigned long size, unsigned flags)
{
    if (used > sizeof pool || size > sizeof pool - used)
        return 0;
    used += size;
    return pool + used - size;
}

void kfree(const void *block) {}

int stale(void)
{
    int *number = kmalloc(sizeof *number, 0);
    if (!number)
        return 0;
    kfree(number);
    return *number; // error: use-after-free
}
