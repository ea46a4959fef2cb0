/* Sizes count characters, and each takes four bytes. */
#include <stdio.h>
#include <wchar.h>
#include "../case.h"

int main(void)
{
    wchar_t source[8], line[8 - (BUG == 1)], number[12];
    wmemset(source, L'a', 4);
    source[4] = 0;
    wcscpy(line, source);
    wcscat(line, L"xyz"); // BUG 1: out-of-bounds
    wchar_t *copy = wcsdup(line); // BUG 2: memory-leak
    if (!copy)
        return 1;
    swprintf(number, BUG == 3 ? sizeof number : 12, L"%d", rand()); // BUG 3: out-of-bounds
    if (BUG != 2)
        free(copy);
    wprintf(L"%ls %ls\n", number, BUG == 4 ? copy : line); // BUG 4: use-after-free
    if (mbstowcs(source, "abc", 8 + (BUG == 5)) == (size_t)-1) // BUG 5: out-of-bounds
        return 1;
    return fgetws(line, 8 + (BUG == 6), stdin) ? wcslen(line) : wcslen(source); // BUG 6: out-of-bounds
}
