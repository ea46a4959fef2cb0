/* The world of a case. All of it lies in the case's own folder and process. */

/* Each gives a descriptor from which these bytes can be read. The file is called "input". */
int a_file(const char *bytes, size_t size);
int a_pipe(const char *bytes, size_t size);
int a_socket(const char *bytes, size_t size);
int a_datagram(const char *bytes, size_t size);
/* A socket called "listener", with a connection waiting. */
int a_listener(const char *bytes, size_t size);

/* An inotify descriptor whose watch 1 is the folder. */
int a_watcher(void);

/* Makes "file", "folder", "folder/entry", "empty", and "link" to the file. */
void make_files(void);
void make_child(int status);
/* Keeps a function from reaching the system's log or a name service. */
void forbid_descriptors(void);
