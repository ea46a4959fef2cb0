/* These share only their names with library functions, so they are code without a body. */
// flags: -fno-builtin
int getline(char *line, int limit);
void error(const char *message);
int rand(int *state);
int read();

int main(void)
{
    char line[100];
    int state = 1;
    if (getline(line, 100) < 0 || read(line) < 0)
        error("no line");
    return rand(&state);
}
