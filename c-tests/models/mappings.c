/* A mapping has whole pages, and its failure is not null. */
#include <sys/mman.h>
#include "../case.h"

int main(void)
{
    char **page = mmap(NULL, 100, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (page == MAP_FAILED)
        return 1;
    free(page[4096 / sizeof *page - (BUG != 1)]); // BUG 1: out-of-bounds
    munmap(page, 100);
    return BUG == 2 && *page; // BUG 2: use-after-free
}
