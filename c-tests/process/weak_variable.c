// verdict: unknown
/* A weak symbol that nothing defines has the address 0. */
extern int optional __attribute__((weak));

int main(void)
{
    return optional;
}
