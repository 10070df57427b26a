#include "base/outputs.h"

#include "base/error.h"
#include "base/output.h"
#include "base/paths.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    MAX_NAME_BYTES = 64 /* what a file in a new folder adds to its path */
};

typedef struct protected_file {
    dev_t device;
    ino_t inode;
    const char *path;
} protected_file;

/* Guards the lists of every set. */
static pthread_mutex_t set_lock = PTHREAD_MUTEX_INITIALIZER;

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

/* Side files may follow each other on a stream, but the run's first output has it alone. */
static bool takes_place(const dlpc_output *output, const char *path)
{
    return output->target ? dlpc_is_same_place(path, output->target)
                          : !output->older && dlpc_is_same_file(path, output->path) &&
                                !dlpc_is_same_file(path, "/dev/null");
}

static dlpc_status check_not_taken(const dlpc_outputs *outputs, const char *path, dlpc_error *error)
{
    pthread_mutex_lock(&set_lock);
    const dlpc_output *other = outputs->newest_open;
    while (other && !takes_place(other, path))
        other = other->older_open;
    pthread_mutex_unlock(&set_lock);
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
    pthread_mutex_lock(&set_lock);
    (*output)->older = outputs->newest;
    (*output)->older_open = outputs->newest_open;
    outputs->newest = outputs->newest_open = *output;
    pthread_mutex_unlock(&set_lock);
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
    if (!dlpc_output_list_temporary(folder, path))
        return ENOMEM;
    sigset_t signals;
    const bool made = dlpc_output_begin_step(&signals) && mkdir(path, 0777) == 0;
    const int cause = errno;
    dlpc_output_end_step(&signals);
    if (made)
        return 0;
    dlpc_output_unlist_temporary(folder);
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
    pthread_mutex_lock(&set_lock);
    dlpc_output **link = &outputs->newest_open;
    while (*link != output)
        link = &(*link)->older_open;
    *link = output->older_open;
    pthread_mutex_unlock(&set_lock);
    return dlpc_output_finish(output, false, error);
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

/* In the order in which they were added. */
static dlpc_status send_streams(const dlpc_outputs *outputs, dlpc_error *error)
{
    for (const dlpc_output *sent = NULL;;) {
        dlpc_output *next = NULL;
        for (dlpc_output *at = outputs->newest; at != sent; at = at->older)
            next = at->to_stream ? at : next;
        if (!next)
            return DLPC_OK;
        if (!send_to_stream(next))
            return dlpc_fail(error, DLPC_CANNOT_WRITE,
                             "%s: cannot write it: %s; name another output", next->path,
                             strerror(errno));
        sent = next;
    }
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
        return dlpc_cannot_write(failed->path, cause, error);
    }
    for (dlpc_output *at = outputs->newest; at; at = at->older) {
        char backup[PATH_MAX];
        if (at->target)
            unlink(backup_of(at, backup));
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
    sigset_t signals;
    dlpc_status status = DLPC_CANNOT_WRITE;
    if (dlpc_output_begin_step(&signals))
        status = dlpc_outputs_check_unchanged(outputs, error);
    else
        dlpc_error_set(error, status, "the run was interrupted, so nothing is written");
    if (status == DLPC_OK)
        status = take_names(outputs, error);
    dlpc_output_end_step(&signals);
    for (dlpc_output *at = outputs->newest; status == DLPC_OK && at; at = at->older)
        dlpc_output_unlist_temporary(at);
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
        DLPC_TRY(dlpc_output_finish(at, durable, error));
    DLPC_TRY(dlpc_outputs_check_unchanged(outputs, error));
    DLPC_TRY(send_streams(outputs, error));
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
