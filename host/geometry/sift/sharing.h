/* Runs a pass, and deals its pairs of blocks to the other ranks as they come free. Each drafts a part of the rows,
 * codes the points, sieves and settles its pairs, and sends back only the light edges. */
#ifndef HOST_GEOMETRY_SIFT_SHARING_H
#define HOST_GEOMETRY_SIFT_SHARING_H

#include "host/geometry/sift/checkpoint.h"
#include "host/geometry/sift/draft.h"

/* From landmarks and an empty forest, or from a saved one and its tour, to the minimum tree. */
mixkde_status run_pass(sift_pass *pass, const landmark_tree *landmarks, pass_checkpoint *checkpoint);

#endif
