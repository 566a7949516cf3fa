/* The one pass over all pairs. An edge can be in the minimum tree only if it comes before the longest edge on the path
 * between its ends in any other spanning tree. So the sieve looks no farther than that, the formula settles what it
 * finds, and the light edges improve the tree as the pass goes on. Each doubling of the pairs seen brings about n of
 * them (Karger, Klein and Tarjan 1995), however the points cluster. */
#ifndef HOST_GEOMETRY_SIFT_PASS_H
#define HOST_GEOMETRY_SIFT_PASS_H

#include "host/geometry/sift/settling.h"

typedef struct sift_pass {
    memory_pool pool;
    job_state *job;
    sift_input input;
    row_tour tour;
    coded_layout layout;
    int64_t total; /* of the pairs of blocks, which are numbered from 0 */
    row_forest forest;
    int32_t revision; /* of the forest */
    int32_t *anchor;  /* a row of each block */
    double *reach;    /* of each position: the longest edge on its path to that anchor */
    edge_list light;  /* found, and not yet in the forest */
    settler *settlers;
    int32_t batch;
    int64_t scanned, scanned_at_revision; /* by this process */
    double false_alarms;
    /* On a device: each row's block, and the number of the pair of blocks that holds each edge of the forest. */
    int32_t *block_of;
    int64_t *edge_pair;
    bool disproved; /* the sieve gave what it cannot, so nothing that it found is to be trusted */
} sift_pass;

void release_pass(sift_pass *pass);
#define SCOPED_PASS(name) sift_pass name __attribute__((cleanup(release_pass))) = {0}

/* Gives it an empty forest and tour. */
mixkde_status start_pass(job_state *job, const sift_input *input, sift_pass *pass);
/* Once the tour is filled. Equal tours give equal blocks on every back end. */
mixkde_status code_pass(sift_pass *pass);
/* After any change to the forest, which must be one tree. */
void revise_reach(sift_pass *pass);

/* Whether that was a failure of the GPU under `auto`. The pass then has the CPU for its engine. */
bool pass_hands_over(sift_pass *pass, mixkde_status status);

/* Adds to `light` from up to `most` pairs of blocks from *next on, and moves that on. */
mixkde_status scan_batch(sift_pass *pass, int64_t *next, int64_t most);
/* Whether enough has been found, with `done` pairs of blocks scanned by all processes, for a revision to pay. */
bool revision_pays(const sift_pass *pass, int64_t done);
mixkde_status absorb_light(sift_pass *pass);

#endif
