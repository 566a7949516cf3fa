/* What rank 0 (sharing.h) and the ranks that serve it (serving.h) say during a pass. A rank gets a header, answers with
 * a status, and gets the points. From then on it reports a status and its edges, and gets a task, until it fails or is
 * dismissed. Its first report holds its part of the draft. After MIXKDE_ERR_DEVICE it says whether its pass is
 * disproved. */
#ifndef HOST_GEOMETRY_SIFT_MESSAGES_H
#define HOST_GEOMETRY_SIFT_MESSAGES_H

#include "host/geometry/sift/pass.h"
#include "host/geometry/sift/transfer.h"

typedef struct pass_header {
    point_form points, sketched; /* the second has no rows without a sketch */
    int32_t tile;
    mixkde_backend backend; /* MIXKDE_BACKEND_CPU unless rank 0 uses a GPU */
    bool is_drafted;
} pass_header;

/* Pairs of blocks to scan, or the tour to code the points by. With neither, it dismisses the rank. */
typedef struct pass_task {
    int64_t first, count;
    bool with_forest, with_tour;
} pass_task;

/* What comes before a report's edges. */
typedef struct pass_report {
    int32_t edges;
    char gpu_loss[DEVICE_TEXT_BYTES]; /* why the rank has turned to its CPU, if it has */
    char notice[DEVICE_TEXT_BYTES];   /* what its GPU has worked around since the last report */
} pass_report;

/* The edges come in pieces, so that they can be taken off the link even when there is no room for them. */
enum { PIECE_EDGES = 2048 };

static inline int64_t forest_bytes(const sift_pass *pass) {
    return (pass->forest.n - 1) * (int64_t)sizeof(tree_edge);
}

#endif
