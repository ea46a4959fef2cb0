/* Allocation as in Linux 6.1. */
#include "prelude.h"

typedef unsigned gfp_t;

#define GFP_ZERO 0x100
#define GFP_NOFAIL 0x8000

#define ALLOCATE_FILLED(size, flags, zeroed) \
    ((flags) & GFP_NOFAIL ? __besom_allocate_surely(size, 0, zeroed) : __besom_allocate(size, 0, zeroed))
#define ALLOCATE(size, flags) ((flags) & GFP_ZERO ? ALLOCATE_FILLED(size, flags, 1) : ALLOCATE_FILLED(size, flags, 0))
