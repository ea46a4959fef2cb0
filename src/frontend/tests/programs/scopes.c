#include "show.h"

static void finish(int *value) { seen(*value); }
#define GUARD(function) __attribute__((__cleanup__(function)))

static int leave(int how)
{
    GUARD(finish) int outer = 10;
    for (int round = 0; round < 2; round++) {
        int GUARD(finish) first = 20 + round, second GUARD(finish) = 30;
        if (how == 0) continue;
        if (how == 1) break;
        if (how == 2) goto out;
        if (how == 3) return outer++;
    }
    outer++;
out:
    return ({ GUARD(finish) int inner = 40; inner + outer; });
}

static int revisit(void)
{
    int *kept = NULL, *literal;
again:
    if (kept) return *kept + *literal;
    int late = 5;
    kept = &late, literal = &(int){ 6 };
    goto again;
}

static int address_of_parameter(char narrow) { char *pointer = &narrow; *pointer += 1; return narrow; }

int main(void)
{
    for (int how = 0; how < 5; how++)
        SHOW(leave(how));
    SHOW(revisit() + address_of_parameter(1));

    for (int round = 0; round < 2; round++) {
        switch (round) {
            int skipped[2], plain;
        case 0:
            skipped[1] = plain = 1;
            int between = 2, *pointer = &between;
        case 1:
            pointer = &between, *pointer = skipped[1] = plain = round;
            SHOW(between + skipped[1] + plain);
        }
        goto past;
        {
            int jumped[3];
        past:
            jumped[2] = round;
            SHOW(jumped[2]);
        }
        int *literal = round ? (int[]){ 1, 2 } : &(int){ 3 };
        SHOW(*literal);
        if ((literal = &(int){ round + 4 })) SHOW(*literal);
    }

    int shadowed = 1;
    { int shadowed = 2; { extern int global; SHOW(shadowed + global); } }
    SHOW(shadowed);
}

int global = 7;
