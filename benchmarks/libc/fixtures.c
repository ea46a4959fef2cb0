#include "native.h"

int a_file(const char *bytes, size_t size)
{
    int file = open("input", O_RDWR | O_CREAT, 0600);
    GIVEN(pwrite(file, bytes, size, 0) == size);
    return file;
}

int a_pipe(const char *bytes, size_t size)
{
    int ends[2];
    GIVEN(!pipe2(ends, O_NONBLOCK) && write(ends[1], bytes, size) == size);
    close(ends[1]);
    return ends[0];
}

static int a_pair(int type, const char *bytes, size_t size)
{
    int ends[2];
    GIVEN(!socketpair(AF_UNIX, type | SOCK_NONBLOCK, 0, ends) && write(ends[1], bytes, size) == size);
    return ends[0];
}

int a_socket(const char *bytes, size_t size)
{
    return a_pair(SOCK_STREAM, bytes, size);
}

int a_datagram(const char *bytes, size_t size)
{
    return a_pair(SOCK_DGRAM, bytes, size);
}

int a_listener(const char *bytes, size_t size)
{
    struct sockaddr_un address = {AF_UNIX, "listener"}, own = {AF_UNIX, "client"};
    int listener = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0), client = socket(AF_UNIX, SOCK_STREAM, 0);
    GIVEN(!bind(listener, (void *)&address, sizeof address) && !listen(listener, 4));
    GIVEN(!bind(client, (void *)&own, sizeof own) && !connect(client, (void *)&address, sizeof address));
    GIVEN(write(client, bytes, size) == size);
    return listener;
}

void make_files(void)
{
    GIVEN(!mkdir("folder", 0700) && !mkdir("empty", 0700) && !symlink("file", "link"));
    GIVEN(!close(creat("folder/entry", 0600)) && write(creat("file", 0600), "text\n", 5) == 5);
}

void make_child(int status)
{
    if (!fork())
        _exit(status);
}

void forbid_descriptors(void)
{
    GIVEN(!setrlimit(RLIMIT_NOFILE, &(struct rlimit){0}));
}

int a_watcher(void)
{
    int watcher = inotify_init();
    inotify_add_watch(watcher, ".", IN_MODIFY);
    return watcher;
}
