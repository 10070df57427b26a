/* Linked into a second copy of the program with the linker's --wrap, to make one thing go wrong at
 * a chosen moment. It works under the sanitizers, which a preloaded allocator would not.
 *
 *   DLPC_FAULT     memory, full, interrupt or kill
 *   DLPC_FAULT_AT  which allocation, or which write, flush to disk or rename, from 1
 *
 * Standard error gets "fault injected" when it happens, and "fault points: N" at exit. */
#include <errno.h>
#include <fcntl.h>
#include <jansson.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define WRAP(type, name, parameters)                      \
    type real_##name parameters __asm__("__real_" #name); \
    type faulty_##name parameters __asm__("__wrap_" #name)

WRAP(void *, malloc, (size_t bytes));
WRAP(void *, calloc, (size_t count, size_t bytes));
WRAP(void *, realloc, (void *old, size_t bytes));
WRAP(void *, aligned_alloc, (size_t alignment, size_t bytes));
WRAP(char *, strdup, (const char *text));
WRAP(char *, strndup, (const char *text, size_t bytes));
WRAP(size_t, fwrite, (const void *data, size_t size, size_t count, FILE *stream));
WRAP(ssize_t, copy_file_range,
     (int from, off_t *from_at, int to, off_t *to_at, size_t bytes, unsigned flags));
WRAP(int, fsync, (int file));
WRAP(int, rename, (const char *from, const char *to));

static const char *fault = "";
static long fault_at;
static atomic_long points;

static void print_points(void)
{
    fprintf(stderr, "fault points: %ld\n", atomic_load(&points));
}

__attribute__((constructor)) static void choose_fault(void)
{
    const char *name = getenv("DLPC_FAULT");
    const char *at = getenv("DLPC_FAULT_AT");
    fault = name ? name : "";
    fault_at = at ? strtol(at, NULL, 10) : 0;
    json_set_alloc_funcs(faulty_malloc, free);
    atexit(print_points);
}

static bool is_due(int cause)
{
    if (atomic_fetch_add(&points, 1) + 1 != fault_at)
        return false;
    fprintf(stderr, "fault injected at %ld\n", fault_at);
    errno = cause;
    return true;
}

static bool memory_fails(void)
{
    return strcmp(fault, "memory") == 0 && is_due(ENOMEM);
}

static bool disk_fails(void)
{
    if (strcmp(fault, "memory") == 0 || !is_due(ENOSPC))
        return false;
    if (strcmp(fault, "full") == 0)
        return true;
    raise(strcmp(fault, "kill") == 0 ? SIGKILL : SIGINT);
    return false;
}

void *faulty_malloc(size_t bytes)
{
    return memory_fails() ? NULL : real_malloc(bytes);
}

void *faulty_calloc(size_t count, size_t bytes)
{
    return memory_fails() ? NULL : real_calloc(count, bytes);
}

void *faulty_realloc(void *old, size_t bytes)
{
    return memory_fails() ? NULL : real_realloc(old, bytes);
}

void *faulty_aligned_alloc(size_t alignment, size_t bytes)
{
    return memory_fails() ? NULL : real_aligned_alloc(alignment, bytes);
}

char *faulty_strdup(const char *text)
{
    return memory_fails() ? NULL : real_strdup(text);
}

char *faulty_strndup(const char *text, size_t bytes)
{
    return memory_fails() ? NULL : real_strndup(text, bytes);
}

/* The file is led to /dev/full, so that the C library meets the error as it would in life: when it
 * next empties its buffer. */
static void fill_disk(int file)
{
    const int full = open("/dev/full", O_RDWR | O_CLOEXEC);
    if (full < 0 || dup2(full, file) < 0)
        abort();
    close(full);
}

size_t faulty_fwrite(const void *data, size_t size, size_t count, FILE *stream)
{
    if (stream != stdout && stream != stderr && disk_fails())
        fill_disk(fileno(stream));
    return real_fwrite(data, size, count, stream);
}

ssize_t faulty_copy_file_range(int from, off_t *from_at, int to, off_t *to_at, size_t bytes,
                               unsigned flags)
{
    if (disk_fails())
        fill_disk(to);
    return real_copy_file_range(from, from_at, to, to_at, bytes, flags);
}

int faulty_fsync(int file)
{
    return disk_fails() ? -1 : real_fsync(file);
}

int faulty_rename(const char *from, const char *to)
{
    return disk_fails() ? -1 : real_rename(from, to);
}
