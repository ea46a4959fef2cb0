/* What the families of printf and scanf share. It follows prelude.h. */

enum dialect { STANDARD, KERNEL, WIDE };
enum hazard { MAY_PRINT_ZERO = 1, MAY_FAIL_TO_CONVERT = 2 };

/* A buffer and its size may follow. The largest size stands for none. */
size_t __besom_print(const char *format, void *arguments, enum dialect dialect, ...);
enum hazard __besom_hazards(const char *format, enum dialect dialect);
/* The text is null for a stream. */
int __besom_scan_count(const char *format, enum dialect dialect, const void *text);
void __besom_scan_some(const char *format, void *arguments, enum dialect dialect, const void *text, size_t longest,
                       int count);

#ifdef __KERNEL__
#define NATIVE KERNEL
#else
#define NATIVE STANDARD
#endif

#define OWN ARGUMENTS_AFTER(format)
#define GIVEN ARGUMENTS_IN(list)

/* Fills a block that was measured for the output. */
#define WRITE_OUTPUT(text, length, dialect) \
    (__besom_write_string(text, length), \
     __besom_hazards(format, dialect) & MAY_PRINT_ZERO ? __besom_forget(text, length) : (void)0)

/* A word from a stream can be longer than any buffer. */
#define LONGEST_WORD (INT_MAX / 8)

static inline int scan(const void *format, void *arguments, enum dialect dialect, const void *text, size_t longest)
{
    int count = __besom_scan_count(format, dialect, text);
    __besom_scan_some(format, arguments, dialect, text, longest, count);
    MAY_SET_ERRNO();
    return count;
}
