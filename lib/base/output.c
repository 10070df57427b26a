#include "base/outputs.h"

#include "base/error.h"
#include "base/paths.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    MAX_NAME_BYTES = 64, /* what a file in a new folder adds to its path */
    /* The usual 4 KiB costs a system call for each sector of an image. */
    STREAM_BUFFER_BYTES = 1 << 17,
};

/* A file, a stream, or a folder that was created for other outputs. */
struct dlpc_output {
    FILE *stream; /* NULL once it is closed */
    char *buffer;
    char *path;      /* as the user gave it */
    char *target;    /* a file's path with links followed; otherwise NULL */
    char *temporary; /* what is removed unless it is committed; NULL if that has no name */
    bool to_stream;
    int inherited; /* the descriptor that a stream is written to, or -1 to open `path` */
    dlpc_output *older, *older_open; /* in its set */
    _Atomic(dlpc_output *) older_temporary;
    dlpc_output *newer_temporary;
};

typedef struct protected_file {
    dev_t device;
    ino_t inode;
    const char *path;
} protected_file;

/* A signal handler walks the temporaries without the lock. Once it has begun, none is freed. */
static pthread_mutex_t lists_lock = PTHREAD_MUTEX_INITIALIZER;
static _Atomic(dlpc_output *) newest_temporary;
static atomic_bool ending;

/* Call this before the file exists, so that no signal can come between the two. */
static bool list_temporary(dlpc_output *self, const char *name)
{
    self->temporary = strdup(name);
    if (!self->temporary)
        return false;
    pthread_mutex_lock(&lists_lock);
    dlpc_output *older = atomic_load(&newest_temporary);
    self->older_temporary = older;
    if (older)
        older->newer_temporary = self;
    self->newer_temporary = NULL;
    newest_temporary = self;
    pthread_mutex_unlock(&lists_lock);
    return true;
}

static void unlist_temporary(dlpc_output *self)
{
    if (!self->temporary)
        return;
    pthread_mutex_lock(&lists_lock);
    dlpc_output *older = self->older_temporary;
    if (older)
        older->newer_temporary = self->newer_temporary;
    *(self->newer_temporary ? &self->newer_temporary->older_temporary : &newest_temporary) = older;
    pthread_mutex_unlock(&lists_lock);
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
    for (const dlpc_output *at = newest_temporary; at; at = at->older_temporary)
        remove_temporary(at);
}

static dlpc_status cannot_write(const char *path, int cause, dlpc_error *error)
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
        if (!list_temporary(self, name))
            return -1;
        const int file = open(name, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (file >= 0)
            return file;
        const int cause = errno;
        unlist_temporary(self);
        errno = cause;
        if (cause != EEXIST)
            return -1;
    }
}

static void unname(dlpc_output *self)
{
    remove_temporary(self);
    unlist_temporary(self);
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
        return cannot_write(path, cause, error);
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
        return cannot_write(path, errno, error);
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
        return cannot_write(output->path, errno, error);
    return DLPC_OK;
}

dlpc_status dlpc_output_flush(dlpc_output *output, dlpc_error *error)
{
    if (fflush(output->stream) != 0 || ferror(output->stream))
        return cannot_write(output->path, errno, error);
    return DLPC_OK;
}

/* A stream's bytes have no name to be found by, so they stay open. */
static dlpc_status finish(dlpc_output *self, bool durable, dlpc_error *error)
{
    if (self->stream)
        DLPC_TRY(dlpc_output_flush(self, error));
    if (!self->stream || self->to_stream)
        return DLPC_OK;
    if (durable && fsync(fileno(self->stream)) != 0 && errno != EINVAL)
        return cannot_write(self->path, errno, error);
    const int cause = fclose(self->stream) == 0 ? 0 : errno;
    free(self->buffer);
    self->stream = NULL;
    self->buffer = NULL;
    return cause ? cannot_write(self->path, cause, error) : DLPC_OK;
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

static dlpc_status refuse_input(const char *output, const char *input, dlpc_error *error)
{
    return dlpc_fail(error, DLPC_BAD_USAGE,
                     "%s: the output would replace the input %s; give the output another name",
                     output, input);
}

dlpc_status dlpc_output_check_distinct(const char *output_path, const char *input_path,
                                       dlpc_error *error)
{
    if (input_path && dlpc_is_same_file(output_path, input_path))
        return refuse_input(output_path, input_path, error);
    return DLPC_OK;
}

void dlpc_outputs_protect(dlpc_outputs *outputs, const char *path)
{
    struct stat facts;
    if (path && stat(path, &facts) == 0)
        dlpc_buffer_append(&outputs->inputs,
                           (const uint8_t *)&(protected_file){facts.st_dev, facts.st_ino, path},
                           sizeof(protected_file));
}

static dlpc_status check_not_input(const dlpc_outputs *outputs, const char *path, dlpc_error *error)
{
    struct stat facts;
    if (outputs->inputs.failed)
        return dlpc_out_of_memory(error);
    const protected_file *inputs = (const void *)outputs->inputs.data;
    const size_t count = stat(path, &facts) == 0 ? outputs->inputs.bytes / sizeof *inputs : 0;
    for (size_t i = 0; i < count; i++)
        if (inputs[i].inode == facts.st_ino && inputs[i].device == facts.st_dev)
            return refuse_input(path, inputs[i].path, error);
    return DLPC_OK;
}

static dlpc_status check_not_taken(const dlpc_outputs *outputs, const char *path, dlpc_error *error)
{
    pthread_mutex_lock(&lists_lock);
    const dlpc_output *other = outputs->newest_open;
    while (other && !(other->target && dlpc_is_same_place(path, other->target)))
        other = other->older_open;
    pthread_mutex_unlock(&lists_lock);
    if (other)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "%s: two outputs would be this one file; give each a name of its own",
                         path);
    return DLPC_OK;
}

dlpc_status dlpc_outputs_check_place(dlpc_outputs *outputs, const char *path, dlpc_error *error)
{
    DLPC_TRY(check_not_input(outputs, path, error));
    return check_not_taken(outputs, path, error);
}

dlpc_status dlpc_outputs_add(dlpc_outputs *outputs, dlpc_output **output, const char *path,
                             dlpc_error *error)
{
    DLPC_TRY(dlpc_output_open(output, path, error));
    pthread_mutex_lock(&lists_lock);
    (*output)->older = outputs->newest;
    (*output)->older_open = outputs->newest_open;
    outputs->newest = outputs->newest_open = *output;
    pthread_mutex_unlock(&lists_lock);
    return DLPC_OK;
}

/* Returns 0 or an errno value. */
static int create_folder(dlpc_outputs *outputs, const char *path)
{
    dlpc_output *folder = calloc(1, sizeof *folder);
    if (!folder)
        return ENOMEM;
    folder->older = outputs->newest;
    outputs->newest = folder;
    if (list_temporary(folder, path) && mkdir(path, 0777) == 0)
        return 0;
    const int cause = errno;
    unlist_temporary(folder);
    return cause == EEXIST ? 0 : cause;
}

dlpc_status dlpc_outputs_add_folder(dlpc_outputs *outputs, const char *path, dlpc_error *error)
{
    DLPC_TRY(check_not_taken(outputs, path, error));
    char part[PATH_MAX];
    const size_t length = strlen(path);
    int cause = length + MAX_NAME_BYTES < sizeof part ? 0 : ENAMETOOLONG;
    for (size_t end = 1; !cause && end <= length; end++) {
        snprintf(part, sizeof part, "%.*s", (int)end, path);
        if ((path[end] == '/' || !path[end]) && access(part, F_OK) != 0)
            cause = create_folder(outputs, part);
    }
    struct stat found;
    if (!cause && stat(path, &found) == 0 && !S_ISDIR(found.st_mode))
        cause = ENOTDIR;
    if (!cause && access(path, W_OK | X_OK) != 0)
        cause = errno;
    if (cause)
        return dlpc_fail(error, DLPC_CANNOT_WRITE,
                         "%s: cannot use it as a folder: %s; choose another place", path,
                         strerror(cause));
    /* Pictures written into a source's folder would be read as its frames by the next run. */
    return check_not_input(outputs, path, error);
}

dlpc_status dlpc_outputs_close(dlpc_outputs *outputs, dlpc_output *output, dlpc_error *error)
{
    pthread_mutex_lock(&lists_lock);
    dlpc_output **link = &outputs->newest_open;
    while (*link != output)
        link = &(*link)->older_open;
    *link = output->older_open;
    pthread_mutex_unlock(&lists_lock);
    return finish(output, false, error);
}

void dlpc_outputs_derive(dlpc_outputs *outputs, const char *path, const struct stat *as_read)
{
    const char *target = outputs->newest->target;
    if (as_read->st_mode && target && dlpc_is_same_place(path, target)) {
        outputs->rewritten = outputs->newest;
        outputs->as_read = *as_read;
    }
}

dlpc_status dlpc_outputs_check_unchanged(const dlpc_outputs *outputs, dlpc_error *error)
{
    if (!outputs->rewritten || dlpc_is_unchanged(outputs->rewritten->target, &outputs->as_read))
        return DLPC_OK;
    return dlpc_fail(error, DLPC_CANNOT_WRITE,
                     "%s: it was changed after this run read it, and writing it would lose that "
                     "change; nothing is written, so run this again",
                     outputs->rewritten->path);
}

/* Opening an inherited file again would empty it, even if it was opened for appending. */
static bool send_to_stream(dlpc_output *self)
{
    const int file = self->inherited >= 0 ? fcntl(self->inherited, F_DUPFD_CLOEXEC, 0)
                                          : open(self->path, O_WRONLY | O_CLOEXEC);
    FILE *stream = file < 0 ? NULL : fdopen(file, "wb");
    if (!stream && file >= 0)
        close(file);
    if (!stream)
        return false;
    uint8_t block[16384];
    size_t got = 0;
    bool good = fseek(self->stream, 0, SEEK_SET) == 0;
    while (good && (got = fread(block, 1, sizeof block, self->stream)) > 0)
        good = fwrite(block, 1, got, stream) == got;
    return fclose(stream) == 0 && good && !ferror(self->stream);
}

static const char *backup_of(const dlpc_output *self, char name[PATH_MAX])
{
    snprintf(name, PATH_MAX, "%.*sold", (int)(strlen(self->temporary) - strlen("tmp")),
             self->temporary);
    return name;
}

/* Until the last file has its name, each old one is kept under a second name. It is moved there
 * only where the disk has no hard links, because its own name is then missing for a moment. */
static bool take_name(const dlpc_output *self)
{
    char backup[PATH_MAX];
    if (self->older && link(self->target, backup_of(self, backup)) != 0 && errno != ENOENT &&
        rename(self->target, backup) != 0)
        return false;
    return rename(self->temporary, self->target) == 0;
}

/* Undoes take_name(), however far that came. If this fails too, the backup stays. */
static void give_name_back(const dlpc_output *self, bool taken)
{
    char backup[PATH_MAX];
    if (rename(backup_of(self, backup), self->target) == 0)
        unlink(backup); /* it is still there if both were links to one file */
    else if (errno == ENOENT && taken)
        unlink(self->target);
}

static dlpc_status take_names(const dlpc_outputs *outputs, dlpc_error *error)
{
    const dlpc_output *failed = outputs->newest;
    while (failed && (!failed->target || take_name(failed)))
        failed = failed->older;
    if (failed) {
        const int cause = errno;
        for (const dlpc_output *at = outputs->newest; at != failed->older; at = at->older)
            if (at->target)
                give_name_back(at, at != failed);
        return cannot_write(failed->path, cause, error);
    }
    for (dlpc_output *at = outputs->newest; at; at = at->older) {
        char backup[PATH_MAX];
        if (at->target)
            unlink(backup_of(at, backup));
        unlist_temporary(at);
    }
    return DLPC_OK;
}

/* The locks make the check and the renaming one step for other threads and other processes. On a
 * disk without locks the check still holds, but for that moment. Signals wait until it is over. */
static dlpc_status take_names_alone(const dlpc_outputs *outputs, dlpc_error *error)
{
    static pthread_mutex_t threads_lock = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&threads_lock);
    const int file = outputs->rewritten ? open(outputs->rewritten->target, O_RDWR | O_CLOEXEC) : -1;
    while (file >= 0 && lockf(file, F_LOCK, 0) != 0 && errno == EINTR)
        continue;
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    dlpc_status status = dlpc_outputs_check_unchanged(outputs, error);
    if (status == DLPC_OK)
        status = take_names(outputs, error);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (file >= 0)
        close(file);
    pthread_mutex_unlock(&threads_lock);
    return status;
}

/* What a stream has received cannot be taken back, so streams go after all else that is likely to
 * fail, and before any file is replaced. */
static dlpc_status commit(const dlpc_outputs *outputs, bool durable, dlpc_error *error)
{
    for (dlpc_output *at = outputs->newest; at; at = at->older)
        DLPC_TRY(finish(at, durable, error));
    DLPC_TRY(dlpc_outputs_check_unchanged(outputs, error));
    for (dlpc_output *at = outputs->newest; at; at = at->older)
        if (at->to_stream && !send_to_stream(at))
            return dlpc_fail(error, DLPC_CANNOT_WRITE,
                             "%s: cannot write it: %s; name another output", at->path,
                             strerror(errno));
    return take_names_alone(outputs, error);
}

dlpc_status dlpc_output_commit(dlpc_output **output, bool durable, dlpc_error *error)
{
    const dlpc_status status = commit(&(dlpc_outputs){.newest = *output}, durable, error);
    dlpc_output_discard(output);
    return status;
}

void dlpc_outputs_discard(dlpc_outputs *outputs)
{
    for (dlpc_output *at = NULL; (at = outputs->newest); dlpc_output_discard(&at))
        outputs->newest = at->older;
    dlpc_buffer_free(&outputs->inputs);
    *outputs = (dlpc_outputs){0};
}

dlpc_status dlpc_outputs_end(dlpc_outputs *outputs, dlpc_status status, dlpc_error *error)
{
    if (status == DLPC_OK)
        status = commit(outputs, true, error);
    dlpc_outputs_discard(outputs);
    return status;
}
