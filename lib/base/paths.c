#include "base/paths.h"

#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define DIGITS "0123456789"

enum {
    MAX_LINKS = 32
};

static bool is_one_file(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

void dlpc_folder_of(const char *path, char folder[PATH_MAX])
{
    const char *slash = strrchr(path, '/');
    if (slash)
        snprintf(folder, PATH_MAX, "%.*s", slash == path ? 1 : (int)(slash - path), path);
    else
        snprintf(folder, PATH_MAX, ".");
}

bool dlpc_is_same_file(const char *one, const char *other)
{
    struct stat a;
    struct stat b;
    return stat(one, &a) == 0 && stat(other, &b) == 0 && is_one_file(&a, &b);
}

const char *dlpc_last_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

bool dlpc_follow_links(const char *path, char target[PATH_MAX])
{
    snprintf(target, PATH_MAX, "%s", path);
    for (int i = 0; i < MAX_LINKS; i++) {
        char link[PATH_MAX];
        const ssize_t length = readlink(target, link, sizeof link);
        if (length <= 0)
            return true;
        const ssize_t kept = link[0] == '/' ? 0 : dlpc_last_name(target) - target;
        if (kept + length >= PATH_MAX)
            break;
        memcpy(target + kept, link, (size_t)length);
        target[kept + length] = '\0';
    }
    errno = ELOOP;
    return false;
}

bool dlpc_is_same_place(const char *one, const char *other)
{
    char targets[2][PATH_MAX];
    char folders[2][PATH_MAX];
    dlpc_follow_links(one, targets[0]);
    dlpc_follow_links(other, targets[1]);
    dlpc_folder_of(targets[0], folders[0]);
    dlpc_folder_of(targets[1], folders[1]);
    return dlpc_is_same_file(one, other) ||
           (strcmp(dlpc_last_name(targets[0]), dlpc_last_name(targets[1])) == 0 &&
            dlpc_is_same_file(folders[0], folders[1]));
}

static bool is_same_time(struct timespec a, struct timespec b)
{
    return a.tv_sec == b.tv_sec && a.tv_nsec == b.tv_nsec;
}

/* A program can set a file's time of writing back, but not the time of its last change. A new link
 * or mode moves that time too, and leaves the content. A file that was moved away cannot be lost.
 */
bool dlpc_is_unchanged(const char *path, const struct stat *then)
{
    struct stat now;
    if (stat(path, &now) != 0)
        return errno == ENOENT;
    return is_one_file(&now, then) && now.st_size == then->st_size &&
           is_same_time(now.st_mtim, then->st_mtim) &&
           (is_same_time(now.st_ctim, then->st_ctim) || now.st_nlink != then->st_nlink ||
            now.st_mode != then->st_mode);
}

int dlpc_inherited_descriptor(const char *path)
{
    char folder[PATH_MAX];
    struct stat named;
    struct stat held;
    if (stat(path, &named) != 0)
        return -1;
    dlpc_folder_of(path, folder);
    const int files[] = {
        dlpc_is_same_file(folder, "/dev/fd") ? (int)strtol(dlpc_last_name(path), NULL, 10) : -1,
        STDOUT_FILENO, STDERR_FILENO};
    /* The library's own descriptors are closed on exec, and an inherited one cannot be. */
    for (size_t i = 0; i < sizeof files / sizeof *files; i++)
        if (fstat(files[i], &held) == 0 && is_one_file(&named, &held) &&
            fcntl(files[i], F_GETFD) == 0 && (fcntl(files[i], F_GETFL) & O_ACCMODE) != O_RDONLY)
            return files[i];
    return -1;
}

/* What follows the last dot is a frame number, not an extension, in shot.0010. */
static const char *end_of_stem(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot && !strchr(dot, '/') && !strspn(dot + 1, DIGITS) ? dot : path + strlen(path);
}

int dlpc_compare_by_number(const char *one, const char *other)
{
    const char *a = one;
    const char *b = other;
    const char *a_end = end_of_stem(one);
    const char *b_end = end_of_stem(other);
    while (a < a_end && b < b_end) {
        size_t step = 1;
        int order = (uint8_t)dlpc_lower(*a) - (uint8_t)dlpc_lower(*b);
        if (strspn(a, DIGITS) && strspn(b, DIGITS)) {
            a += strspn(a, "0");
            b += strspn(b, "0");
            step = strspn(a, DIGITS);
            const int longer = (int)step - (int)strspn(b, DIGITS);
            order = longer ? longer : strncmp(a, b, step);
        }
        if (order)
            return order;
        a += step;
        b += step;
    }
    const int longer = (a < a_end) - (b < b_end);
    return longer ? longer : strcmp(one, other);
}
