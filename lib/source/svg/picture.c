#include "source/svg/picture.h"

#include "source/svg/document.h"
#include "source/svg/xml.h"

#include <libavutil/avstring.h>
#include <libavutil/intreadwrite.h>
#include <librsvg/rsvg.h>
#include <string.h>
#include <zlib.h>

enum {
    /* Enough of an ICC profile to hold its description, which comes near the start. */
    PROFILE_HEAD_BYTES = 2048,
};

/* A part of a picture's file. `data` is NULL if there is no such part. */
typedef struct file_part {
    const uint8_t *data;
    size_t bytes;
} file_part;

static GString *decode_url(const char *url)
{
    const size_t head_bytes = strcspn(url, ",");
    GString *data = g_string_new("");
    for (const char *at = url + head_bytes + (url[head_bytes] == ','); *at; at++) {
        const bool escape = *at == '%' && g_ascii_isxdigit(at[1]) && g_ascii_isxdigit(at[2]);
        g_string_append_c(
            data,
            (char)(escape ? g_ascii_xdigit_value(at[1]) * 16 + g_ascii_xdigit_value(at[2]) : *at));
        at += escape ? 2 : 0;
    }
    g_autofree char *head = g_strndup(url, head_bytes);
    gsize bytes = 0;
    char *last_parameter = strrchr(head, ';');
    if (last_parameter && dlpc_is_one_of(g_strstrip(last_parameter + 1), "base64")) {
        if (strlen(data->str) > 1) {
            g_string_append(data, "=="); /* GLib drops the last bytes if the padding is missing */
            g_base64_decode_inplace(data->str, &bytes);
        }
        g_string_truncate(data, bytes);
    }
    return data;
}

static file_part part_of(const GString *picture, size_t at, size_t bytes)
{
    return (file_part){(const uint8_t *)picture->str + at, MIN(bytes, picture->len - at)};
}

/* A chunk that comes before the pixels. */
static file_part png_chunk(const GString *picture, const char *name)
{
    const char *file = picture->str;
    for (uint64_t at = 8; at + 8 <= picture->len && memcmp(file + at + 4, "IDAT", 4) != 0;
         at += 12 + (uint64_t)AV_RB32(file + at))
        if (!memcmp(file + at + 4, name, 4))
            return part_of(picture, at + 8, AV_RB32(file + at));
    return (file_part){0};
}

static file_part webp_chunk(const GString *picture, const char *name)
{
    const char *file = picture->str;
    for (uint64_t at = 12; at + 8 <= picture->len;
         at += 8 + FFALIGN((uint64_t)AV_RL32(file + at + 4), 2U))
        if (!memcmp(file + at, name, 4))
            return part_of(picture, at + 8, AV_RL32(file + at + 4));
    return (file_part){0};
}

/* The application segment that starts with this name. */
static file_part jpeg_segment(const GString *picture, const char *name)
{
    const uint8_t *file = (const uint8_t *)picture->str;
    const uint8_t start_of_scan = 0xDA;
    for (size_t at = 2; at + 4 <= picture->len && file[at] == 0xFF && file[at + 1] != start_of_scan;
         at += file[at + 1] == 0xFF ? 1U : 2U + AV_RB16(file + at + 2))
        if (file[at + 1] >> 4 == 0xE && g_str_has_prefix(picture->str + at + 4, name))
            return part_of(picture, at + 4, AV_RB16(file + at + 2));
    return (file_part){0};
}

static size_t gif_palette_bytes(uint8_t flags)
{
    return flags & 0x80 ? 6U << (flags & 7) : 0;
}

static bool is_animated_gif(const GString *picture)
{
    const uint8_t *file = (const uint8_t *)picture->str;
    const size_t header_bytes = 13;
    const size_t descriptor_bytes = 10;
    uint32_t images = 0;
    size_t at = header_bytes + (picture->len > header_bytes ? gif_palette_bytes(file[10]) : 0);
    for (; at + descriptor_bytes < picture->len && (file[at] == ',' || file[at] == '!'); at++) {
        images += file[at] == ',';
        at += file[at] == ',' ? descriptor_bytes + gif_palette_bytes(file[at + 9]) + 1 : 2;
        while (at < picture->len && file[at])
            at += 1U + file[at];
    }
    return images > 1;
}

/* The end of its media type, or "" to leave librsvg to guess. */
static const char *type_of(const GString *picture)
{
    static const struct {
        size_t at;
        const char *signature;
        const char *type;
    } types[] = {
        {1, "PNG", "png"},   {0, "\xFF\xD8", "jpeg"}, {0, "GIF8", "gif"}, {8, "WEBP", "webp"},
        {8, "avif", "avif"}, {0, "BM", "bmp"},        {0, "II*", "tiff"}, {0, "MM", "tiff"},
    };
    for (size_t i = 0; i < sizeof types / sizeof *types; i++)
        if (picture->len > types[i].at &&
            g_str_has_prefix(picture->str + types[i].at, types[i].signature))
            return types[i].type;
    return picture->len >= 4 && dlpc_may_be_xml(picture->str) ? "svg+xml" : "";
}

/* Which formats librsvg reads depends on its version and plug-ins, so it is asked. A picture that
 * it cannot read has no extent. */
static bool is_readable(const char *url)
{
    g_autofree char *svg = g_strdup_printf(
        "<svg xmlns='http://www.w3.org/2000/svg'><image width='1' height='1' href='%s'/></svg>",
        url);
    g_autoptr(GInputStream) stream =
        g_memory_input_stream_new_from_data(svg, (gssize)strlen(svg), NULL);
    RsvgHandle *handle =
        rsvg_handle_new_from_stream_sync(stream, NULL, RSVG_HANDLE_FLAG_UNLIMITED, NULL, NULL);
    const RsvgRectangle viewport = {0, 0, 1, 1};
    RsvgRectangle extent = {0};
    const bool measured =
        handle && rsvg_handle_get_geometry_for_layer(handle, NULL, &viewport, NULL, &extent, NULL);
    g_clear_object(&handle);
    return measured && extent.width > 0;
}

/* The description is in ASCII or in UTF-16, so zeros are left out of the search. */
static bool names_srgb(const uint8_t *profile, size_t bytes)
{
    uint8_t letters[PROFILE_HEAD_BYTES];
    size_t count = 0;
    for (size_t i = 0; i < bytes && i < sizeof letters; i++)
        if (profile[i])
            letters[count++] = profile[i];
    return dlpc_find_text(letters, count, "sRGB");
}

static bool has_other_profile(const GString *picture, const char *type)
{
    if (dlpc_is_one_of(type, "jpeg,webp")) {
        const file_part profile = strcmp(type, "webp") ? jpeg_segment(picture, "ICC_PROFILE")
                                                       : webp_chunk(picture, "ICCP");
        return profile.data && !names_srgb(profile.data, profile.bytes);
    }
    const file_part chunk = strcmp(type, "png") ? (file_part){0} : png_chunk(picture, "iCCP");
    if (!chunk.data)
        return false;
    const size_t name_bytes =
        strlen((const char *)chunk.data) + 2; /* with its NUL and the method */
    uint8_t profile[PROFILE_HEAD_BYTES] = {0};
    uLongf bytes = sizeof profile;
    if (name_bytes < chunk.bytes)
        uncompress(profile, &bytes, chunk.data + name_bytes, chunk.bytes - name_bytes);
    return !names_srgb(profile, sizeof profile);
}

static bool is_turned(const GString *picture, const char *type)
{
    const file_part exif = strcmp(type, "jpeg") ? (file_part){0} : jpeg_segment(picture, "Exif");
    if (!exif.data)
        return false;
    const dlpc_orientation turn = dlpc_orientation_of_exif(exif.data, exif.bytes);
    return turn.transpose || turn.mirror_x || turn.mirror_y;
}

static bool is_animated(const GString *picture, const char *type)
{
    return (!strcmp(type, "png") && png_chunk(picture, "acTL").data) ||
           (!strcmp(type, "gif") && is_animated_gif(picture)) ||
           (!strcmp(type, "webp") && webp_chunk(picture, "ANIM").data);
}

static char *encode_url(const GString *picture, const char *type)
{
    g_autofree char *base64 = g_base64_encode((const guchar *)picture->str, picture->len);
    return g_strconcat("data:", *type ? "image/" : "", type, ";base64,", base64, NULL);
}

/* An embedded drawing has the same limits. One that expat cannot read is left to librsvg. */
static void rewrite_drawing(dlpc_svg_lint *lint, GString *drawing)
{
    dlpc_svg_document document = {0};
    dlpc_error ignored;
    if (dlpc_svg_is_within(lint, DLPC_SVG_EMBEDDING, ++lint->embedding_depth) &&
        dlpc_svg_rewrite(&document, drawing->str, drawing->len, lint, &ignored) == DLPC_OK)
        g_string_assign(drawing, document.text->str);
    lint->embedding_depth--;
    dlpc_svg_document_free(&document);
}

void dlpc_svg_rewrite_picture(dlpc_svg_lint *lint, dlpc_svg_tree *tree, dlpc_svg_element *image,
                              const char *href)
{
    g_autoptr(GString) picture = decode_url(dlpc_svg_get(image, href));
    const char *type = type_of(picture);
    const bool drawing = !strcmp(type, "svg+xml");
    if (drawing)
        rewrite_drawing(lint, picture);
    if (lint->exceeded)
        return;
    g_autofree char *url = encode_url(picture, type);
    dlpc_svg_set(tree, image, href, url);
    if (!is_readable(url)) {
        g_autofree char *warning =
            g_strdup_printf("a picture that it embeds (%s) is damaged or of a kind that the SVG "
                            "renderer cannot read, and is left out; embed it as PNG or JPEG",
                            *type ? type : "of unknown type");
        dlpc_svg_note(lint->warnings, warning);
        return;
    }
    if (drawing) /* it is drawn at its own size, and then enlarged */
        dlpc_svg_note(lint->features, "another SVG embedded as a picture");
    else if (image->pixelated) /* librsvg smooths every picture */
        dlpc_svg_note(lint->features, "image-rendering: pixelated");
    if (has_other_profile(picture, type))
        dlpc_svg_note(lint->features, "an embedded picture's ICC profile");
    if (is_turned(picture, type))
        dlpc_svg_note(lint->features, "an embedded picture's EXIF orientation");
    if (is_animated(picture, type))
        dlpc_svg_note_animation(lint);
}
