/* Runs a pass, and deals its pairs of blocks to the other ranks as they come free. Each drafts a part of the rows,
 * codes the points, sieves and settles its pairs, and sends back only the light edges. */
#ifndef HOST_GEOMETRY_SIFT_SHARING_H
#define HOST_GEOMETRY_SIFT_SHARING_H

#include "host/geometry/sift/checkpoint.h"

/* From an empty forest, or a saved one and its tour, to the minimum tree. */
mixkde_status run_pass(sift_pass *pass, pass_checkpoint *checkpoint);

#endif
