#include "targets/open/timing/controller.h"

#include "base/error.h"
#include "dlpc/config.h"
#include "targets/open/clip.h"
#include "targets/open/timing/proof.h"

#include <stdio.h>
#include <string.h>

/* An image from before version 1.2 records the core without a row rate. */
static bool is_same_core(dlpc_controller core, const dlpc_controller *held)
{
    if (!held->row_bytes_per_s)
        core.row_bytes_per_s = 0;
    return core.decoder_hz && memcmp(&core, held, sizeof core) == 0;
}

static bool is_same_bus(dlpc_controller core, const dlpc_controller *held)
{
    return core.row_bytes_per_s == held->row_bytes_per_s;
}

/* Finds the built-in preset that these figures come from. A preset may rename the part that it
 * starts from, which can then have been any. */
static bool find_preset(const dlpc_plan *plan, const dlpc_controller *held,
                        bool (*is_same)(dlpc_controller, const dlpc_controller *),
                        dlpc_settings *preset)
{
    dlpc_error unused;
    if (dlpc_settings_for_part(preset, plan->job->settings.part.name, &unused) == DLPC_OK)
        return is_same(preset->controller, held);
    for (size_t i = 0; dlpc_settings_for_part_at(preset, i, &unused) == DLPC_OK; i++)
        if (is_same(preset->controller, held))
            return true;
    return false;
}

bool dlpc_openfmt_may_waive_decoder(const dlpc_plan *plan)
{
    dlpc_settings preset;
    return find_preset(plan, &dlpc_openfmt_plan_in(plan)->controller, is_same_core, &preset);
}

void dlpc_openfmt_check_row_rate(dlpc_openfmt_plan *plan)
{
    const dlpc_job *job = plan->plan.job;
    const dlpc_array *array = &job->settings.part.array;
    const double bus_s = dlpc_bus_s(array, plan->controller.row_bytes_per_s);
    dlpc_settings preset;
    if (find_preset(&plan->plan, &plan->controller, is_same_bus, &preset)) {
        if (bus_s > dlpc_bus_s(&preset.part.array, preset.controller.row_bytes_per_s))
            plan->controller.row_bytes_per_s = 0;
        return;
    }
    if (!plan->controller.decoder_hz && bus_s * 1e9 > job->settings.part.load_ns)
        dlpc_warn(
            plan->plan.observer, DLPC_WARN_IDEAL_DECODER,
            "%s: at this --row-bytes-per-s a plane takes %.0f us, which is more than the load "
            "time, and the proof for an ideal decoder does not count it; give a --decoder-hz",
            job->output, bus_s * 1e6);
}

dlpc_status dlpc_openfmt_check_clock(dlpc_plan *plan, dlpc_error *error)
{
    const dlpc_controller *controller = &plan->job->settings.controller;
    const uint32_t tick_hz = plan->job->settings.part.tick_hz;
    if (plan->old)
        dlpc_openfmt_warn_of_clock(plan->old, plan->observer);
    if (plan->old || dlpc_counts_ticks(controller, tick_hz))
        return DLPC_OK;
    char cause[192];
    snprintf(cause, sizeof cause,
             "the decoder's clock of %u Hz is less than twice the tick rate of %u Hz; use a "
             "--tick-hz of %u or less, or a higher --decoder-hz",
             controller->decoder_hz, tick_hz, controller->decoder_hz / DLPC_LEAST_CLOCKS_IN_TICK);
    if (!dlpc_openfmt_may_waive_decoder(plan))
        return dlpc_fail(error, DLPC_BAD_USAGE, "%s: the core would refuse this image, because %s",
                         plan->job->output, cause);
    plan->waive_decoder = true;
    dlpc_warn(plan->observer, DLPC_WARN_IDEAL_DECODER,
              "%s: its timing is proven for an ideal decoder only, and the core would refuse it, "
              "because %s",
              plan->job->output, cause);
    return DLPC_OK;
}

void dlpc_openfmt_record_waiver(const dlpc_plan *plan, dlpc_buffer *recipe)
{
    const dlpc_cost_model proven = dlpc_openfmt_image_model(plan);
    dlpc_settings core = plan->old ? dlpc_openfmt_core_of(plan->old) : (dlpc_settings){0};
    if (dlpc_decoder_is_ideal(&proven) &&
        (core.controller.decoder_hz ||
         find_preset(plan, &dlpc_openfmt_plan_in(plan)->controller, is_same_core, &core)) &&
        strcmp(core.part.name, plan->job->settings.part.name) != 0)
        dlpc_buffer_printf(recipe, DLPC_WAIVED_CORE_LINE "%s\n", core.part.name);
}

dlpc_status dlpc_openfmt_end_waiver(const dlpc_plan *plan, dlpc_controller *controller,
                                    bool *kept_late, dlpc_error *error)
{
    const dlpc_image *old = plan->old;
    if (memcmp(controller, &(dlpc_controller){0}, sizeof *controller) != 0 ||
        (!plan->job->clip_count && plan->listed_count == old->info.clip_count))
        return DLPC_OK;
    const dlpc_controller core = dlpc_openfmt_core_of(old).controller;
    if (!dlpc_counts_ticks(&core, old->info.settings.part.tick_hz))
        return DLPC_OK;
    *controller = core;
    /* Version 1.0 had no core, so its clips never claimed to play on one, and are not warned of. */
    bool kept[DLPC_MAX_CLIPS] = {false};
    bool claimed[DLPC_MAX_CLIPS] = {false};
    for (uint32_t i = 0; i < plan->listed_count; i++) {
        const dlpc_listed_clip clip = plan->listed[i];
        if (clip.fresh >= 0)
            continue;
        kept[clip.old] = true;
        claimed[clip.old] = !dlpc_openfmt_clip_is_1_0(old, (uint32_t)clip.old);
    }
    DLPC_TRY(dlpc_openfmt_time_on_core(old, claimed, plan->observer, kept_late, error));
    if (*kept_late || memcmp(kept, claimed, sizeof kept) == 0)
        return DLPC_OK;
    return dlpc_openfmt_time_on_core(old, kept, NULL, kept_late, error);
}
