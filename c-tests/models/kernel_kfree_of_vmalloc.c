/* kfree cannot release what vmalloc gave. */
void *vmalloc(unsigned long);
void kfree(const void *);

int main(void)
{
    kfree(vmalloc(100)); // error: invalid-free
    return 0;
}
