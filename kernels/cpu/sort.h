#ifndef KERNELS_CPU_SORT_H
#define KERNELS_CPU_SORT_H

#include "kernels/backend.h"

mixkde_status radix_sort(const kernel_run *run, double *keys, int32_t *payload, int64_t count);

#endif
