/* Comparisons of a back end with another. The first are with the reference, on small inputs that cross the borders of
 * small tiles. Those for a device alone are with the CPU, at the sizes of tile that a real job has. */
#ifndef HOST_API_SELF_TEST_H
#define HOST_API_SELF_TEST_H

#include "host/base/job.h"

typedef struct self_test_outcome {
    char name[64];
    double difference, allowed;
    double seconds, cpu_seconds; /* NaN unless the check is timed */
} self_test_outcome;

int self_test_count(bool on_device);
/* The name and what is allowed are set even when it fails, and the job's error may say why. */
mixkde_status self_test(job_state *job, const backend *engine, int index, self_test_outcome *outcome);

#endif
