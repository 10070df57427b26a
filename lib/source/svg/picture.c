#include "source/svg/picture.h"

#include "source/svg/xml.h"

#include <libavutil/avstring.h>
#include <librsvg/rsvg.h>
#include <string.h>
#include <zlib.h>

enum {
    /* Enough of an ICC profile to hold its description, which comes near the start. */
    PROFILE_HEAD_BYTES = 2048,
};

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
    if (av_stristr(head, "base64")) {
        if (strlen(data->str) > 1) {
            g_string_append(data, "=="); /* GLib drops the last bytes if the padding is missing */
            g_base64_decode_inplace(data->str, &bytes);
        }
        g_string_truncate(data, bytes);
    }
    return data;
}

static const uint8_t *find(const GString *picture, const char *text)
{
    return dlpc_find_text((const uint8_t *)picture->str, picture->len, text);
}

static size_t bytes_from(const GString *picture, const uint8_t *at)
{
    return picture->len - (size_t)(at - (const uint8_t *)picture->str);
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
    if (strcmp(type, "png") != 0) {
        const uint8_t *profile = find(picture, strcmp(type, "webp") ? "ICC_PROFILE" : "ICCP");
        return profile && !names_srgb(profile, bytes_from(picture, profile));
    }
    const uint8_t *chunk = find(picture, "iCCP");
    const uint8_t *pixels = find(picture, "IDAT");
    if (!chunk || !pixels || chunk > pixels)
        return false;
    const size_t name_bytes = strlen((const char *)chunk) + 2; /* with its NUL and the method */
    uint8_t profile[PROFILE_HEAD_BYTES] = {0};
    uLongf bytes = sizeof profile;
    if (name_bytes < bytes_from(picture, chunk))
        uncompress(profile, &bytes, chunk + name_bytes, bytes_from(picture, chunk) - name_bytes);
    return !names_srgb(profile, sizeof profile);
}

static bool is_turned(const GString *picture, const char *type)
{
    const uint8_t *exif = strcmp(type, "jpeg") ? NULL : find(picture, "Exif");
    if (!exif)
        return false;
    const dlpc_orientation turn = dlpc_orientation_of_exif(exif, bytes_from(picture, exif));
    return turn.transpose || turn.mirror_x || turn.mirror_y;
}

static bool is_animated(const GString *picture, const char *type)
{
    const uint8_t *control = strcmp(type, "png") ? NULL : find(picture, "acTL");
    const uint8_t *pixels = control ? find(picture, "IDAT") : NULL;
    return (pixels && control < pixels) || (!strcmp(type, "gif") && find(picture, "NETSCAPE2.0")) ||
           (!strcmp(type, "webp") && dlpc_find_text((const uint8_t *)picture->str,
                                                    MIN(picture->len, PROFILE_HEAD_BYTES), "ANIM"));
}

char *dlpc_svg_retype_picture(dlpc_svg_lint *lint, const char *url)
{
    g_autoptr(GString) picture = decode_url(url);
    const char *type = type_of(picture);
    g_autofree char *base64 = g_base64_encode((const guchar *)picture->str, picture->len);
    char *typed = *type ? g_strdup_printf("data:image/%s;base64,%s", type, base64)
                        : g_strconcat("data:;base64,", base64, NULL);
    if (!is_readable(typed)) {
        g_autofree char *warning =
            g_strdup_printf("a picture that it embeds (%s) is damaged or of a kind that the SVG "
                            "renderer cannot read, and is left out; embed it as PNG or JPEG",
                            *type ? type : "of unknown type");
        dlpc_svg_note(lint->warnings, warning);
        return typed;
    }
    if (!strcmp(type, "svg+xml")) /* it is drawn at its own size, and then enlarged */
        dlpc_svg_note(lint->features, "another SVG embedded as a picture");
    if (has_other_profile(picture, type))
        dlpc_svg_note(lint->features, "an embedded picture's ICC profile");
    if (is_turned(picture, type))
        dlpc_svg_note(lint->features, "an embedded picture's EXIF orientation");
    if (is_animated(picture, type))
        dlpc_svg_note_animation(lint);
    return typed;
}
