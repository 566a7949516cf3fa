/* A spanning tree that is nearly minimal, for a small share of the pairs. Each row is linked to the landmark that seems
 * nearest, and then to the row that seems nearest in its stretch of the tour. Nothing rests on its being right. */
#ifndef HOST_GEOMETRY_SIFT_DRAFT_H
#define HOST_GEOMETRY_SIFT_DRAFT_H

#include "host/geometry/sift/layout.h"

typedef struct landmark_tree {
    int32_t *rows;    /* ascending */
    row_forest among; /* by their places in that list */
} landmark_tree;

/* Spans the landmarks and one of so many equal parts of the rows. Together the parts span all rows. Where there
 * are several, the forest has only its edges until it absorbs the others. */
mixkde_status draft_part(job_state *job, const sift_input *input, const landmark_tree *landmarks, int32_t part,
                         int32_t parts, row_forest *forest);

mixkde_status link_within_blocks(job_state *job, const sift_input *input, const row_tour *tour,
                                 const coded_layout *layout, row_forest *forest);

#endif
