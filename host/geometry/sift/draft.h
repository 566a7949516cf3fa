/* A spanning tree that is nearly minimal, for a small share of the pairs. Each row is linked to the landmark that seems
 * nearest, and then to the row that seems nearest in its stretch of the tour. Nothing rests on its being right. */
#ifndef HOST_GEOMETRY_SIFT_DRAFT_H
#define HOST_GEOMETRY_SIFT_DRAFT_H

#include "host/geometry/sift/layout.h"

/* `landmarks` are ascending rows, and `among` their tree, by their places in that list. */
mixkde_status link_to_landmarks(job_state *job, const sift_input *input, const int32_t *landmarks,
                                const sorted_forest *among, sorted_forest *forest);

mixkde_status link_within_blocks(job_state *job, const sift_input *input, const row_tour *tour,
                                 const coded_layout *layout, sorted_forest *forest);

#endif
