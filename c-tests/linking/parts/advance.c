extern int other_name;

void advance(void)
{
    other_name = 1;
}
