int main(void)
{
    char first[8] = "", second[8] = "";
    char *end = first + 8;
    return (int)(end - first) + second[0];
}
