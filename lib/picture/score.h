/* The picture score. Source and mirrors are both blurred in linear light, as an eye at a distance
 * does, and compared at the mirrors' centres as the PSNR of sRGB codes. */
#ifndef DLPC_PICTURE_SCORE_H
#define DLPC_PICTURE_SCORE_H

#include "base/frame.h"
#include "base/light.h"
#include "dlpc/error.h"
#include "dlpc/settings.h"

/* One scorer serves one thread. */
typedef struct dlpc_scorer dlpc_scorer;

/* `from_srgb` is as for the sampler. `settings` must outlive the scorer. */
dlpc_status dlpc_scorer_create(dlpc_scorer **scorer, const dlpc_settings *settings,
                               const double *from_srgb, dlpc_error *error);
void dlpc_scorer_destroy(dlpc_scorer **scorer);

/* Every fifth output frame is scored: how many of these `repeats` frames are. */
uint32_t dlpc_scored_frames(uint32_t first_frame, uint32_t repeats);

/* Takes the frame that the next calls compare with. */
dlpc_status dlpc_scorer_aim(dlpc_scorer *scorer, const dlpc_frame *frame, dlpc_error *error);

/* The mean squared error of `shown`. Average it over the scored frames for dlpc_score_db(). */
double dlpc_scorer_error(dlpc_scorer *scorer, const dlpc_light *shown);

double dlpc_score_db(double mean_squared_error);

#endif
