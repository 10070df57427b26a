#include "print/stock_json.h"

#include "dlpc/stock.h"
#include "print/print.h"

static json_t *packets_json(const dlpc_image *image, uint32_t clip, bool loop)
{
    dlpc_stock_packet packets[DLPC_STOCK_MAX_PACKETS];
    const uint32_t count = dlpc_stock_play_packets(image, clip, loop, packets);
    json_t *array = json_array();
    for (uint32_t i = 0; i < count; i++) {
        char text[3 * DLPC_STOCK_PACKET_BYTES + 1];
        for (size_t at = 0; at < DLPC_STOCK_PACKET_BYTES; at++)
            snprintf(text + 3 * at, 4, " %02X", packets[i].bytes[at]);
        array = dlpc_json_appended(array, json_string(text + 1));
    }
    return array;
}

json_t *stock_clip_json(const dlpc_image *image, uint32_t clip)
{
    const dlpc_clip_info *info = &dlpc_image_describe(image)->clips[clip];
    return json_pack("{ss sb so so so}", "state",
                     dlpc_stock_state_name(dlpc_stock_describe(image)->clip_states[clip]), "erased",
                     info->erased, "spi", packets_json(image, clip, info->loop), "spi_once",
                     packets_json(image, clip, false), "spi_loop", packets_json(image, clip, true));
}

json_t *stock_image_json(const dlpc_image *image)
{
    const dlpc_stock_info *stock = dlpc_stock_describe(image);
    json_t *sequences = json_array();
    for (uint32_t i = 0; i < stock->sequence_count; i++) {
        const dlpc_stock_sequence *entry = &stock->sequences[i];
        sequences = dlpc_json_appended(
            sequences, json_pack("{sI s[iii] si}", "address", (json_int_t)entry->address,
                                 "led_percent", entry->led_percent[0], entry->led_percent[1],
                                 entry->led_percent[2], "fps", entry->fps));
    }
    json_t *registers = json_array();
    for (uint32_t i = 0; i < stock->write_count; i++)
        registers = dlpc_json_appended(
            registers, json_pack("{sI sI}", "address", (json_int_t)stock->writes[i].address,
                                 "value", (json_int_t)stock->writes[i].value));
    return json_pack("{so so}", "stock_sequences", sequences, "registers", registers);
}
