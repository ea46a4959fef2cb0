/* A byte-order mark, CRLF, Latin-1, a tab and an escape sequence: the carets stay under the call. */
// snapshot: messages
#include <stdlib.h>

void twice(char *p)
{
	/* déjà */ free(p);
	/* [2J æ—¥æœ¬ */ free(p); // error: double-free
}
