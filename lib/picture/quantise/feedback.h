/* The errors that chosen cells leave for their neighbours to make up for. */
#ifndef DLPC_PICTURE_QUANTISE_FEEDBACK_H
#define DLPC_PICTURE_QUANTISE_FEEDBACK_H

#include "picture/kernels/trial.h"

typedef struct dlpc_feedback dlpc_feedback;

/* Also fills rules->links. NULL when out of memory. Release it with free(). */
dlpc_feedback *dlpc_feedback_create(const dlpc_array *array, dlpc_trial_rules *rules);

/* Row 0 starts afresh. */
void dlpc_feedback_begin_strip(dlpc_feedback *feedback, uint32_t row);

/* One for each place in the present strip. A cell that is not tried leaves no error. */
const dlpc_cell_errors *dlpc_feedback_for_trials(dlpc_feedback *feedback);

#endif
