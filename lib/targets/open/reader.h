/* The open format's reader: the player, over an image in memory. */
#ifndef DLPC_TARGETS_OPEN_READER_H
#define DLPC_TARGETS_OPEN_READER_H

#include "codec/codec.h"
#include "targets/common/image.h"

typedef struct dlpc_memory_flash {
    dlpc_flash flash;
    const uint8_t *data;
} dlpc_memory_flash;

void dlpc_memory_flash_init(dlpc_memory_flash *memory, const uint8_t *data, uint64_t bytes);

typedef struct dlpc_openfmt_reader {
    dlpc_reader reader;
    dlpc_memory_flash memory;
    dlpc_rom rom;
    dlpc_openfmt_catalog catalog; /* the release's, for an update to start from */
    dlpc_openfmt_clip *entries;
    dlpc_rom_clip *clips;
    dlpc_sequence *release_sequences; /* one for each of the image's; NULL unless calibrated */
    dlpc_content release_content;

    dlpc_decoder decoder;
    uint8_t *current; /* two frames of planes, allocated at the first read */
    uint8_t *previous;
    bool loaded; /* `current` holds the frame that the next three describe */
    uint32_t clip;
    uint32_t index;
    dlpc_rom_frame frame;
} dlpc_openfmt_reader;

/* The image's target must be DLPC_TARGET_OPEN. */
static inline dlpc_openfmt_reader *dlpc_openfmt_reader_of(const dlpc_image *image)
{
    return (dlpc_openfmt_reader *)image->reader;
}

static inline dlpc_frame_in_image dlpc_openfmt_stored(const dlpc_image *image, uint32_t clip,
                                                      const dlpc_rom_frame *frame)
{
    const dlpc_openfmt_reader *reader = dlpc_openfmt_reader_of(image);
    return (dlpc_frame_in_image){image->data, &reader->rom, &reader->clips[clip], frame};
}

dlpc_status dlpc_openfmt_attach(dlpc_image *image, const dlpc_settings *learned, dlpc_error *error);

/* The address of the header copy that is not in use. */
static inline uint32_t dlpc_spare_header(const dlpc_rom *rom)
{
    return rom->header == rom->first_header ? rom->header + rom->sector_bytes : rom->first_header;
}

/* Puts a player's fault into words: "<region> is damaged: ...". Returns DLPC_OK for no fault. */
dlpc_status dlpc_openfmt_explain(dlpc_result result, dlpc_error *error, const char *region, ...)
    DLPC_PRINTF(3, 4);

/* Fills the image's info, and the reader's catalog, entries and clips, from its rom. */
dlpc_status dlpc_openfmt_describe(dlpc_image *image, dlpc_error *error);

dlpc_status dlpc_openfmt_verify(dlpc_image *image, dlpc_observer *observer, dlpc_verdict *verdict,
                                dlpc_error *error);

uint32_t dlpc_openfmt_memory_bytes(const dlpc_image *image);

#endif
