static const char *const labels[3] = {"low", "middle", "high"};

const char *level_label(int level)
{
    if (level < 0 || level > 3)
        return "other";
    return labels[level]; // warning: out-of-bounds
}
