/* Whether an image holds the release that a manifest records. */
#include "production/outline.h"

#include "base/buffer.h"
#include "base/encoding.h"
#include "base/error.h"
#include "base/paths.h"
#include "config/table.h"
#include "production/file_hash.h"

#include <inttypes.h>
#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_MANIFEST_BYTES = 512 << 20, /* a million frames, each in a file of its own, are listed */
    MOST_HEX_GROWTH = 3,            /* two digits for a byte, and its share of a record's framing */
};

/* A manifest, as far as the comparison needs it. Strings are borrowed from `root`. */
typedef struct release {
    const char *path;
    json_t *root;
    dlpc_outline outline;
    dlpc_content content;
    char numbers[DLPC_MAX_CLIPS][8]; /* the names of a stock image's clips */
} release;

static const char *text_at(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

static double number_at(const json_t *object, const char *key, size_t index)
{
    return json_number_value(json_array_get(json_object_get(object, key), index));
}

static bool has_text(const json_t *object, const char *key, const char *text)
{
    return text_at(object, key) && strcmp(text_at(object, key), text) == 0;
}

static bool read_digest(const json_t *object, const char *key, dlpc_digest *digest)
{
    const char *text = text_at(object, key);
    if (!text || strlen(text) != DLPC_DIGEST_DIGITS ||
        strspn(text, "0123456789abcdef") != DLPC_DIGEST_DIGITS)
        return false;
    memcpy(digest->text, text, sizeof digest->text);
    return true;
}

static bool is_stock(const release *self)
{
    return has_text(json_object_get(self->root, "settings"), "target", "stock");
}

static dlpc_file_format recorded_format(const release *self)
{
    const json_t *settings = json_object_get(self->root, "settings");
    if (has_text(settings, "format", "srec"))
        return DLPC_FORMAT_SREC;
    return has_text(settings, "format", "hex") ? DLPC_FORMAT_HEX : DLPC_FORMAT_BIN;
}

/* Either every clip has an address, or none has. */
static bool read_address(dlpc_outline *outline, uint32_t clip, const json_t *value)
{
    const json_int_t address = json_integer_value(value);
    if (clip == 0)
        outline->has_addresses = value != NULL;
    outline->addresses[clip] = (uint32_t)address;
    return outline->has_addresses ? json_is_integer(value) && address >= 0 && address <= UINT32_MAX
                                  : value == NULL;
}

/* A stock image keeps no names, so the manifest's give way to the clips' numbers. */
static bool read_clip(release *self, uint32_t clip)
{
    dlpc_outline *outline = &self->outline;
    const json_t *entry = json_array_get(json_object_get(self->root, "clips"), clip);
    const char *name = text_at(entry, "name");
    snprintf(self->numbers[clip], sizeof self->numbers[clip], "%" PRIu16, (uint16_t)clip);
    outline->names[clip] = is_stock(self) ? self->numbers[clip] : name;
    if (name && has_text(self->root, "autoplay", name))
        outline->autoplay = outline->names[clip];
    return name && read_address(outline, clip, json_object_get(entry, "address")) &&
           (!outline->content || read_digest(entry, "content_sha256", &self->content.clips[clip]));
}

static bool read_outline(release *self)
{
    const json_t *root = self->root;
    const json_t *clips = json_object_get(root, "clips");
    bool good = has_text(json_object_get(root, "tool"), "name", "dlpc-pack") &&
                json_is_array(clips) && json_array_size(clips) <= DLPC_MAX_CLIPS;
    if (json_object_get(root, "content_sha256")) {
        self->outline.content = &self->content;
        good = good && read_digest(root, "content_sha256", &self->content.whole) &&
               read_digest(root, "bitstream_sha256", &self->content.bitstream) &&
               read_digest(root, "controller_sha256", &self->content.controller);
    }
    while (good && self->outline.clip_count < json_array_size(clips))
        good = read_clip(self, self->outline.clip_count++);
    return good;
}

static dlpc_status not_a_manifest(const release *self, const char *cause, dlpc_error *error)
{
    return dlpc_fail(error, DLPC_BAD_INPUT,
                     "%s: not a manifest: %s; name the file that --manifest wrote", self->path,
                     cause);
}

static dlpc_status load(release *self, dlpc_error *error)
{
    dlpc_buffer file = {0};
    dlpc_buffer text = {0};
    json_error_t fault = {.text = "it is not text"};
    const dlpc_status status = dlpc_buffer_read_file(&file, self->path, MAX_MANIFEST_BYTES, error);
    if (status == DLPC_OK && dlpc_text_to_utf8(file.data, file.bytes, &text))
        self->root = json_loadb((const char *)text.data, text.bytes, 0, &fault);
    const bool failed = text.failed;
    dlpc_buffer_free(&file);
    dlpc_buffer_free(&text);
    DLPC_TRY(failed ? dlpc_out_of_memory(error) : status);
    if (!self->root)
        return not_a_manifest(self, fault.text, error);
    return read_outline(self) ? DLPC_OK : not_a_manifest(self, "a key is missing or wrong", error);
}

static bool has_hash(const char *path, const dlpc_digest *expected)
{
    dlpc_digest digest;
    uint64_t bytes = 0;
    dlpc_error unused;
    return dlpc_hash_file(path, &digest, &bytes, &unused) == DLPC_OK &&
           strcmp(digest.text, expected->text) == 0;
}

/* Looks beside the manifest, and then where the image was written. NULL if it is in neither. */
static dlpc_image *open_approved(const release *self, const char *written, const dlpc_digest *hash)
{
    char folder[PATH_MAX];
    char beside[2 * PATH_MAX];
    dlpc_folder_of(self->path, folder);
    snprintf(beside, sizeof beside, "%s/%s", folder, dlpc_last_name(written));
    const char *const places[] = {beside, written};
    dlpc_image *image = NULL;
    dlpc_error unused;
    for (size_t i = 0; !image && i < sizeof places / sizeof *places; i++)
        if (has_hash(places[i], hash))
            dlpc_image_open(&image, places[i], NULL, &unused);
    return image;
}

/* The image file that a manifest records. */
typedef struct release_file {
    const char *path;
    dlpc_digest hash;
    dlpc_digest found;    /* the hash of the module's flash, in that file's form and length */
    dlpc_image *approved; /* the file itself, if the two hashes differ and it can be found */
} release_file;

static bool is_in_flash(const release_file *file)
{
    return strcmp(file->found.text, file->hash.text) == 0;
}

/* Flash that gives the file's hash holds the release. Other flash may too, and only the release's
 * own image can tell what an older manifest leaves out. Close `approved` afterwards. */
static dlpc_status find_file(const release *self, const dlpc_image *module, release_file *file,
                             dlpc_error *error)
{
    const json_t *entry = json_object_get(self->root, "image");
    const json_int_t bytes = json_integer_value(json_object_get(entry, "bytes"));
    *file = (release_file){.path = text_at(entry, "path")};
    if (!file->path || bytes <= 0 || !read_digest(entry, "sha256", &file->hash))
        return not_a_manifest(self, "it has no hash", error);
    const dlpc_file_format format = recorded_format(self);
    if ((uint64_t)bytes > DLPC_MAX_FLASH_BYTES * (format == DLPC_FORMAT_BIN ? 1 : MOST_HEX_GROWTH))
        return not_a_manifest(self, "its image is larger than any flash", error);
    file->found = dlpc_hash_as_file(module, format, (uint64_t)bytes);
    if (!is_in_flash(file))
        file->approved = open_approved(self, file->path, &file->hash);
    return DLPC_OK;
}

/* A manifest of release 1.0 has only the hash of the whole file. */
static dlpc_status compare_by_file(release *self, const dlpc_outline *module,
                                   dlpc_comparison *comparison, dlpc_error *error)
{
    release_file file;
    DLPC_TRY(find_file(self, module->image, &file, error));
    if (is_in_flash(&file)) {
        *comparison->diff = (dlpc_diff){.same_content = true, .before = module->content->whole};
        return DLPC_OK;
    }
    if (file.approved)
        dlpc_outline_of_image(&self->outline, file.approved);
    dlpc_compare_outlines(comparison, &self->outline, module);
    if (!file.approved)
        dlpc_differ(comparison,
                    (dlpc_finding){"file", .before = file.hash.text, .after = file.found.text},
                    "its bytes differ, if only in metadata; this manifest has no content hash, so "
                    "put the release's %s beside it to find out more",
                    dlpc_last_name(file.path));
    dlpc_image_close(&file.approved);
    return DLPC_OK;
}

/* A manifest of release 1.1 has no addresses, so they are taken from the release's image. */
static dlpc_status recover_addresses(release *self, const dlpc_outline *module,
                                     dlpc_observer *observer, dlpc_error *error)
{
    release_file file;
    DLPC_TRY(find_file(self, module->image, &file, error));
    if (file.approved) {
        const dlpc_image_info *info = dlpc_image_describe(file.approved);
        for (uint32_t i = 0; i < info->clip_count; i++)
            self->outline.addresses[i] = info->clips[i].address;
        self->outline.has_addresses = true;
    } else if (!is_in_flash(&file) &&
               strcmp(self->content.whole.text, module->content->whole.text) == 0) {
        dlpc_warn(observer, DLPC_WARN_ADDRESSES_UNCHECKED,
                  "%s: its clips may lie elsewhere than the release's SPI packets say, because its "
                  "bytes differ and %s records no addresses; put the release's %s beside that "
                  "manifest to check them",
                  dlpc_image_path(module->image), self->path, dlpc_last_name(file.path));
    }
    dlpc_image_close(&file.approved);
    return DLPC_OK;
}

/* The whole hash follows from the others, so a manifest in which only some match was edited. */
static dlpc_status compare_by_content(release *self, const dlpc_outline *module,
                                      dlpc_comparison *comparison, dlpc_error *error)
{
    if (module->has_addresses && is_stock(self) && !self->outline.has_addresses)
        DLPC_TRY(recover_addresses(self, module, comparison->observer, error));
    dlpc_compare_outlines(comparison, &self->outline, module);
    const bool agrees = comparison->diff->same_content
                            ? memcmp(&self->content, module->content, sizeof self->content) == 0
                            : comparison->diff->count > 0 || comparison->failed;
    return agrees ? DLPC_OK : not_a_manifest(self, "its hashes contradict one another", error);
}

/* A unit's own manifest has the hashes of what that unit plays. If only the calibration has changed
 * since, one difference says so, and not one for each clip. */
static dlpc_status compare_with_unit(release *self, dlpc_outline *module,
                                     dlpc_comparison *comparison, dlpc_error *error)
{
    static const char *const xy_keys[3] = {"red_xy", "green_xy", "blue_xy"};
    const json_t *calibration = json_object_get(self->root, "calibration");
    dlpc_measurement measured;
    for (size_t led = 0; led < 3; led++) {
        measured.flux[led] = number_at(calibration, "led_flux", led);
        for (size_t i = 0; i < 2; i++)
            measured.xy[led][i] = number_at(calibration, xy_keys[led], i);
    }
    const bool same_release = has_text(self->root, "release_sha256", module->content->whole.text);
    module->content = dlpc_image_content(module->image);
    if (strcmp(self->content.whole.text, module->content->whole.text) != 0)
        dlpc_compare_calibration(comparison, &measured,
                                 &dlpc_image_describe(module->image)->calibration.measured);
    comparison->diff->before = self->content.whole;
    return same_release && comparison->diff->count > 0
               ? DLPC_OK
               : compare_by_content(self, module, comparison, error);
}

/* No hash covers the settings that a calibration goes by, so a unit with the release's clips might
 * yet be corrected to another white, or held to another limit. */
static void compare_calibration_settings(const release *self, const dlpc_settings *unit,
                                         dlpc_comparison *comparison)
{
    static const char *const names[] = {
        "white-point", "color-duty",          "led-flux", "red-xy", "green-xy",
        "blue-xy",     "max-calibration-loss"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        const dlpc_setting *row = dlpc_setting_of(dlpc_key_find(names[i]));
        const char *text = text_at(json_object_get(self->root, "settings"), names[i]);
        dlpc_settings released = *unit;
        dlpc_error unused;
        if (row->kind->parse(row, text ? text : row->key.initial, &released, &unused) != DLPC_OK ||
            !dlpc_setting_differs(&row->key, &released, unit, NULL))
            continue;
        comparison->diff->same_content = false;
        dlpc_compare_setting(comparison, NULL, &row->key, &released, unit);
    }
}

static dlpc_status compare(release *self, dlpc_image *image, dlpc_comparison *comparison,
                           dlpc_error *error)
{
    DLPC_TRY(load(self, error));
    dlpc_outline module;
    dlpc_outline_of_image(&module, image);
    if (!self->outline.content)
        DLPC_TRY(compare_by_file(self, &module, comparison, error));
    else if (json_is_object(json_object_get(self->root, "calibration")))
        DLPC_TRY(compare_with_unit(self, &module, comparison, error));
    else
        DLPC_TRY(compare_by_content(self, &module, comparison, error));
    const dlpc_image_info *info = dlpc_image_describe(image);
    if (info->calibration.present)
        compare_calibration_settings(self, &info->settings, comparison);
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(json_object_get(self->root, "metadata"), key, value)
        dlpc_compare_metadata(comparison, key, json_string_value(value), image);
    return comparison->failed ? dlpc_out_of_memory(error) : DLPC_OK;
}

dlpc_status dlpc_diff_manifest(const char *manifest, dlpc_image *image, dlpc_observer *observer,
                               dlpc_diff *diff, dlpc_error *error)
{
    *diff = (dlpc_diff){0};
    release *self = calloc(1, sizeof *self);
    if (!self)
        return dlpc_out_of_memory(error);
    self->path = manifest;
    dlpc_comparison comparison = {.diff = diff, .observer = observer};
    const dlpc_status status = compare(self, image, &comparison, error);
    json_decref(self->root);
    free(self);
    return status;
}
