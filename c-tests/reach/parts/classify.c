int classify(const unsigned *items)
{
    int count = 0;
    while (items[count])
        count++;
    return count;
}
