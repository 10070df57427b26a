/* A calibrated unit holds its release's lit times beside its own. Reading recovers the release, an
 * update works on that, and the calibration is applied last. So no rounding ever builds up. */
#ifndef DLPC_TARGETS_OPEN_CALIBRATION_H
#define DLPC_TARGETS_OPEN_CALIBRATION_H

#include "targets/open/layout.h"

/* If the image is calibrated, this fills its `calibration`, and makes the reader's catalog and
 * entries those of the release. */
dlpc_status dlpc_openfmt_recover_release(dlpc_image *image, dlpc_error *error);

/* Fails if the image is calibrated and its sequences are not what the measurement gives. The error
 * does not name the file. */
dlpc_status dlpc_openfmt_check_calibration(const dlpc_image *image, dlpc_error *error);

/* Fills the plan's `correction` from the measurement that it names, or else from the old image. */
dlpc_status dlpc_openfmt_plan_calibration(dlpc_openfmt_plan *self, dlpc_error *error);

/* Replaces the release's catalog in `catalog_bytes` by the unit's, if there is a correction. */
dlpc_status dlpc_openfmt_calibrate_catalog(dlpc_openfmt_plan *self, dlpc_error *error);

#endif
