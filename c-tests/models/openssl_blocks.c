/* OpenSSL's allocators may fail, and the clearing forms write the size that they are given. */
#include "../case.h"

#define PLACE __FILE__, __LINE__

void *CRYPTO_zalloc(size_t size, const char *file, int line);
void *CRYPTO_realloc(void *block, size_t size, const char *file, int line);
void *CRYPTO_clear_realloc(void *block, size_t old_size, size_t size, const char *file, int line);
char *CRYPTO_strndup(const char *text, size_t limit, const char *file, int line);
void CRYPTO_clear_free(void *block, size_t size, const char *file, int line);
void OPENSSL_cleanse(void *to, size_t size);

int main(void)
{
    char *key = CRYPTO_zalloc(16, PLACE); // BUG 2: memory-leak
    if (!key && BUG != 1)
        return 1;
    key[15] = 1; // BUG 1: unchecked-allocation
    char *longer = CRYPTO_clear_realloc(key, 16, 32, PLACE);
    if (!longer) {
        if (BUG != 2)
            CRYPTO_clear_free(key, 16, PLACE);
        return 1;
    }
    if (BUG == 3)
        OPENSSL_cleanse(key, 16); // BUG 3: use-after-free
    /* A smaller size never fails. */
    key = CRYPTO_clear_realloc(longer, 32, 8, PLACE);
    key[7] = 0;
    CRYPTO_clear_free(key, BUG == 4 ? 33 : 8, PLACE); // BUG 4: out-of-bounds

    char *name = CRYPTO_strndup("secret", 3, PLACE);
    int result = name ? name[3 + (BUG == 5)] : 0; // BUG 5: out-of-bounds
    CRYPTO_realloc(name, 0, PLACE);
    return result;
}
