#include "source/input_formats.h"

#include "base/error.h"
#include "base/paths.h"
#include "base/text.h"
#include "source/still/header.h"
#include "source/svg/xml.h"
#include "source/video/demuxer.h"

#include <errno.h>
#include <libavcodec/avcodec.h>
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
    bool has_tracks;   /* it begins with an ftyp box, and has a moov box */
    char xml_root[64]; /* the first element's name, without a prefix; empty unless it is XML */
} file_head;

/* The bytes with which a file begins, where "?" stands for any byte. */
typedef struct signature {
    const char *pattern;
    size_t bytes;
} signature;

typedef struct input_format {
    /* A file is of this format if it has one of the signatures, or if it passes the test. */
    signature signatures[4];
    bool (*test)(const file_head *head);

    /* A format with extensions is one of pictures, and its files in a folder are frames. */
    const char *extensions;
    bool may_be_gzipped; /* no other picture is read from inside gzip */

    /* One of these says what becomes of a file. */
    dlpc_input_opener *open;
    dlpc_still_reader *read;
    const char *refusal; /* it follows "this is" */

    /* The refusal by a build that lacks an optional library names these. */
    const char *name;
    const char *library;

    /* FFmpeg's names for the codec. A still of any codec that no row lists gets a warning. */
    const char *codecs;
    dlpc_header_reader *read_header; /* NULL if FFmpeg leaves out nothing of colour or alpha */
} input_format;

static void expand_head(const char *path, file_head *head)
{
    gzFile file = gzopen(path, "rbe");
    if (!file)
        return;
    *head = (file_head){.gzipped = true};
    head->bytes = gzfread(head->text, 1, sizeof head->text - 1, file);
    gzclose(file);
}

static dlpc_status look_for_tracks(const char *path, file_head *head, dlpc_error *error)
{
    AVIOContext *file = NULL;
    DLPC_TRY(dlpc_avio_open(&file, path, error));
    head->has_tracks = dlpc_mp4_top_box(file, "moov").end;
    avio_closep(&file);
    return DLPC_OK;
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
    return memcmp(head->text + 4, "ftyp", 4) ? DLPC_OK : look_for_tracks(path, head, error);
}

static bool begins_with(const char *text, const char *prefix)
{
    return !strncmp(text, prefix, strlen(prefix));
}

static bool has_brand(const file_head *head, const char *brands)
{
    const size_t box_bytes = FFMIN(AV_RB32(head->text), head->bytes);
    for (size_t at = 8; begins_with(head->text + 4, "ftyp") && at + 4 <= box_bytes; at += 4) {
        char brand[5] = {0};
        memcpy(brand, head->text + at, 4);
        if (dlpc_is_one_of(brand, brands))
            return true;
    }
    return false;
}

/* A still may list the brands of sequences too. If one of those comes first, its tracks are lost,
 * and what is left is only a poster. */
static bool is_heif_still(const file_head *head)
{
    return has_brand(head, "avif,heic,heix,mif1,mif2,mif3") && !head->has_tracks &&
           !begins_with(head->text + 8, "avis") && !begins_with(head->text + 8, "msf1");
}

static bool is_avif_sequence(const file_head *head)
{
    return has_brand(head, "avis,avif") && head->has_tracks;
}

/* It is C source, which may open with comments. The first definition is that of NAME_width. */
static bool is_xbm(const file_head *head)
{
    const char *text = dlpc_skip_leading_space(head->text);
    while (begins_with(text, "/*") && strstr(text, "*/"))
        text = dlpc_skip_leading_space(strstr(text, "*/") + 2);
    char name[256];
    if (sscanf(text, "#define %255s", name) != 1)
        return false;
    const char *suffix = strrchr(name, '_');
    return !strcmp(suffix ? suffix + 1 : name, "width");
}

/* Without a root element the file is damaged, which the SVG reader will say. */
static bool is_svg(const file_head *head)
{
    if (*head->xml_root)
        return !strcmp(head->xml_root, "svg");
    return *dlpc_skip_leading_space(head->text) == '<' && strstr(head->text, "<svg") &&
           !av_stristr(head->text, "<html");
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
    return *dlpc_skip_leading_space(head->text) == '{' &&
           (holds(head, "\"layers\"") || holds(head, "\"assets\"") || holds(head, "\"ddd\"") ||
            (holds(head, "\"fr\"") && holds(head, "\"op\"")));
}

static bool is_after_effects_xml(const file_head *head)
{
    return !strcmp(head->xml_root, "AfterEffectsProject");
}

static bool is_premiere(const file_head *head)
{
    return !strcmp(head->xml_root, "PremiereData");
}

static bool is_gzipped(const file_head *head)
{
    return head->gzipped;
}

static bool is_playlist(const file_head *head)
{
    static const char *const openings[] = {"#EXTM3U", "ffconcat", "[playlist]", "file ", "v=0"};
    const char *text = dlpc_skip_leading_space(head->text);
    for (size_t i = 0; i < sizeof openings / sizeof *openings; i++)
        if (begins_with(text, openings[i]))
            return true;
    return dlpc_is_one_of(head->xml_root, "MPD,playlist,smil,asx");
}

/* Netpbm and YUV4MPEG begin with text, and their pixels may pass for text too. */
static bool is_text(const file_head *head)
{
    const char *text = head->text;
    const bool netpbm = text[0] == 'P' && text[1] && strchr("1234567Ff", text[1]);
    return *head->xml_root || (!netpbm && !begins_with(text, "YUV4MPEG") &&
                               dlpc_is_text((const uint8_t *)text, head->bytes));
}

#define BEGINS(pattern)              \
    {                                \
        pattern, sizeof(pattern) - 1 \
    }
#define NOT_READ ", which is not read; "
#define EXPORT_FRAMES NOT_READ "render it as a folder of PNG frames or as ProRes 4444"
#define EXPORT_DRAWING NOT_READ "export it as SVG or PNG"

/* The first row that a file matches decides. A file that matches none goes to FFmpeg. */
static const input_format FORMATS[] = {
    {.test = is_svg, .extensions = "svg,svgz", .may_be_gzipped = true, .read = dlpc_read_svg},
    /* Either the start or the first chunk is enough, so that libpng names the damage. */
    {{BEGINS("\x89PNG"), BEGINS("????????????IHDR")},
     .extensions = "png",
     .open = dlpc_open_png,
     .codecs = "png,apng"},
    {{BEGINS("\xFF\xD8\xFF")}, .extensions = "jpg,jpeg", .open = dlpc_open_jpeg, .codecs = "mjpeg"},
    {{BEGINS("II*\0"), BEGINS("II+\0"), BEGINS("MM\0*"), BEGINS("MM\0+")},
     .extensions = "tif,tiff",
     .open = dlpc_open_tiff},
    {{BEGINS("RIFF????WEBP")}, .extensions = "webp", .open = dlpc_open_webp},
    {{BEGINS("GIF87a"), BEGINS("GIF89a")}, .extensions = "gif", .open = dlpc_open_gif},
    {{BEGINS("8BPS")}, .extensions = "psd,psb", .read = dlpc_read_psd},
    {{BEGINS("v/1\x01")},
     .extensions = "exr",
#ifdef DLPC_HAVE_OPENEXR
     .read = dlpc_read_exr,
#endif
     .name = "OpenEXR",
     .library = "the OpenEXR library"},
    {{BEGINS("\xFF\x0A"), BEGINS("\0\0\0\x0CJXL ")},
     .extensions = "jxl",
#ifdef DLPC_HAVE_LIBJXL
     .open = dlpc_open_jxl,
#endif
     .name = "JPEG XL",
     .library = "libjxl"},
    {.test = is_heif_still,
     .extensions = "avif,heic,heif",
#ifdef DLPC_HAVE_LIBHEIF
     .read = dlpc_read_heif,
#endif
     .name = "HEIC or AVIF",
     .library = "libheif"},
    {.test = is_avif_sequence, .open = dlpc_open_avif_sequence},
    {{BEGINS("P7\n"), BEGINS("P7\r")}, .extensions = "pam", .read = dlpc_read_pam},
    {{BEGINS(DLPC_XPM_SIGNATURE)}, .test = is_xbm, .extensions = "xbm,xpm", .read = dlpc_read_x11},

    /* FFmpeg recognises and decodes these stills. */
    {.extensions = "bmp", .codecs = "bmp", .read_header = dlpc_read_bmp_header},
    {.extensions = "tga", .codecs = "targa", .read_header = dlpc_read_targa_header},
    {.extensions = "dpx", .codecs = "dpx", .read_header = dlpc_read_dpx_header},
    {.extensions = "jp2", .codecs = "jpeg2000", .read_header = dlpc_read_jpeg2000_header},
    {.extensions = "pbm,pgm,ppm,pfm", .codecs = "pbm,pgm,ppm,pfm,phm"},
    {.extensions = "qoi", .codecs = "qoi"},
    {.extensions = "sgi", .codecs = "sgi"},
    {.codecs = "pcx,sunrast,xwd"},

    /* These are refused by name, with what to give instead. */
    {{BEGINS("%PDF")}, .refusal = "a PDF or Illustrator file" EXPORT_DRAWING},
    {{BEGINS("%!PS")}, .refusal = "an EPS, PostScript or Illustrator file" EXPORT_DRAWING},
    {{BEGINS("\xC5\xD0\xD3\xC6")}, .refusal = "an EPS or Illustrator file" EXPORT_DRAWING},
    {{BEGINS("fig-kiwi")}, .refusal = "a Figma file" EXPORT_DRAWING},
    {{BEGINS("gimp xcf")}, .refusal = "a GIMP file" NOT_READ "export it as PNG"},
    {{BEGINS("\x80\x2A\x5F\xD7")},
     .refusal = "a Cineon file" NOT_READ "export it as sRGB PNG or TIFF"},
    {{BEGINS("BLENDER")}, .refusal = "a Blender project" EXPORT_FRAMES},
    {{BEGINS("RIVE")}, .refusal = "a Rive animation" EXPORT_FRAMES},
    {{BEGINS("RIFX????Egg!")},
     .test = is_after_effects_xml,
     .refusal = "an After Effects project" EXPORT_FRAMES},
    {.test = is_premiere, .refusal = "a Premiere project" EXPORT_FRAMES},
    {.test = is_lottie, .refusal = "a Lottie animation" EXPORT_FRAMES},
    {{BEGINS("PK\x03\x04")},
     .test = is_gzipped,
     .refusal =
         "a compressed archive or document" NOT_READ "unpack it, or export a PNG or a video"},
    {.test = is_playlist,
     .refusal = "a playlist, and the files or URLs that it names are never opened; give the video "
                "file itself"},
    {.test = is_text, .refusal = "a text file, not a video or a picture; check the name"},
};

#define COUNT(array) (sizeof(array) / sizeof *(array))

static bool has_signature(const file_head *head, const signature *wanted)
{
    for (size_t i = 0; i < wanted->bytes; i++)
        if (wanted->pattern[i] != '?' && wanted->pattern[i] != head->text[i])
            return false;
    return wanted->bytes > 0;
}

static bool matches(const input_format *format, const file_head *head)
{
    if (head->gzipped && format->extensions && !format->may_be_gzipped)
        return false;
    for (size_t i = 0; i < COUNT(format->signatures); i++)
        if (has_signature(head, &format->signatures[i]))
            return true;
    return format->test && format->test(head);
}

static const input_format *format_of(const file_head *head)
{
    static const input_format video = {.open = dlpc_open_video};
    for (size_t i = 0; i < COUNT(FORMATS); i++)
        if (matches(&FORMATS[i], head))
            return &FORMATS[i];
    return &video;
}

dlpc_status dlpc_open_by_content(dlpc_input **input, const dlpc_input_request *request,
                                 dlpc_error *error)
{
    file_head head;
    DLPC_TRY(read_head(request->path, &head, error));
    const input_format *format = format_of(&head);
    if (format->open)
        return format->open(input, request, error);
    if (format->read)
        return dlpc_open_still(input, request, format->read, error);
    if (format->refusal)
        return dlpc_fail(error, DLPC_BAD_INPUT, "this is %s", format->refusal);
    return dlpc_fail_without_library(error, format->name, format->library);
}

bool dlpc_is_picture_file(const char *path)
{
    const char *dot = strrchr(dlpc_last_name(path), '.');
    for (size_t i = 0; dot && i < COUNT(FORMATS); i++)
        if (FORMATS[i].extensions && dlpc_is_one_of(dot + 1, FORMATS[i].extensions))
            return true;
    file_head head;
    dlpc_error ignored;
    return read_head(path, &head, &ignored) == DLPC_OK && format_of(&head)->extensions;
}

dlpc_status dlpc_read_still_header(enum AVCodecID codec, const dlpc_input_request *request,
                                   dlpc_decoded *picture, dlpc_error *error)
{
    const char *name = avcodec_get_name(codec);
    for (const input_format *format = FORMATS; format < FORMATS + COUNT(FORMATS); format++)
        if (format->codecs && dlpc_is_one_of(name, format->codecs))
            return format->read_header
                       ? dlpc_apply_header(format->read_header, request, picture, error)
                       : DLPC_OK;
    dlpc_warn(request->observer, DLPC_WARN_UNCHECKED_FORMAT,
              "%s: what this format (%s) says of colour and alpha is not checked; look at the "
              "preview, or export it as PNG",
              request->path, name);
    return DLPC_OK;
}
