/* What every model is written over. docs/models.md describes the primitives. */

typedef __SIZE_TYPE__ size_t;
typedef __PTRDIFF_TYPE__ ssize_t;
typedef __UINTPTR_TYPE__ uintptr_t;
typedef __builtin_va_list va_list;
/* The wider of its two sizes, since a model cannot see _FILE_OFFSET_BITS. */
typedef long long off_t;
typedef struct stream FILE;

#define NULL ((void *)0)
#define INT_MAX __INT_MAX__
#define INT_MIN (-INT_MAX - 1)
#define LONG_MAX __LONG_MAX__
#define LONG_MIN (-LONG_MAX - 1)
#define SIZE_MAX __SIZE_MAX__
#define PATH_MAX 4096
#define PAGE_SIZE 4096
#define ENOMEM 12
#define EINVAL 22
#define LAST_ERROR 133

/* Who may release a block, one bit for each family of allocators. */
#define FAMILY_MALLOC 0x1
#define FAMILY_MAPPING 0x2
#define FAMILY_DIRECTORY 0x4
#define FAMILY_ADDRESSES 0x8
#define FAMILY_INTERFACES 0x10
#define FAMILY_NAME_INDEX 0x20
#define FAMILY_GLOB 0x40
#define FAMILY_WORDS 0x80
#define FAMILY_REGEX 0x100
#define FAMILY_CONVERTER 0x200
#define FAMILY_LOCALE 0x400
/* A part of a larger result, which goes when that does. */
#define FAMILY_PART 0x800
#define FAMILY_STREAM 0x10000
#define FAMILY_PIPE 0x20000
#define FAMILY_SLAB 0x40000
#define FAMILY_VIRTUAL 0x80000
#define FAMILY_SLAB_OR_VIRTUAL 0x100000
#define FAMILY_DEVICE 0x200000
#define FAMILY_CACHE 0x400000
#define FAMILY_PAGES 0x800000
#define FAMILY_DEVICE_PAGES 0x1000000
#define FAMILY_SLICE 0x2000000
#define FAMILY_OPENSSL 0x4000000
#define FAMILY_SECURE 0x8000000
/* Beside its own family, marks a handle that works on the program's memory. A callee that gets one runs in place. */
#define FAMILY_BORROWS 0x40000000

void *malloc(size_t size);
void *realloc(void *block, size_t size);
void free(void *block);
void *memcpy(void *to, const void *from, size_t size);
void *memmove(void *to, const void *from, size_t size);
void *memset(void *to, int byte, size_t size);
size_t strlen(const char *text);

void *__besom_allocate(size_t size, size_t alignment, int zeroed);
void *__besom_allocate_surely(size_t size, size_t alignment, int zeroed);
void *__besom_reallocate(void *block, size_t size, unsigned family);
void __besom_set_family(void *block, unsigned families);
void __besom_release(void *block, unsigned families);
void __besom_unmap(void *start, size_t size, unsigned family);
char *__besom_library_string(size_t length);
char *__besom_given_string(size_t length);
int __besom_is_first_lookup(const char *name);
void __besom_call_at_exit(void *function);
void __besom_call_any_time(void *function);
void __besom_borrow(const void *memory);
void __besom_shuffle(void *array, size_t size);
long __besom_between(long low, long high);
long __besom_estimate(long low, long high);
void __besom_read(const void *from, size_t size);
void __besom_write(void *to, size_t size);
void __besom_write_string(char *to, size_t length);
size_t __besom_string_length(const char *text, size_t limit);
int __besom_compare(const void *left, const void *right, size_t size);
int __besom_compare_strings(const char *left, const char *right, size_t limit);
long __besom_find(const void *from, size_t size, int byte);
long __besom_find_last(const void *from, size_t size, int byte);
void __besom_keep(const void *pointer);
void __besom_clobber(void *pointer);
void __besom_use(const void *handle);
void *__besom_foreign(void);
size_t __besom_format(const char *format, void *arguments);
void __besom_scan(const char *format, void *arguments);
void __besom_unsupported(const char *what);
void __besom_opened(int descriptor);
void __besom_closed(int descriptor);
void __besom_replaced(int descriptor);

size_t __besom_count(size_t most);
size_t __besom_estimate_count(size_t most);
long __besom_input(long low, long high);
void __besom_writable(void *to, size_t size);
void __besom_forget(void *to, size_t size);
void __besom_deliver(void *to, size_t size, size_t count);
void __besom_deliver_string(char *to, size_t length);
long __besom_elements(const void *array, size_t stride, size_t limit);
long __besom_search(const void *from, size_t size, int byte);
int __besom_compare_folded(const char *left, const char *right, size_t limit);
void __besom_equal_strings(const char *left, const char *right, size_t limit);
void __besom_unlikely(void);
void __besom_concede(const char *what);
void __besom_given_order(size_t less, size_t more);
long __besom_each(long value);
size_t __besom_highest(size_t value);
int __besom_is_known(uintptr_t value);
int __besom_is_outside(const void *data);
int __besom_is_static(const void *pointer);
int __besom_names(unsigned groups);
int __besom_is_result_used(void);
unsigned __besom_family(const void *block);

/* A tentative definition, so that all model files share it. */
int errno;

#define EITHER() __besom_between(0, 1)
/* A branch that proofs must cover, and on which no finding may rest. */
/* Linux refuses to start a program with a longer string. */
#define LONGEST_ARGUMENT 131071

/* The library's state that a model does not follow, if the program names a way to it. */
enum { NAMES_ENVIRONMENT = 1, NAMES_PUTENV = 2, NAMES_ERROR_STATE = 4, NAMES_TIME_ZONE = 8, NAMES_BORROWING = 16 };
#define UNFOLLOWED_IF(groups, what) (__besom_names(groups) ? __besom_concede(what) : (void)0)

#define RARELY() (EITHER() && (__besom_unlikely(), 1))
#define IS_KNOWN(value) __besom_is_known((uintptr_t)(value))
/* With the usual constant size, this is a plain bound on the count. */
#define PRODUCT_WRAPS(count, size) ((size) && (count) > SIZE_MAX / (size))
#define READ_STRING(text) ((void)strlen(text))

/* For a call whose result is usually tested, so that the fork costs nothing. */
#define MAY_FAIL(result) \
    if (EITHER()) \
        return errno = __besom_between(1, LAST_ERROR), (result)

/* For a call whose result is usually ignored. */
#define MAY_SET_ERRNO() (errno = __besom_estimate(0, INT_MAX))

/* An unknown number of 64 bits, where `long` may have 32. */
#if __SIZEOF_LONG__ == 8
#define WIDE_ESTIMATE() __besom_estimate(LONG_MIN, LONG_MAX)
#else
#define WIDE_ESTIMATE() \
    ((unsigned long long)__besom_estimate(LONG_MIN, LONG_MAX) << 32 | \
     (unsigned long)__besom_estimate(LONG_MIN, LONG_MAX))
#endif

/* The sizes of the system's records are those of x86-64 Linux, and are used only there. */
#if defined __linux__ && defined __x86_64__ && defined __LP64__
#define READ_RECORD(record, size) __besom_read(record, size)
#define WRITE_RECORD(record, size) __besom_write(record, size)
#define WRITE_OPAQUE(record, size) __besom_write(record, size)
#else
#define READ_RECORD(record, size) __besom_use(record)
#define WRITE_RECORD(record, size) (__besom_use(record), __besom_clobber(record))
#define WRITE_OPAQUE(record, size) __besom_use(record)
#endif

/* The variadic arguments, as __besom_format and __besom_scan take them. */
#define ARGUMENTS_AFTER(last) ({ va_list own; __builtin_va_start(own, last); *(void **)&own; })
/* This uses the list up. Where `va_list` is an array, that is the caller's list. */
#define ARGUMENTS_IN(list) \
    ({ va_list own, spent; __builtin_va_copy(own, list); __builtin_va_copy(list, spent); *(void **)&own; })

/* A function that touches no memory. */
#define RETURNS(name, type, low, high, ...) \
    type name(__VA_ARGS__) { return __besom_between(low, high); }
#define ESTIMATES(name, type, low, high, ...) \
    type name(__VA_ARGS__) { return __besom_estimate(low, high); }
#define DOES_NOTHING(name, ...) \
    void name(__VA_ARGS__) {}

/* A system call that does `effect`, and gives -1 or a number from 0 to `high`. */
#define SYSTEM_CALL(name, high, effect, ...) \
    int name(__VA_ARGS__) { effect; MAY_FAIL(-1); return __besom_between(0, high); }

#define NEW_DESCRIPTOR() ({ int opened = __besom_between(0, INT_MAX); __besom_opened(opened); opened; })

/* A system call that gives -1 or a descriptor. */
#define OPENS(name, effect, ...) \
    int name(__VA_ARGS__) { effect; MAY_FAIL(-1); return NEW_DESCRIPTOR(); }

/* A system call that fills a record if it succeeds. */
#define QUERY(name, effect, size, ...) \
    int name(__VA_ARGS__) { effect; MAY_FAIL(-1); WRITE_RECORD(record, size); return 0; }
