/* What the machine has: its memory, its processor and its system. */
#ifndef HOST_BASE_MACHINE_H
#define HOST_BASE_MACHINE_H

#include "host/base/job.h"

/* Less than this is not worth asking the machine about. */
enum { ALWAYS_AFFORDABLE_BYTES = 32 << 20 };

/* Bytes: the least of the machine's memory, its cgroup's limit and the address-space limit. */
double machine_memory(void);
/* Refuses, with the figures, work that cannot fit. `what` completes "... needs about". */
mixkde_status require_memory(job_state *job, double bytes, const char *what);

/* For a bug report. */
void describe_machine(char *text, size_t size);

#endif
