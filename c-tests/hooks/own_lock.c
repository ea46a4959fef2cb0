// Outside Linux, a function with the name of one of its locks is the program's own.
struct mutex {
    int held;
};

void mutex_lock(struct mutex *mutex) { mutex->held = 1; }

int pick(void)
{
    struct mutex mutex = {0};
    int only[1] = {0};
    mutex_lock(&mutex);
    return only[mutex.held]; // error: out-of-bounds
}
