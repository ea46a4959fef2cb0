/* GLib's slices, OpenSSL's blocks and those of its secure heap each have their own way to be released. */
#include "../case.h"

#define PLACE __FILE__, __LINE__

void *g_slice_alloc(size_t size);
void g_slice_free1(size_t size, void *block);
void g_free(void *block);
void *CRYPTO_malloc(size_t size, const char *file, int line);
void *CRYPTO_secure_malloc(size_t size, const char *file, int line);
void CRYPTO_free(void *block, const char *file, int line);
void CRYPTO_secure_free(void *block, const char *file, int line);

int main(void)
{
    g_free(malloc(8));
    void *slice = g_slice_alloc(8);
    BUG == 1 ? g_free(slice) : g_slice_free1(8, slice); // BUG 1: invalid-free
    void *plain = CRYPTO_malloc(8, PLACE);
    BUG == 2 ? free(plain) : CRYPTO_secure_free(plain, PLACE); // BUG 2: invalid-free
    void *secure = CRYPTO_secure_malloc(8, PLACE);
    BUG == 3 ? CRYPTO_free(secure, PLACE) : CRYPTO_secure_free(secure, PLACE); // BUG 3: invalid-free
    return 0;
}
