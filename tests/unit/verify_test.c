/* `verify` finds every flipped bit in a used region and every truncation, and says where. */
#include "suites.h"

#include "small_image.h"
#include "targets/target.h"

#include <string.h>

static dlpc_error error;

static dlpc_status verify(const uint8_t *data, size_t bytes)
{
    dlpc_image *image = NULL;
    dlpc_verdict verdict;
    dlpc_status status = dlpc_image_open_memory(&image, "image", data, bytes, NULL, &error);
    if (status == DLPC_OK)
        status = dlpc_image_verify(image, NULL, &verdict, &error);
    dlpc_image_close(&image);
    return status;
}

/* "clip NAME" is told as "clip 'NAME'", and either header as "header". */
static const char *word_for(const dlpc_region *region)
{
    return strncmp(region->name, "clip ", 5) == 0 ? region->name + 5 : "header";
}

START_TEST(a_flipped_bit_in_any_used_byte_is_found)
{
    small_image small = small_image_open("store", (const dlpc_option[]){{0}});
    const dlpc_image_info *info = dlpc_image_describe(small.image);
    uint8_t *data = small.flash.data;
    ck_assert_int_eq(verify(data, small.flash.bytes), DLPC_OK);
    ck_assert_uint_eq(info->region_count, 5);
    for (uint32_t i = 0; i < info->region_count; i++) {
        const dlpc_region *region = &info->regions[i];
        for (uint32_t bit = 0; bit < 8 * region->bytes; bit += bit < 512 ? 1 : 7) {
            data[region->address + bit / 8] ^= (uint8_t)(1 << bit % 8);
            ck_assert_msg(verify(data, small.flash.bytes) == DLPC_BAD_INPUT &&
                              strstr(error.message, word_for(region)),
                          "bit %u of %s: %s", bit, region->name, error.message);
            data[region->address + bit / 8] ^= (uint8_t)(1 << bit % 8);
        }
    }
    small_image_close(&small);
}
END_TEST

START_TEST(every_truncation_is_found)
{
    small_image small = small_image_open("stream", (const dlpc_option[]){{0}});
    for (size_t cut = 1; cut <= small.flash.bytes; cut += cut < 64 ? 1 : 13)
        ck_assert_msg(verify(small.flash.data, small.flash.bytes - cut) == DLPC_BAD_INPUT &&
                          strstr(error.message, "cut short"),
                      "less %zu bytes: %s", cut, error.message);
    small_image_close(&small);
}
END_TEST

Suite *verify_suite(void)
{
    const TTest *const tests[] = {a_flipped_bit_in_any_used_byte_is_found,
                                  every_truncation_is_found, NULL};
    return suite_of("verify", tests);
}
