#include "print/needs.h"

#include "dlpc/needs.h"
#include "print/print.h"

void print_needs(const dlpc_image *image)
{
    const dlpc_needs needs = dlpc_image_needs(image);
    print_label("Needs");
    printf("a flash of %s", needs.flash);
    if (needs.read_bytes_per_s)
        printf(" that reads %g MB/s: it plays from %s", needs.read_bytes_per_s / 1e6,
               needs.interface);
    if (needs.ideal_decoder)
        fputs(", given an ideal decoder", stdout);
    putchar('\n');
}

json_t *needs_json(const dlpc_image *image)
{
    const dlpc_needs needs = dlpc_image_needs(image);
    const bool timed = needs.read_bytes_per_s != 0;
    return json_pack("{s{sI so so sb}}", "needs", "flash_bytes", (json_int_t)needs.flash_bytes,
                     "read_bytes_per_s", timed ? json_integer(needs.read_bytes_per_s) : json_null(),
                     "interface", timed ? dlpc_json_text(needs.interface) : json_null(),
                     "ideal_decoder", needs.ideal_decoder);
}
