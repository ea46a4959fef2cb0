// options: parts/advance.c
/* The other file writes `position` under its second name. */
int position;
extern int other_name __attribute__((alias("position")));
void advance(void);

int main(void)
{
    char bytes[1] = {0};
    advance();
    return bytes[position]; // error: out-of-bounds
}
