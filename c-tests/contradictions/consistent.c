// Tests that say nothing against the function's demands.
struct box {
    struct box *next;
    int size;
};

void refresh(struct box *box);
static const int weights[4] = {1, 2, 3, 4};

int after_a_call(struct box *box)
{
    int size = box->next->size;
    refresh(box);
    return box->next ? size : 0;
}

int of_another_value(struct box *box, int is_second)
{
    int size = box->size;
    if (is_second)
        box = box->next;
    return box ? size : 0;
}

int other_end(int index) { return index < 0 ? 0 : weights[index]; }
int other_purpose(unsigned index) { return index > 100000 ? 0 : weights[index]; }
