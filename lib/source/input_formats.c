/* Tells the kind of a file from its first bytes. */
#include "source/input.h"

#include "base/error.h"
#include "base/text.h"
#include "source/svg/xml.h"

#include <errno.h>
#include <libavutil/avstring.h>
#include <libavutil/intreadwrite.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <zlib.h>

typedef struct file_head {
    char text[4096]; /* a NUL follows the last byte */
    size_t bytes;
    bool gzipped;      /* `text` is what it expands to */
    char xml_root[64]; /* the first element's name, without a prefix; empty unless it is XML */
} file_head;

#define EXPORT_FRAMES "render it as a folder of PNG frames or as ProRes 4444"
#define EXPORT_DRAWING "export it as SVG or PNG"

static void expand_head(const char *path, file_head *head)
{
    gzFile file = gzopen(path, "rbe");
    if (!file)
        return;
    *head = (file_head){.gzipped = true};
    head->bytes = gzfread(head->text, 1, sizeof head->text - 1, file);
    gzclose(file);
}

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
    if (!memcmp(head->text, "\x1F\x8B\x08", 3))
        expand_head(path, head);
    if (dlpc_may_be_xml(head->text))
        dlpc_xml_find_root(path, head->xml_root, sizeof head->xml_root);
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

/* The brands in the first box tell a HEIF picture from an MP4 video and from an animated AVIF. */
static bool is_heif_still(const file_head *head)
{
    if (!begins_with(head->text + 4, "ftyp"))
        return false;
    const size_t box_bytes = FFMIN(AV_RB32(head->text), head->bytes);
    bool still = false;
    for (size_t at = 8; at + 4 <= box_bytes; at += 4) {
        char brand[5] = {0};
        memcpy(brand, head->text + at, 4);
        if (dlpc_is_one_of(brand, "avis,msf1,hevc"))
            return false;
        still |= dlpc_is_one_of(brand, "avif,heic,heix,mif1");
    }
    return still;
}

/* Without a root element the file is damaged, which the SVG reader will say. */
static bool is_svg(const file_head *head)
{
    if (*head->xml_root)
        return !strcmp(head->xml_root, "svg");
    return *first_word(head) == '<' && strstr(head->text, "<svg") &&
           !av_stristr(head->text, "<html");
}

static dlpc_input_opener *picture_opener(const file_head *head)
{
    const char *text = head->text;
    if (is_svg(head))
        return dlpc_open_svg;
    if (head->gzipped)
        return NULL;
    /* Half a signature is enough, so that libpng names what damaged the rest. */
    if (begins_with(text, "\x89PNG") || begins_with(text + 12, "IHDR"))
        return dlpc_open_png;
    if (begins_with(text, "\xFF\xD8\xFF"))
        return dlpc_open_jpeg;
    if (is_tiff(text))
        return dlpc_open_tiff;
    if (begins_with(text, "RIFF") && begins_with(text + 8, "WEBP"))
        return dlpc_open_webp;
    if (begins_with(text, "GIF87a") || begins_with(text, "GIF89a"))
        return dlpc_open_gif;
    if (begins_with(text, "8BPS"))
        return dlpc_open_psd;
    if (begins_with(text, "v/1\x01"))
        return dlpc_open_exr;
    if (begins_with(text, "\xFF\x0A") || !memcmp(text, "\0\0\0\x0CJXL ", 8))
        return dlpc_open_jxl;
    return is_heif_still(head) ? dlpc_open_heif : NULL;
}

static bool holds(const file_head *head, const char *word)
{
    return dlpc_find_text((const uint8_t *)head->text, head->bytes, word);
}

/* Its keys come in any order, and embedded pictures may push most of them far into the file. */
static bool is_lottie(const file_head *head)
{
    if (begins_with(head->text, "PK\x03\x04"))
        return holds(head, "animations/") || holds(head, "manifest.json");
    return *first_word(head) == '{' &&
           (holds(head, "\"layers\"") || holds(head, "\"assets\"") || holds(head, "\"ddd\"") ||
            (holds(head, "\"fr\"") && holds(head, "\"op\"")));
}

/* For a file that only its own program can draw: what it is, and what to export. Else NULL. */
static const char *name_document(const file_head *head)
{
    static const char *const by_signature[][2] = {
        {"%PDF", "a PDF or Illustrator file, which is not read; " EXPORT_DRAWING},
        {"%!PS", "an EPS, PostScript or Illustrator file, which is not read; " EXPORT_DRAWING},
        {"\xC5\xD0\xD3\xC6", "an EPS or Illustrator file, which is not read; " EXPORT_DRAWING},
        {"fig-kiwi", "a Figma file, which is not read; " EXPORT_DRAWING},
        {"gimp xcf", "a GIMP file, which is not read; export it as PNG"},
        {"\x80\x2A\x5F\xD7", "a Cineon file, which is not read; export it as sRGB PNG or TIFF"},
        {"BLENDER", "a Blender project, which is not read; " EXPORT_FRAMES},
        {"RIVE", "a Rive animation, which is not read; " EXPORT_FRAMES},
    };
    const char *text = head->text;
    for (size_t i = 0; i < sizeof by_signature / sizeof *by_signature; i++)
        if (begins_with(text, by_signature[i][0]))
            return by_signature[i][1];
    if ((begins_with(text, "RIFX") && begins_with(text + 8, "Egg!")) ||
        !strcmp(head->xml_root, "AfterEffectsProject"))
        return "an After Effects project, which is not read; " EXPORT_FRAMES;
    if (!strcmp(head->xml_root, "PremiereData"))
        return "a Premiere project, which is not read; " EXPORT_FRAMES;
    if (is_lottie(head))
        return "a Lottie animation, which is not read; " EXPORT_FRAMES;
    if (head->gzipped || begins_with(text, "PK\x03\x04"))
        return "a compressed archive or document, which is not read; unpack it, or export a PNG or "
               "a video";
    return NULL;
}

static bool is_playlist(const file_head *head)
{
    static const char *const openings[] = {"#EXTM3U", "ffconcat", "[playlist]", "file ", "v=0"};
    const char *text = first_word(head);
    for (size_t i = 0; i < sizeof openings / sizeof *openings; i++)
        if (begins_with(text, openings[i]))
            return true;
    return *text == '<' && (strstr(text, "<MPD") || av_stristr(text, "playlist"));
}

static bool is_text(const file_head *head)
{
    const char *text = head->text;
    const bool netpbm = text[0] == 'P' && text[1] && strchr("1234567Ff", text[1]);
    return !netpbm && !begins_with(text, "YUV4MPEG") &&
           dlpc_is_text((const uint8_t *)text, head->bytes);
}

dlpc_status dlpc_open_by_content(dlpc_input **input, const dlpc_input_request *request,
                                 dlpc_error *error)
{
    file_head head;
    DLPC_TRY(read_head(request->path, &head, error));
    dlpc_input_opener *opener = picture_opener(&head);
    if (opener)
        return opener(input, request, error);
    const char *document = name_document(&head);
    if (document)
        return dlpc_fail(error, DLPC_BAD_INPUT, "this is %s", document);
    if (is_playlist(&head))
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "this is a playlist, and the files or URLs that it names are never "
                         "opened; give the video file itself");
    if (is_text(&head) || *head.xml_root)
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
