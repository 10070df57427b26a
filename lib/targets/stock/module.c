#include "targets/stock/module.h"

#include "base/error.h"
#include "dlpc/config.h"
#include "dlpc/stock.h"
#include "formats/stock/plane.h"

dlpc_status dlpc_stock_default_settings(dlpc_settings *settings, dlpc_error *error)
{
    DLPC_TRY(dlpc_settings_for_part(settings, DLPC_STOCK_PART, error));
    settings->target = DLPC_TARGET_STOCK;
    settings->stock = (dlpc_stock_settings){.pad_is_one = true};
    return DLPC_OK;
}

uint32_t dlpc_stock_planes_of(const dlpc_stock_settings *module, uint32_t channel,
                              uint32_t planes[DLPC_STOCK_PLANES])
{
    uint32_t count = 0;
    for (uint32_t plane = 0; plane < DLPC_STOCK_PLANES; plane++) {
        if (module->led[plane] != DLPC_LED_RED + channel)
            continue;
        uint32_t at = count++;
        for (; at > 0 && module->weight[planes[at - 1]] > module->weight[plane]; at--)
            planes[at] = planes[at - 1];
        planes[at] = plane;
    }
    return count;
}

double dlpc_stock_share(const dlpc_stock_settings *module, uint32_t plane)
{
    double sum = 0;
    for (uint32_t other = 0; other < DLPC_STOCK_PLANES; other++)
        if (module->led[other] == module->led[plane])
            sum += module->weight[other];
    return module->weight[plane] / sum;
}

static bool is_complete(const dlpc_stock_settings *module)
{
    uint32_t total = 0;
    for (uint32_t channel = 0; channel < 3; channel++) {
        uint32_t planes[DLPC_STOCK_PLANES];
        const uint32_t count = dlpc_stock_planes_of(module, channel, planes);
        if (count == 0 || count > DLPC_MAX_BITS || !(module->weight[planes[0]] > 0))
            return false;
        total += count;
    }
    return total == DLPC_STOCK_PLANES;
}

dlpc_status dlpc_stock_check_module(const dlpc_settings *settings, dlpc_error *error)
{
    const dlpc_array *array = &settings->part.array;
    if (array->columns != DLPC_STOCK_COLUMNS || array->rows != DLPC_STOCK_ROWS ||
        array->grid != DLPC_GRID_DIAMOND)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "the stock format is known for the " DLPC_STOCK_PART " only, not for the "
                         "%s; use the preset that `dlpc-pack learn` wrote, without --part",
                         settings->part.name);
    if (settings->stock.learned && !is_complete(&settings->stock))
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "the preset must give each of the %d stock planes a colour and a weight "
                         "above 0, and each colour 1 to %d planes; run `dlpc-pack learn` again",
                         DLPC_STOCK_PLANES, DLPC_MAX_BITS);
    return DLPC_OK;
}

dlpc_status dlpc_stock_explain_steps(dlpc_error *error)
{
    return dlpc_fail(
        error, DLPC_BAD_USAGE,
        "writing for the stock FPGA needs your module's own image and a preset learned from it, "
        "because only that image shows what each plane means:\n"
        "  1. dlpc-pack pattern -o calibration\n"
        "  2. build both files into one image, THAT.bin, with the vendor's tool\n"
        "  3. dlpc-pack learn THAT.bin -o module.ini\n"
        "  4. dlpc-pack INPUT --target stock --base THAT.bin --preset module.ini\n"
        "     or dlpc-pack update THAT.bin --preset module.ini --clip NUMBER INPUT");
}
