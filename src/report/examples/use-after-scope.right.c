int main(void)
{
    int *chosen;
    int value = 0;
    {
        chosen = &value;
    }
    return *chosen;
}
