#include <stdatomic.h>
#include "show.h"

int main(void)
{
    int plain = 12, expected = 0, other = 9, cells[4], *pointer = cells;
    SHOW(__sync_fetch_and_add(&plain, 3)), SHOW(__sync_sub_and_fetch(&plain, 1));
    SHOW(__sync_fetch_and_and(&plain, 7)), SHOW(__sync_and_and_fetch(&plain, 3)), SHOW(__sync_nand_and_fetch(&plain, 6));
    SHOW(__sync_val_compare_and_swap(&plain, 1, 2)), SHOW(__sync_bool_compare_and_swap(&plain, -3, 4));
    SHOW(__sync_lock_test_and_set(&plain, 1));
    __sync_lock_release(&plain);
    __sync_synchronize();
    SHOW(plain);
    SHOW(__sync_val_compare_and_swap(&pointer, cells, cells + 1) - cells);

    __atomic_store_n(&plain, 5, __ATOMIC_RELEASE);
    SHOW(__atomic_load_n(&plain, __ATOMIC_ACQUIRE)), SHOW(__atomic_exchange_n(&plain, 6, __ATOMIC_SEQ_CST));
    for (int i = 0; i < 2; i++)
        SHOW(__atomic_compare_exchange_n(&plain, &expected, 7, 0, __ATOMIC_SEQ_CST, __ATOMIC_RELAXED)), SHOW(expected);
    __atomic_exchange(&plain, &other, &expected, __ATOMIC_SEQ_CST);
    SHOW(plain * 10 + expected);
    __atomic_store(&plain, &expected, __ATOMIC_SEQ_CST);
    __atomic_load(&plain, &other, __ATOMIC_SEQ_CST);
    SHOW(__atomic_compare_exchange(&plain, &other, &expected, 0, __ATOMIC_SEQ_CST, __ATOMIC_RELAXED));
    SHOW(__atomic_fetch_or(&plain, 8, __ATOMIC_RELAXED)), SHOW(__atomic_xor_fetch(&plain, 1, __ATOMIC_RELAXED));
    SHOW(__atomic_add_fetch(&pointer, sizeof(int), __ATOMIC_RELAXED) - cells);
    char flag = 0;
    SHOW(__atomic_test_and_set(&flag, __ATOMIC_SEQ_CST)), SHOW(__atomic_test_and_set(&flag, __ATOMIC_SEQ_CST));
    __atomic_clear(&flag, __ATOMIC_SEQ_CST);
    SHOW(flag);

    atomic_short counter = 1;
    _Atomic(int *) cursor;
    atomic_flag busy = ATOMIC_FLAG_INIT;
    atomic_init(&cursor, cells);
    counter += 2, counter++, cursor++;
    SHOW(atomic_fetch_sub(&counter, 5)), SHOW(atomic_load(&counter)), SHOW(cursor - cells);
    SHOW(atomic_compare_exchange_strong(&cursor, &pointer, NULL)), SHOW(pointer - cells);
    SHOW(atomic_flag_test_and_set(&busy)), SHOW(atomic_flag_test_and_set(&busy));
    atomic_thread_fence(memory_order_seq_cst);
}
