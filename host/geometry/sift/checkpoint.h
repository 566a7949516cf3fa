/* A long pass saves its tour, its forest and how far it has come, so that another run on the same points can carry on.
 * The file only saves time: one that is damaged, or of other points or another version, is passed over. */
#ifndef HOST_GEOMETRY_SIFT_CHECKPOINT_H
#define HOST_GEOMETRY_SIFT_CHECKPOINT_H

#include "host/geometry/sift/pass.h"

typedef struct pass_checkpoint {
    double due;           /* the time of the next save */
    uint64_t points_hash; /* 0 until it is needed */
    uint64_t blocks_hash; /* of the blocks that `scanned` counts pairs of; 0 before a load or a save */
    int64_t scanned;      /* the forest is the minimum one of these first pairs, at least */
    bool has_failed;
} pass_checkpoint;

/* Fills the pass's tour and forest, or leaves the forest empty. */
mixkde_status load_checkpoint(sift_pass *pass, pass_checkpoint *checkpoint);
/* Once the pass has its blocks. */
int64_t resumed_pairs(const sift_pass *pass, const pass_checkpoint *checkpoint);

bool checkpoint_is_due(const pass_checkpoint *checkpoint);
/* A failure only gives a warning. */
void save_checkpoint(const sift_pass *pass, pass_checkpoint *checkpoint, int64_t scanned);
/* Removes the file, if it is this pass's. */
void discard_checkpoint(const sift_pass *pass, const pass_checkpoint *checkpoint);

#endif
