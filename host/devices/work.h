/* The kinds of work that a GPU can take, and what each costs. */
#ifndef HOST_DEVICES_WORK_H
#define HOST_DEVICES_WORK_H

#include <stdbool.h>
#include <stdint.h>

typedef enum work_kind {
    WORK_SORT,
    WORK_WALK,
    WORK_SIEVE,
    WORK_NEIGHBOURS,
    WORK_NEAREST_ROW,
    WORK_DISTANCES,
    WORK_PROJECTION,
    WORK_MIXTURE,
    WORK_LIKELIHOOD,
    WORK_DENSITY,
    WORK_RESAMPLES,
    WORK_KINDS
} work_kind;

typedef struct work_info {
    const char *name;    /* as summary.json has it */
    double core_seconds; /* of one operation */
    double speedup;      /* of a card over one core */
    double calls;        /* the round trips to a card that it is worth */
    /* Whether `auto` may send it. Such work gives the same bits on every back end, and can be done again. */
    bool is_automatic;
} work_info;

extern const work_info WORK[WORK_KINDS];

/* Estimates, which no GPU has tested: the seconds of opening one and of a round trip, and the bytes in a second of the
 * bus and of a thread that copies. */
static const double OPENING_SECONDS = 0.7, CALL_SECONDS = 3e-5, BUS_BYTES = 2e10, THREAD_BYTES = 6e9;

typedef struct work_load {
    work_kind kind;
    double operations;
    double bytes;         /* that would cross the bus */
    int32_t most_threads; /* that the CPU can give it; 0 for all */
} work_load;

/* Of one kind in one call. */
typedef struct work_record {
    int64_t nanoseconds[2]; /* of one core, by WORK: what the CPU did, and what the GPU did */
    bool is_on_trial, has_won;
    double lost_at,
        slowness; /* of the last trial that the GPU lost: the load's operations, and the ratio of the times */
} work_record;

#endif
