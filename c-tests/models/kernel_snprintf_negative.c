/* Linux's snprintf returns what it would have written, and never -1. */
// flags: -D__KERNEL__
int snprintf(char *, unsigned long, const char *, ...);

int label(const char *name)
{
    char text[8];
    int length = snprintf(text, sizeof text, "%s", name);
    if (length >= 8)
        return -1;
    return text[length];
}
