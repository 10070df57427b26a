#include "base/output.h"

#include "base/error.h"
#include "base/paths.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    /* The usual 4 KiB costs a system call for each sector of an image. */
    STREAM_BUFFER_BYTES = 1 << 17,
};

/* A signal handler walks the temporaries without the lock. Once it has begun, none is freed. */
static pthread_mutex_t list_lock = PTHREAD_MUTEX_INITIALIZER;
static _Atomic(dlpc_output *) newest_temporary;
static atomic_bool ending;
static atomic_uint steps_under_way;

bool dlpc_output_begin_step(sigset_t *before)
{
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, before);
    steps_under_way++;
    errno = EINTR;
    return !ending;
}

void dlpc_output_end_step(const sigset_t *before)
{
    steps_under_way--;
    pthread_sigmask(SIG_SETMASK, before, NULL);
}

bool dlpc_output_list_temporary(dlpc_output *self, const char *name)
{
    self->temporary = strdup(name);
    if (!self->temporary)
        return false;
    pthread_mutex_lock(&list_lock);
    dlpc_output *older = atomic_load(&newest_temporary);
    self->older_temporary = older;
    if (older)
        older->newer_temporary = self;
    self->newer_temporary = NULL;
    newest_temporary = self;
    pthread_mutex_unlock(&list_lock);
    return true;
}

void dlpc_output_unlist_temporary(dlpc_output *self)
{
    if (!self->temporary)
        return;
    pthread_mutex_lock(&list_lock);
    dlpc_output *older = self->older_temporary;
    if (older)
        older->newer_temporary = self->newer_temporary;
    *(self->newer_temporary ? &self->newer_temporary->older_temporary : &newest_temporary) = older;
    pthread_mutex_unlock(&list_lock);
    if (ending)
        return;
    free(self->temporary);
    self->temporary = NULL;
}

static void remove_temporary(const dlpc_output *self)
{
    if (self->temporary)
        (self->target || self->to_stream ? unlink : rmdir)(self->temporary);
}

void dlpc_output_remove_temporaries(void)
{
    ending = true;
    while (steps_under_way)
        poll(NULL, 0, 1); /* a sleep that is safe in a signal handler */
    for (const dlpc_output *at = newest_temporary; at; at = at->older_temporary)
        remove_temporary(at);
}

dlpc_status dlpc_cannot_write(const char *path, int cause, dlpc_error *error)
{
    const char *fix = "choose another place with -o";
    if (cause == ENOSPC || cause == EDQUOT)
        fix = "free some space";
    else if (cause == EFBIG)
        fix = "raise the file-size limit (ulimit -f)";
    else if (cause == ENOMEM)
        fix = "free some memory";
    else if (cause == ENOENT)
        fix = "create its folder first";
    return dlpc_fail(error, DLPC_CANNOT_WRITE, "%s: cannot write it: %s; %s", path,
                     strerror(cause ? cause : EIO), fix);
}

/* Returns a descriptor, or -1 and sets errno. `folder` is empty or ends in a slash. */
static int create_temporary(dlpc_output *self, const char *folder)
{
    static atomic_uint serial;
    for (;;) {
        char name[PATH_MAX + 64];
        snprintf(name, sizeof name, "%s.dlpc-%ld-%u.tmp", folder, (long)getpid(),
                 atomic_fetch_add(&serial, 1));
        if (!dlpc_output_list_temporary(self, name))
            return -1;
        sigset_t signals;
        const int file = dlpc_output_begin_step(&signals)
                             ? open(name, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666)
                             : -1;
        const int cause = errno;
        dlpc_output_end_step(&signals);
        if (file >= 0)
            return file;
        dlpc_output_unlist_temporary(self);
        errno = cause;
        if (cause != EEXIST)
            return -1;
    }
}

static void unname(dlpc_output *self)
{
    remove_temporary(self);
    dlpc_output_unlist_temporary(self);
}

/* Returns 0 or an errno value. */
static int find_target(dlpc_output *self, const char *path, struct stat *old)
{
    char target[PATH_MAX];
    const bool exists = stat(path, old) == 0;
    if (!exists && (errno != ENOENT || !path[0]))
        return errno;
    if (exists && S_ISDIR(old->st_mode))
        return EISDIR;
    self->inherited = dlpc_inherited_descriptor(path);
    if (exists && self->inherited < 0 && access(path, W_OK) != 0)
        return errno;
    self->to_stream = dlpc_output_is_stream(path);
    if (!self->to_stream && !dlpc_follow_links(path, target))
        return errno;
    self->path = strdup(path);
    self->target = self->to_stream ? NULL : strdup(target);
    self->buffer = malloc(STREAM_BUFFER_BYTES);
    return self->path && self->buffer && (self->to_stream || self->target) ? 0 : ENOMEM;
}

static dlpc_status start(dlpc_output *self, const char *path, dlpc_error *error)
{
    struct stat old = {0};
    const int cause = find_target(self, path, &old);
    if (cause)
        return dlpc_cannot_write(path, cause, error);
    char folder[PATH_MAX];
    const char *spool = getenv("TMPDIR");
    if (self->target)
        snprintf(folder, sizeof folder, "%.*s", (int)(dlpc_last_name(self->target) - self->target),
                 self->target);
    else
        snprintf(folder, sizeof folder, "%s/", spool && *spool ? spool : "/tmp");
    const int file = create_temporary(self, folder);
    if (file < 0 && self->to_stream)
        return dlpc_fail(error, DLPC_CANNOT_WRITE,
                         "%s: cannot write a temporary file there: %s; set TMPDIR", folder,
                         strerror(errno));
    if (file < 0)
        return dlpc_cannot_write(path, errno, error);
    if (self->to_stream)
        unname(self);
    else if (old.st_mode)
        fchmod(file, old.st_mode & 0777);
    self->stream = fdopen(file, "w+b");
    if (!self->stream) {
        close(file);
        return dlpc_out_of_memory(error);
    }
    /* If this fails, the stream keeps its own buffer. */
    (void)setvbuf(self->stream, self->buffer, _IOFBF, STREAM_BUFFER_BYTES);
    return DLPC_OK;
}

bool dlpc_output_is_stream(const char *path)
{
    struct stat facts;
    return dlpc_inherited_descriptor(path) >= 0 ||
           (stat(path, &facts) == 0 && !S_ISREG(facts.st_mode) && !S_ISDIR(facts.st_mode));
}

dlpc_status dlpc_output_open(dlpc_output **output, const char *path, dlpc_error *error)
{
    *output = calloc(1, sizeof **output);
    const dlpc_status status = *output ? start(*output, path, error) : dlpc_out_of_memory(error);
    if (status != DLPC_OK)
        dlpc_output_discard(output);
    return status;
}

dlpc_status dlpc_output_open_scratch(dlpc_output **output, const char *path, dlpc_error *error)
{
    DLPC_TRY(dlpc_output_open(output, path, error));
    unname(*output);
    return DLPC_OK;
}

FILE *dlpc_output_stream(dlpc_output *output)
{
    return output->stream;
}

dlpc_status dlpc_output_write(dlpc_output *output, const uint8_t *data, size_t bytes,
                              dlpc_error *error)
{
    if (bytes && fwrite(data, 1, bytes, output->stream) != bytes)
        return dlpc_cannot_write(output->path, errno, error);
    return DLPC_OK;
}

dlpc_status dlpc_output_flush(dlpc_output *output, dlpc_error *error)
{
    if (fflush(output->stream) != 0 || ferror(output->stream))
        return dlpc_cannot_write(output->path, errno, error);
    return DLPC_OK;
}

/* A stream's bytes have no name to be found by, so they stay open. */
dlpc_status dlpc_output_finish(dlpc_output *self, bool durable, dlpc_error *error)
{
    if (self->stream)
        DLPC_TRY(dlpc_output_flush(self, error));
    if (!self->stream || self->to_stream)
        return DLPC_OK;
    if (durable && fsync(fileno(self->stream)) != 0 && errno != EINVAL)
        return dlpc_cannot_write(self->path, errno, error);
    const int cause = fclose(self->stream) == 0 ? 0 : errno;
    free(self->buffer);
    self->stream = NULL;
    self->buffer = NULL;
    return cause ? dlpc_cannot_write(self->path, cause, error) : DLPC_OK;
}

void dlpc_output_discard(dlpc_output **output)
{
    dlpc_output *self = *output;
    *output = NULL;
    if (!self)
        return;
    if (self->stream)
        fclose(self->stream);
    unname(self);
    free(self->buffer);
    free(self->path);
    free(self->target);
    if (!ending)
        free(self);
}
