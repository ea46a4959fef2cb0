int main(void)
{
    char marks[10] = { 0 };
    int at;
    marks[at] = 1; // error: uninitialized-pointer
    return marks[0];
}
