#include "targets/open/content.h"

#include "targets/common/content.h"
#include "targets/open/reader.h"

static dlpc_digest hash_controller(const dlpc_rom *rom)
{
    dlpc_sha256 hash = dlpc_sha256_start();
    DLPC_SHA256_ADD_NUMBERS(&hash, rom->profile, rom->grid, rom->columns, rom->rows, rom->limit_c,
                            rom->tick_hz, rom->load_ticks, rom->settle_ticks);
    return dlpc_sha256_finish(&hash);
}

static void add_sequence(dlpc_sha256 *hash, const dlpc_sequence *sequence)
{
    DLPC_SHA256_ADD_NUMBERS(hash, sequence->planes, sequence->positions, sequence->slot_count);
    for (uint32_t i = 0; i < sequence->slot_count; i++) {
        const dlpc_slot *slot = &sequence->slots[i];
        DLPC_SHA256_ADD_NUMBERS(hash, slot->duration_ticks, slot->lit_ticks, slot->plane, slot->led,
                                slot->invert, slot->position);
    }
}

static dlpc_digest hash_clip(const dlpc_image *image, const dlpc_rom_clip *clip,
                             const dlpc_sequence *sequences)
{
    const bool is_followed = clip->repeat && clip->then != DLPC_CLIP_NO_THEN;
    dlpc_sha256 hash = dlpc_sha256_start();
    DLPC_SHA256_ADD_NUMBERS(&hash, clip->frames, clip->frame_table, clip->rest_record,
                            clip->rest_planes, clip->rest_ms, clip->loop, clip->repeat);
    dlpc_sha256_add_text(&hash, is_followed ? image->info.clips[clip->then].name : "");
    add_sequence(&hash, &sequences[clip->sequence_index]);
    DLPC_SHA256_ADD_NUMBERS(&hash, clip->body.bytes);
    dlpc_hash_flash(&hash, image, clip->body.address, clip->body.bytes);
    return dlpc_sha256_finish(&hash);
}

void dlpc_openfmt_hash_content(const dlpc_image *image, dlpc_content *content)
{
    const dlpc_openfmt_reader *reader = dlpc_openfmt_reader_of(image);
    const dlpc_sequence *sequences =
        content == image->release ? reader->release_sequences : image->info.sequences;
    content->bitstream = dlpc_hash_bitstream(image, reader->rom.fpga_bytes);
    content->controller = hash_controller(&reader->rom);
    for (uint32_t i = 0; i < image->info.clip_count; i++)
        content->clips[i] = hash_clip(image, &reader->clips[i], sequences);
}
