/* Tells the kind of a file from its first bytes. */
#include "source/input.h"

#include "base/error.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

typedef struct file_head {
    char text[4096]; /* a NUL follows the last byte */
    size_t bytes;
} file_head;

static dlpc_status read_head(const char *path, file_head *head, dlpc_error *error)
{
    /* Opening a pipe could wait for ever, and several passes read the input again. */
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return dlpc_fail(error, DLPC_BAD_INPUT, "not an ordinary file; save it to a file first");
    FILE *file = fopen(path, "rbe");
    if (!file)
        return dlpc_fail(error, DLPC_BAD_INPUT, "cannot open it: %s; %s", strerror(errno),
                         strstr(path, "://") ? "only local files are read, so download it first"
                                             : "check the name");
    *head = (file_head){0};
    head->bytes = fread(head->text, 1, sizeof head->text - 1, file);
    const int cause = ferror(file) ? errno : 0;
    fclose(file);
    if (cause)
        return dlpc_fail(error, DLPC_BAD_INPUT, "cannot read it: %s; copy it again",
                         strerror(cause));
    if (!head->bytes)
        return dlpc_fail(error, DLPC_BAD_INPUT, "the file is empty; export or copy it again");
    return DLPC_OK;
}

static bool begins_with(const char *text, const char *prefix)
{
    return !strncmp(text, prefix, strlen(prefix));
}

static const char *first_word(const file_head *head)
{
    const char *text = head->text + (begins_with(head->text, "\xEF\xBB\xBF") ? 3 : 0);
    return text + strspn(text, " \t\r\n");
}

static bool is_tiff(const char *text)
{
    return !memcmp(text, "II*", 4) || !memcmp(text, "II+", 4) || !memcmp(text, "MM\0*", 4) ||
           !memcmp(text, "MM\0+", 4);
}

static dlpc_input_opener *picture_opener(const file_head *head)
{
    const char *text = head->text;
    /* Half a signature is enough, so that libpng names what damaged the rest. */
    if (begins_with(text, "\x89PNG") || begins_with(text + 12, "IHDR"))
        return dlpc_open_png;
    if (begins_with(text, "\xFF\xD8\xFF"))
        return dlpc_open_jpeg;
    if (is_tiff(text))
        return dlpc_open_tiff;
    if (begins_with(text, "RIFF") && begins_with(text + 8, "WEBP"))
        return dlpc_open_webp;
    if (*first_word(head) == '<' && strstr(text, "<svg") && !strstr(text, "<html"))
        return dlpc_open_svg;
    return NULL;
}

static bool is_playlist(const file_head *head)
{
    static const char *const openings[] = {"#EXTM3U", "ffconcat", "[playlist]", "file ", "v=0"};
    const char *text = first_word(head);
    for (size_t i = 0; i < sizeof openings / sizeof *openings; i++)
        if (begins_with(text, openings[i]))
            return true;
    return *text == '<' && (strstr(text, "<MPD") || strcasestr(text, "playlist"));
}

static bool is_text(const file_head *head)
{
    const char *text = head->text;
    const bool netpbm = text[0] == 'P' && text[1] && strchr("1234567Ff", text[1]);
    if (netpbm || begins_with(text, "YUV4MPEG"))
        return false;
    for (size_t i = 0; i < head->bytes; i++)
        if ((uint8_t)text[i] < ' ' && text[i] != '\t' && text[i] != '\r' && text[i] != '\n')
            return false;
    return true;
}

dlpc_status dlpc_open_by_content(dlpc_input **input, const dlpc_input_request *request,
                                 dlpc_error *error)
{
    file_head head;
    DLPC_TRY(read_head(request->path, &head, error));
    dlpc_input_opener *opener = picture_opener(&head);
    if (opener)
        return opener(input, request, error);
    if (is_playlist(&head))
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "this is a playlist, and the files or URLs that it names are never "
                         "opened; give the video file itself");
    if (begins_with(head.text, "%PDF") || begins_with(head.text, "%!PS"))
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "PDF, Illustrator and PostScript files are not read; export a PNG or SVG");
    if (is_text(&head))
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "this is a text file, not a video or a picture; check the name");
    return dlpc_open_video(input, request, error);
}

bool dlpc_looks_like_picture(const char *path)
{
    file_head head;
    dlpc_error ignored;
    return read_head(path, &head, &ignored) == DLPC_OK && picture_opener(&head);
}

void dlpc_input_close(dlpc_input **input)
{
    if (*input)
        (*input)->close(*input);
    *input = NULL;
}

dlpc_status dlpc_input_read_whole(dlpc_buffer *content, const dlpc_input_request *request,
                                  dlpc_error *error)
{
    const size_t limit_bytes = (size_t)1 << 30;
    const dlpc_status status = dlpc_buffer_read_file(content, request->path, limit_bytes, error);
    /* Our caller adds the name again. */
    const size_t name_bytes = strlen(request->path) + strlen(": ");
    char *message = error->message;
    if (status != DLPC_OK && begins_with(message, request->path) && strlen(message) > name_bytes)
        memmove(message, message + name_bytes, strlen(message + name_bytes) + 1);
    return status;
}
