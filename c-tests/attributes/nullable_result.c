struct user { int id; };
struct user *_Nullable user_find(const char *_Nonnull name);
int root_id(void)
{
    return user_find("root")->id; // warning: null-dereference
}
