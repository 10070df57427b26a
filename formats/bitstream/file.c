/* From a file to a bitstream that can stand at the start of a flash image. */
#include "formats/bitstream/bitstream.h"

#include "base/bytes.h"
#include "base/error.h"
#include "formats/ihex/records.h"
#include "formats/open/layout.h"

#include <inttypes.h>
#include <string.h>
#include <zlib.h>

enum {
    MAX_PAYLOAD_BYTES = 64 << 20,           /* so that the header lies where players look for it */
    MAX_FILE_BYTES = 3 * MAX_PAYLOAD_BYTES, /* an .mcs file takes 45 characters for 16 bytes */
};

static dlpc_status decode_records(dlpc_buffer *storage, dlpc_error *error)
{
    if (dlpc_records_format(storage->data, storage->bytes) == DLPC_FORMAT_BIN)
        return DLPC_OK;
    dlpc_buffer text = *storage;
    *storage = (dlpc_buffer){0};
    const dlpc_status status = dlpc_records_read(text.data, text.bytes, storage, error);
    dlpc_buffer_free(&text);
    return status;
}

/* A player passes over the magic unless the header's checksum is right, so raw data may hold it. */
static bool hides_header(const dlpc_bitstream *bitstream, size_t at, dlpc_fpga_format format)
{
    uint8_t header[DLPC_HEADER_BYTES];
    const size_t left = bitstream->payload_bytes - at;
    memset(header, 0xFF, sizeof header);
    memcpy(header, bitstream->payload + at, left < sizeof header ? left : sizeof header);
    return memcmp(header, DLPC_OPEN_MAGIC, strlen(DLPC_OPEN_MAGIC)) == 0 &&
           (format != DLPC_FPGA_RAW ||
            crc32_z(0, header, DLPC_HEADER_AT_CRC) == dlpc_get32(header + DLPC_HEADER_AT_CRC));
}

/* A player takes the first header that it finds, so one in the payload would hide the new one. */
static dlpc_status check_payload(const dlpc_bitstream *bitstream, dlpc_fpga_format format,
                                 dlpc_error *error)
{
    if (bitstream->payload_bytes > MAX_PAYLOAD_BYTES)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "larger than the limit of %d bytes; check that it is the right file",
                         MAX_PAYLOAD_BYTES);
    for (size_t at = 0; at < bitstream->payload_bytes; at += DLPC_OPEN_SCAN_STEP)
        if (hides_header(bitstream, at, format))
            return dlpc_fail(
                error, DLPC_BAD_INPUT,
                "this is a whole flash image, with a header at 0x%zX, whose clips would "
                "play in place of the new ones; name a file that holds the bitstream "
                "alone",
                at);
    return DLPC_OK;
}

static dlpc_status decode(dlpc_buffer *storage, dlpc_fpga_format format, dlpc_bitstream *bitstream,
                          dlpc_error *error)
{
    if (!storage->bytes)
        return dlpc_fail(error, DLPC_BAD_INPUT, "it is empty; name the FPGA's bitstream");
    if (format == DLPC_FPGA_RAW) {
        *bitstream = (dlpc_bitstream){.payload = storage->data, .payload_bytes = storage->bytes};
    } else {
        DLPC_TRY(decode_records(storage, error));
        DLPC_TRY(dlpc_bitstream_parse(storage->data, storage->bytes, bitstream, error));
    }
    return check_payload(bitstream, format, error);
}

dlpc_status dlpc_bitstream_read(const char *path, dlpc_fpga_format format, dlpc_buffer *storage,
                                dlpc_bitstream *bitstream, dlpc_observer *observer,
                                dlpc_error *error)
{
    DLPC_TRY(dlpc_buffer_read_file(storage, path, MAX_FILE_BYTES, error));
    const dlpc_status status = decode(storage, format, bitstream, error);
    if (status != DLPC_OK)
        dlpc_error_prefix(error, "%s", path);
    else if (bitstream->outside_boot_address)
        dlpc_warn(observer, DLPC_WARN_WARM_BOOT_ADDRESS,
                  "%s: its warm boot address (%s) is 0x%" PRIX64 ", where clips may be "
                  "written; if the design reboots from there, give one file that holds both "
                  "bitstreams",
                  path, dlpc_bitstream_terms(bitstream->payload, bitstream->payload_bytes).address,
                  bitstream->outside_boot_address);
    else if (format == DLPC_FPGA_RAW &&
             dlpc_records_format(storage->data, storage->bytes) != DLPC_FORMAT_BIN)
        dlpc_warn(observer, DLPC_WARN_BITSTREAM_AS_TEXT,
                  "%s: these are Intel HEX or S-records, and --fpga-format raw places their text, "
                  "from which no FPGA boots; convert the file to binary first",
                  path);
    return status;
}
