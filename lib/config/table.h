/* The one table of settings, and the kinds of value in it. */
#ifndef DLPC_CONFIG_TABLE_H
#define DLPC_CONFIG_TABLE_H

#include "dlpc/config.h"

enum {
    DLPC_MAX_KEYS = 128,
    /* Whom a setting belongs to. The others belong to one run: DLPC_SCOPE_RUN. */
    DLPC_SCOPES_OF_IMAGE = DLPC_SCOPE_IMAGE | DLPC_SCOPE_PART,
    DLPC_SCOPES_OF_CLIP = DLPC_SCOPE_SOURCE | DLPC_SCOPE_CLIP,
    DLPC_SCOPES_RECORDED = DLPC_SCOPES_OF_CLIP | DLPC_SCOPES_OF_IMAGE,
};

/* Where a row departs from its scope. These bits lie above those of dlpc_scope. */
enum {
    /* A caller may set it in the job alone, and is not warned that the clips differ. */
    DLPC_JOB_ALONE = 1 << 8,
    /* A source's setting that later clips inherit from an option too, and not only from a file. */
    DLPC_ALWAYS_INHERITED = 1 << 9,
    /* A clip that an update adds does not inherit it, nor one that replaces a clip without it. */
    DLPC_NOT_INHERITED = 1 << 10,
    /* It chooses the quality, so it is dropped when a later layer gives one. */
    DLPC_CHOOSES_QUALITY = 1 << 11,
};

typedef struct dlpc_setting dlpc_setting;

/* `parse` says in its error what is wrong with the value; the caller adds where it stood. */
typedef struct dlpc_kind {
    dlpc_status (*parse)(const dlpc_setting *row, const char *text, dlpc_settings *settings,
                         dlpc_error *error);
    void (*print)(const dlpc_setting *row, const dlpc_settings *settings,
                  char text[DLPC_VALUE_TEXT_BYTES]);
} dlpc_kind;

struct dlpc_setting {
    dlpc_key key;
    const dlpc_kind *kind; /* NULL: text that dlpc_settings does not hold */
    size_t offset;         /* of the field in dlpc_settings */
    size_t bytes;
    size_t extra_offset; /* of a second field that the value sets, such as a count */
    size_t extra_bytes;
    double least;
    double most;
    const char *unit; /* may follow a number; for a size, "bit" if it is ever quoted in bits */
    uint32_t traits;
};

/* A key is its row's first member. */
static inline const dlpc_setting *dlpc_setting_of(const dlpc_key *key)
{
    return (const dlpc_setting *)key;
}

size_t dlpc_key_index(const dlpc_key *key);

/* Every key at its initial value. */
void dlpc_settings_reset(dlpc_settings *settings);

void dlpc_setting_copy(const dlpc_setting *row, dlpc_settings *to, const dlpc_settings *from);

/* These two take the settings whose rows have one of the mask's scopes or traits. The second gives
 * them their initial values. */
void dlpc_settings_copy(dlpc_settings *to, const dlpc_settings *from, uint32_t mask);
void dlpc_settings_clear(dlpc_settings *settings, uint32_t mask);

typedef struct dlpc_value_pair {
    char one[DLPC_VALUE_TEXT_BYTES];
    char other[DLPC_VALUE_TEXT_BYTES];
} dlpc_value_pair;

/* Compares the two values as text, which `texts` gets unless it is NULL. */
bool dlpc_setting_differs(const dlpc_key *key, const dlpc_settings *one, const dlpc_settings *other,
                          dlpc_value_pair *texts);

/* Numbers, one or an array. Where the initial value is a word, that word stands for all zeros. */
extern const dlpc_kind dlpc_kind_reals, dlpc_kind_integers;
/* A number that is NAN until given. */
extern const dlpc_kind dlpc_kind_optional;
extern const dlpc_kind dlpc_kind_size, dlpc_kind_time, dlpc_kind_fps, dlpc_kind_bits;
extern const dlpc_kind dlpc_kind_rotation, dlpc_kind_duty, dlpc_kind_derating;
extern const dlpc_kind dlpc_kind_plane_weights;
/* An enum or bool whose values are, in order, the words of the key's form. */
extern const dlpc_kind dlpc_kind_choice;
extern const dlpc_kind dlpc_kind_switch, dlpc_kind_text, dlpc_kind_colour, dlpc_kind_white;
extern const dlpc_kind dlpc_kind_plane_leds, dlpc_kind_flip, dlpc_kind_palette;
extern const dlpc_kind dlpc_kind_rate, dlpc_kind_place;
/* Names of warnings, which add to those that are already set. */
extern const dlpc_kind dlpc_kind_warnings;

#endif
