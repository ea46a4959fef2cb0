/* Linux's %pM reads the address that it is pointed at. */
void *kzalloc(unsigned long, unsigned);
void kfree(const void *);
int _printk(const char *, ...);

int main(void)
{
    char *address = kzalloc(6, 0xcc0);
    if (!address)
        return 1;
    kfree(address);
    _printk("%pM\n", address); // error: use-after-free
    return 0;
}
