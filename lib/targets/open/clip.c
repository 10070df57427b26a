#include "targets/open/clip.h"

#include "base/error.h"
#include "targets/open/layout.h"

#include <stdlib.h>

dlpc_cost_model dlpc_openfmt_model(const dlpc_plan *plan)
{
    dlpc_cost_model model = dlpc_cost_model_of(&plan->job->settings);
    model.controller =
        plan->waive_decoder ? (dlpc_controller){0} : dlpc_openfmt_plan_in(plan)->controller;
    model.rereads_catalog = dlpc_openfmt_plan_in(plan)->rereads_catalog;
    return model;
}

dlpc_cost_model dlpc_openfmt_image_model(const dlpc_plan *plan)
{
    dlpc_cost_model model = dlpc_openfmt_model(plan);
    if (dlpc_openfmt_plan_in(plan)->kept_late)
        model.controller = (dlpc_controller){0};
    return model;
}

dlpc_status dlpc_openfmt_encode_body(const dlpc_plan *plan, dlpc_coded_body *body,
                                     const dlpc_budget *budget, dlpc_error *error)
{
    const dlpc_cost_model model = dlpc_openfmt_model(plan);
    body->offset = dlpc_store_end(body->coded.pass.store);
    return dlpc_encode_body(body, &model, budget, error);
}

dlpc_status dlpc_openfmt_encode(const dlpc_plan *plan, const dlpc_pass *pass,
                                dlpc_coded_clip **coded, dlpc_error *error)
{
    dlpc_coded_body *body = calloc(1, sizeof *body);
    if (!body)
        return dlpc_out_of_memory(error);
    *coded = &body->coded;
    body->coded.pass = *pass;
    body->sequence = dlpc_openfmt_plan_in(plan)->sequences[pass->clip - plan->clips];
    return dlpc_openfmt_encode_body(plan, body, NULL, error);
}

dlpc_status dlpc_openfmt_measure(const dlpc_pass *pass, const double *qualities, uint32_t count,
                                 dlpc_scores *scores, dlpc_error *error)
{
    return dlpc_codec_of(pass->clip->settings->profile)
        ->measure(pass, qualities, count, scores, error);
}
