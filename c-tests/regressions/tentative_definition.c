/* The other file's initializer counts, though it cannot be lowered. Taking the variable to be 0 would be a false proof. */
// options: parts/inexact.c
// verdict: unknown
struct limits { long double scale; int index; } limits;

int main(void)
{
    int table[4] = { 0 };
    return table[limits.index];
}
