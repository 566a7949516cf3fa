#ifndef KERNELS_REFERENCE_SIEVE_H
#define KERNELS_REFERENCE_SIEVE_H

#include "kernels/backend.h"

code_range reference_range(void);
mixkde_status reference_sieve(const kernel_run *run, const coded_points *coded, void *resident,
                              const sieve_request *request);

#endif
