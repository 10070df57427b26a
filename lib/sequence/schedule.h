/* Lays out the slots of one actuator position. All times are in ticks. */
#ifndef DLPC_SEQUENCE_SCHEDULE_H
#define DLPC_SEQUENCE_SCHEDULE_H

#include "dlpc/types.h"

typedef struct dlpc_schedule_request {
    uint32_t period;
    uint32_t dark; /* of the period, in slots with no LED: 0, or at least `least_slot` */
    uint32_t move; /* of the dark time, at the period's start */
    bool balanced; /* the dark slots hold inverted planes */
    uint32_t least_slot;
    uint32_t settle;
    uint32_t longest_gap; /* between two lightings of one LED */
    uint32_t least_rounds;
    uint32_t most_slots;
    uint32_t channels;
    uint32_t bits[3];
    double share[3];
} dlpc_schedule_request;

typedef enum dlpc_schedule_result {
    DLPC_SCHEDULED,
    DLPC_SCHEDULE_NO_TIME,  /* the planes cannot all be loaded in the period */
    DLPC_SCHEDULE_NO_SLOTS, /* more than `most_slots` are needed */
    DLPC_SCHEDULE_TOO_FINE, /* the least plane is too few ticks long to keep the colours' shares */
    DLPC_SCHEDULE_FLICKERS,
} dlpc_schedule_result;

/* Fills the sequence's slots and their count, for position 0. */
dlpc_schedule_result dlpc_schedule(const dlpc_schedule_request *request, dlpc_sequence *sequence);

#endif
