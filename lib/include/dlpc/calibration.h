/* One unit's calibration: its LEDs as measured, and what correcting its white does. */
#ifndef DLPC_CALIBRATION_H
#define DLPC_CALIBRATION_H

#include <stdbool.h>

typedef struct dlpc_measurement {
    double flux[3];  /* lumens of red, green and blue when always on */
    double xy[3][2]; /* CIE 1931 chromaticities; all 0: not measured, so the release's hold */
} dlpc_measurement;

typedef struct dlpc_calibration {
    bool present; /* false for a release; the other members are then 0 */
    bool intact;  /* the sequences are exactly what the measurement gives */
    dlpc_measurement measured;
    /* These follow from the measurement. They are 0 if it cannot give the release's white. */
    double white_xy[2];      /* the release's white point */
    double lit_percent[3];   /* of the time for which the release lights each LED */
    double loss_percent;     /* of the lumens that this unit's white would have with the release */
    double max_loss_percent; /* that the release allows */
} dlpc_calibration;

#endif
