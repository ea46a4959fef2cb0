// The words of a library's record are no strings, wherever they are copied.

struct settings {
    long count;
    int *table;
    char rest[512];
};
extern struct settings settings;

int main(void)
{
    struct settings copy = settings;
    return copy.table[3];
}
