struct style {
    int margin, border;
};
struct box {
    struct style *style;
    int is_nested;
};

int box_inset(const struct box *box)
{
    int inset = 0;
    if (box->is_nested)
        inset += box->style->margin; // warning: null-dereference
    if (box->style)
        inset += box->style->border;
    return inset;
}
