/* Sends a program's calls to the oracle, where they involve a choice or AddressSanitizer would overlook a fault. */
#include "oracle.h"

#define abort oracle_abort
#define asprintf oracle_asprintf
#define atexit oracle_atexit
#define bsearch oracle_bsearch
#define calloc oracle_calloc
#define exit oracle_exit
#define fclose oracle_fclose
#define fgetc oracle_fgetc
#define fgets oracle_fgets
#define fopen oracle_fopen
#define fread oracle_fread
#define free oracle_free
#define fwrite oracle_fwrite
#define getenv oracle_getenv
#define getline oracle_getline
#define malloc oracle_malloc
#define memcpy oracle_memcpy
#define memmove oracle_memmove
#define memset oracle_memset
#define mmap oracle_mmap
#define munmap oracle_munmap
#define printf oracle_printf
#define puts oracle_puts
#define qsort oracle_qsort
#define read oracle_read
#define realloc oracle_realloc
#define snprintf oracle_snprintf
#define sprintf oracle_sprintf
#undef sscanf
#define sscanf oracle_sscanf
#undef stdin
#define stdin oracle_stdin()
#define stpcpy oracle_stpcpy
#define strdup oracle_strdup
#define strndup oracle_strndup
#define vasprintf oracle_vasprintf
#define vprintf oracle_vprintf
#define vsnprintf oracle_vsnprintf
#define vsprintf oracle_vsprintf

#undef va_start
#undef va_copy
#undef va_arg
#undef va_end
#define va_list oracle_va_list
#define va_start(arguments, last) (__builtin_va_start((arguments)->list, last), (arguments)->is_usable = 1)
#define va_copy(to, from) (__builtin_va_copy((to)->list, (from)->list), (to)->is_usable = (from)->is_usable)
#define va_arg(arguments, type) __builtin_va_arg(oracle_usable(arguments)->list, type)
#define va_end(arguments) __builtin_va_end((arguments)->list)

/* Ballast does nothing, and would take longer to compile than all the rest. */
#undef TENFOLD
#define TENFOLD(code) code
