#include "host/devices/work.h"

/* A core's times are those of a server's, at twice what a recent AMD EPYC takes. The last two numbers are estimates for
 * an H100, which no GPU has tested; under `auto` a trial has the last word. An operation is what its comment says. */
const work_info WORK[] = {
    [WORK_SORT] = {"sorting", 2e-8, 200, 5, false},            /* a value */
    [WORK_WALK] = {"k-d tree", 1e-7, 100, 300, false},         /* a row, times 1.8 for each dimension */
    [WORK_SIEVE] = {"sieve", 5e-12, 200, 1000, true},          /* a coordinate of a pair */
    [WORK_NEIGHBOURS] = {"neighbours", 2e-11, 300, 20, true},  /* likewise */
    [WORK_NEAREST_ROW] = {"nearest row", 5e-11, 150, 4, true}, /* likewise */
    [WORK_DISTANCES] = {"distances", 1.5e-10, 500, 3, true},   /* likewise */
    [WORK_PROJECTION] = {"projection", 6e-11, 300, 3, true},   /* a coordinate and an axis */
    [WORK_MIXTURE] = {"mixture", 2.5e-10, 200, 8, true},       /* a row and a sum of a component */
    [WORK_LIKELIHOOD] = {"likelihood", 2e-9, 100, 10, true},   /* a unit of likelihood_work */
    [WORK_DENSITY] = {"densities", 1e-9, 300, 5, false},       /* a term of a kernel sum */
    [WORK_RESAMPLES] = {"resamples", 2e-9, 300, 5, true},      /* a value in a resample */
};
