/* Nothing says that the program's name is this long. */
int main(int argc, char **argv)
{
    return argv[0][100000]; // error: out-of-bounds
}
