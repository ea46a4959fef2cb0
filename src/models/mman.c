/* <sys/mman.h> on Linux: a mapping is a block of whole pages. */
#include "prelude.h"

#ifdef __linux__
#define MAP_FIXED 0x10
#ifdef __mips__
#define MAP_ANONYMOUS 0x800
#else
#define MAP_ANONYMOUS 0x20
#endif
#define MAP_FAILED ((void *)-1)
#define WHOLE_PAGES(length) (((length) + PAGE_SIZE - 1) & -(size_t)PAGE_SIZE)

void *mmap(void *address, size_t length, int protection, int flags, int descriptor, off_t offset)
{
    MAY_FAIL(MAP_FAILED);
    size_t size = WHOLE_PAGES(length);
    if (!size)
        return errno = EINVAL, MAP_FAILED;
    if (flags & MAP_FIXED)
        __besom_unsupported("`mmap` at a fixed address");
    void *mapping = __besom_allocate_surely(size, PAGE_SIZE, flags & MAP_ANONYMOUS);
    __besom_set_family(mapping, FAMILY_MAPPING);
    if (!(flags & MAP_ANONYMOUS))
        __besom_write(mapping, size);
    return mapping;
}

void *mmap64(void *address, size_t length, int protection, int flags, int descriptor, off_t offset)
{
    return mmap(address, length, protection, flags, descriptor, offset);
}

int munmap(void *mapping, size_t length)
{
    if (mapping == MAP_FAILED || !length)
        return errno = EINVAL, -1;
    if (mapping)
        __besom_unmap(mapping, WHOLE_PAGES(length), FAMILY_MAPPING);
    return 0;
}

SYSTEM_CALL(msync, 0, , void *address, size_t length, int flags)
SYSTEM_CALL(mlock, 0, , const void *address, size_t length)
SYSTEM_CALL(munlock, 0, , const void *address, size_t length)
#endif
