/* What kmalloc gives for no bytes may be freed. */
// status: complete *
void kfree(const void *);

int main(void)
{
    kfree((void *)16); /* ZERO_SIZE_PTR */
    return 0;
}
