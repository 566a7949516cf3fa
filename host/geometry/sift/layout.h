/* Points in the order of a tour, cut into blocks, coded, and handed to a back end. */
#ifndef HOST_GEOMETRY_SIFT_LAYOUT_H
#define HOST_GEOMETRY_SIFT_LAYOUT_H

#include "host/geometry/sift/sketch.h"
#include "host/geometry/sift/tour.h"

typedef struct sift_input {
    const backend *engine;
    point_set points;
    point_sketch sketch; /* what is coded */
} sift_input;

typedef struct coded_layout {
    memory_pool pool;
    const backend *engine;
    coded_points coded; /* a block's error includes the sketch's slack */
    void *resident;
    int32_t leading_blocks;
} coded_layout;

void release_layout(coded_layout *layout);
#define SCOPED_LAYOUT(name) coded_layout name __attribute__((cleanup(release_layout))) = {0}

/* It replaces what `layout` held. The first `leading` positions get blocks of their own. */
mixkde_status lay_out(job_state *job, const sift_input *input, const row_tour *tour, int32_t leading, bool fine,
                      coded_layout *layout);

/* How many pairs of blocks take long enough to be worth a call, and little enough to report progress. */
int32_t batch_pairs(const job_state *job, const coded_layout *layout);

#endif
