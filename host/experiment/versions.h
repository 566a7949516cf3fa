/* An estimator's version changes whenever its scores do, so that a resumed experiment never mixes two algorithms. */
#ifndef HOST_EXPERIMENT_VERSIONS_H
#define HOST_EXPERIMENT_VERSIONS_H

#include "host/cluster/cluster.h"

int32_t oracle_version(void);
int32_t em_version(void);
int32_t clustered_version(mixkde_method method, bool refine, bool corrected);

#endif
