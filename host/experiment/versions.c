#include "host/experiment/versions.h"

/* How often each part has changed its results since release 1.0.0. Add one to the part that you change; an estimator's
 * version is one more than the sum over its parts. A clustering method keeps its own count. */
enum {
    SAMPLE_CHANGES = 1,  /* the models, their random numbers and the scores */
    DENSITY_CHANGES = 0, /* bandwidths, grids and estimates */
    EM_CHANGES = 0,
    CORRECTION_CHANGES = 2,
    REFINE_CHANGES = 1
};

int32_t oracle_version(void) {
    return 1 + SAMPLE_CHANGES + DENSITY_CHANGES;
}

int32_t em_version(void) {
    return 1 + SAMPLE_CHANGES + EM_CHANGES;
}

int32_t clustered_version(mixkde_method method, bool refine, bool corrected) {
    int32_t version = oracle_version() + refine * REFINE_CHANGES + corrected * CORRECTION_CHANGES;
    for (int each = 0; each < METHOD_COUNT; each++) /* auto and refining start from the other methods */
        version += each == (int)method || method == MIXKDE_METHOD_AUTO || refine ? METHODS[each]->changes : 0;
    return version;
}
