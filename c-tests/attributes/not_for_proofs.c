// `analyzer_noreturn` keeps findings off a path, but a function that returns is not proved not to.
// verdict: unknown
__attribute__((analyzer_noreturn)) static void complain(void) {}

int main(void)
{
    int *number = 0;
    complain();
    return *number;
}
