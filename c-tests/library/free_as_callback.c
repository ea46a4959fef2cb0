// A function of the library that is handed over may be called, like one of the program's.
// verdict: unknown
#include <pthread.h>
#include <stdlib.h>

int main(void)
{
    pthread_key_t key;
    return pthread_key_create(&key, free);
}
