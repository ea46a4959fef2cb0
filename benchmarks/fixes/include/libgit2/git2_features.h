/* Hand-written settings for x86-64 Linux. */
#define GIT_THREADS 1
#define GIT_THREADS_PTHREADS 1
#define GIT_ARCH_64 1
#define GIT_NSEC 1
#define GIT_NSEC_MTIM 1
#define GIT_USE_NSEC 1
#define GIT_USE_STAT_MTIM 1
#define GIT_FUTIMENS 1
#define GIT_USE_FUTIMENS 1
#define GIT_QSORT_GNU 1
#define GIT_IO_POLL 1
#define GIT_IO_SELECT 1
#define GIT_COMPRESSION_ZLIB 1
#define GIT_HTTPPARSER_BUILTIN 1
#define GIT_REGEX_PCRE2 1
#define PCRE2_CODE_UNIT_WIDTH 8
#define GIT_SSH 1
#define GIT_SSH_LIBSSH2 1
#ifndef GIT_SHA1_OPENSSL_FIPS
#define GIT_SHA1_OPENSSL 1
#define GIT_SHA256_OPENSSL 1
#endif
