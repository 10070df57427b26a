/* One rule in the syntax that make and ninja share. */
#include "production/texts.h"

#include "base/paths.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

/* The two have no common spelling for some characters. Those become `?`: make matches it to the
 * file, and ninja finds no such file and so builds again, which is the safe mistake. The same goes
 * for the backslash before `[`, without which make would take "a[1].png" to mean "a1.png". */
static void append_path(dlpc_buffer *text, const char *path, bool is_target)
{
    if (path[0] == '~')
        dlpc_buffer_printf(text, "./");
    for (const char *c = path; *c; c++) {
        const bool ends_archive_member = *c == ')' && !c[1];
        if ((unsigned char)*c < ' ' || strchr("\\;|=", *c) || ends_archive_member ||
            (is_target && *c == '%'))
            dlpc_buffer_printf(text, "?");
        else
            dlpc_buffer_printf(text, "%s%c", *c == '$' ? "$" : strchr(" #:[", *c) ? "\\" : "", *c);
    }
}

static bool holds_an_output(const dlpc_production *build, const char *folder)
{
    const char *const outputs[] = {build->job->output, build->files->manifest,
                                   build->files->depfile, build->files->header};
    for (size_t i = 0; i < sizeof outputs / sizeof *outputs; i++) {
        char parent[PATH_MAX];
        if (!outputs[i])
            continue;
        dlpc_folder_of(outputs[i], parent);
        if (dlpc_is_same_file(parent, folder))
            return true;
    }
    return false;
}

/* An image sequence also depends on its folder, whose time changes when a frame is added. A folder
 * that receives an output is left out, because it would always be newer than the image. */
static bool sequence_folder(const dlpc_production *build, const char *source, char folder[PATH_MAX])
{
    struct stat status;
    if (stat(source, &status) != 0)
        dlpc_folder_of(source, folder);
    else if (S_ISDIR(status.st_mode))
        snprintf(folder, PATH_MAX, "%s", source);
    else
        return false;
    return !holds_an_output(build, folder);
}

static void append_prerequisite(dlpc_buffer *text, const char *path)
{
    dlpc_buffer_printf(text, " \\\n ");
    append_path(text, path, false);
}

/* With it, make builds again when an input is gone, instead of stopping. */
static void append_empty_rule(dlpc_buffer *text, const char *path)
{
    if (strchr(path, '%'))
        return; /* it would be a pattern rule */
    append_path(text, path, false);
    dlpc_buffer_printf(text, "%s:\n", path[strlen(path) - 1] == '&' ? " " : "");
}

static void append_each(const dlpc_production *build, void (*append)(dlpc_buffer *, const char *),
                        dlpc_buffer *text)
{
    for (uint32_t i = 0; i < build->input_count; i++)
        append(text, build->inputs[i].path);
    for (uint32_t i = 0; i < build->job->clip_count; i++) {
        char folder[PATH_MAX];
        if (sequence_folder(build, build->job->clips[i].source, folder))
            append(text, folder);
    }
    /* Where the folder's time cannot tell of a new match, make is given the pattern to expand. */
    const dlpc_path_list *patterns = &build->job->patterns;
    for (uint32_t i = 0; i < patterns->count; i++) {
        char folder[PATH_MAX];
        dlpc_folder_of(patterns->paths[i], folder);
        append(text, holds_an_output(build, folder) ? patterns->paths[i] : folder);
    }
}

void dlpc_depfile_text(const dlpc_production *build, dlpc_buffer *text)
{
    append_path(text, build->job->output, true);
    dlpc_buffer_printf(text, ":");
    append_each(build, append_prerequisite, text);
    dlpc_buffer_printf(text, "\n");
    append_each(build, append_empty_rule, text);
}
