/* Corrects one unit's white by turning its stronger LEDs off early. No slot moves or changes its
 * length, so the timing proof, the landed duty and the rest pattern of the release all stand. The
 * open format's specification defines the result, and `verify` repeats it, so it must not change.
 */
#ifndef DLPC_SEQUENCE_CALIBRATION_H
#define DLPC_SEQUENCE_CALIBRATION_H

#include "dlpc/calibration.h"
#include "dlpc/error.h"
#include "dlpc/settings.h"

typedef struct dlpc_correction {
    dlpc_calibration facts; /* `intact` is left to the caller */
    double share[3];        /* of white's lit time, on this unit */
} dlpc_correction;

/* It is DLPC_BAD_INPUT if these LEDs cannot give the release's white, or only with the loss of more
 * light than the release allows. The facts are filled as far as they are known. */
dlpc_status dlpc_correction_solve(const dlpc_settings *release, const dlpc_measurement *measured,
                                  dlpc_correction *correction, dlpc_error *error);

/* Refuses slips in a new measurement that the loss of light does not show. This is no part of the
 * format, so a unit that is already calibrated is not held to it. */
dlpc_status dlpc_correction_check_plausible(const dlpc_settings *release,
                                            const dlpc_calibration *facts, dlpc_error *error);

/* Whether the sequence mixes its white from red, green and blue. Any other is left as it is. */
bool dlpc_sequence_mixes_white(const dlpc_sequence *sequence);

/* Turns a release's sequence into the unit's. */
void dlpc_correction_apply(const dlpc_correction *correction, dlpc_sequence *sequence);

#endif
