#include "suites.h"

#include "formats/ihex/ihex.h"

#include <string.h>

#define END ":00000001FF\n"

static dlpc_buffer flash;
static dlpc_error error;

static dlpc_status read_text(const char *text, size_t bytes)
{
    dlpc_buffer_free(&flash);
    return dlpc_ihex_read((const uint8_t *)text, bytes, &flash, &error);
}

START_TEST(records_in_any_order_and_style_are_read)
{
    const char text[] = "\xEF\xBB\xBF:020000040100F9\r\n:03000000010203F7\r\n\r\n"
                        ":020000020001fb\n:01000200ab52\n:0400000500000000F7\n" END;
    ck_assert(dlpc_ihex_looks_like((const uint8_t *)text, strlen(text)));
    ck_assert_int_eq(read_text(text, strlen(text)), DLPC_OK);
    ck_assert_uint_eq(flash.bytes, 0x1000003);
    ck_assert_mem_eq(flash.data + 0x11, "\xFF\xAB\xFF", 3);
    ck_assert_mem_eq(flash.data + 0xFFFFFF, "\xFF\x01\x02\x03", 4);
    dlpc_buffer_free(&flash);
}
END_TEST

START_TEST(bad_text_is_refused_with_its_line)
{
    static const char *const cases[][2] = {
        {":03000000010203F7\n:03000000010203F8\n" END, "line 2: wrong checksum"},
        {":03000000010203F7\n", "no end record"},
        {":030000000102G3F7\n" END, "line 1: the record is damaged"},
        {":0200000480007A\n:0100000000FF\n" END, "line 2: the address is beyond"},
        {":02000004FFFFFC\n:02FFFF00000000\n" END, "line 2: the address is beyond"},
        {":020000020000FC\n:02FFFF00000000\n" END, "end of its segment"},
        {":0100000000FF\n:0100000001FE\n" END, "line 2: an earlier record"},
        {":00000006FA\n" END, "unknown kind"},
        {END END, "line 2: text follows"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        ck_assert_int_eq(read_text(cases[i][0], strlen(cases[i][0])), DLPC_BAD_INPUT);
        ck_assert_msg(strstr(error.message, cases[i][1]), "%zu: %s", i, error.message);
    }
    const char whole[] = ":03000000010203F7\n" END;
    for (size_t bytes = 0; bytes < strlen(whole) - 1; bytes++)
        ck_assert_int_eq(read_text(whole, bytes), DLPC_BAD_INPUT);
    ck_assert(!dlpc_ihex_looks_like((const uint8_t *)":-) hello there", 15));
    dlpc_buffer_free(&flash);
}
END_TEST

Suite *ihex_suite(void)
{
    const TTest *const tests[] = {records_in_any_order_and_style_are_read,
                                  bad_text_is_refused_with_its_line, NULL};
    return suite_of("ihex", tests);
}
