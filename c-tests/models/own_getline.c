/* K&R's getline, defined in a file that is not analyzed. */
// status: complete *
int getline(char *line, int limit);
int main(void)
{
    char line[100];
    return getline(line, 100);
}
