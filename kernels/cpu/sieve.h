/* The sieve's slots. SIEVE_VARIANT names an instruction set that adds only VNNI to CPU_VARIANT's. */
#ifndef KERNELS_CPU_SIEVE_H
#define KERNELS_CPU_SIEVE_H

#include "kernels/backend.h"
#include "kernels/cpu/simd.h"

#ifndef SIEVE_VARIANT
#define SIEVE_VARIANT CPU_VARIANT
#endif
#define SIEVE_NAME(name) VARIANT_EXPAND(name, SIEVE_VARIANT)

code_range SIEVE_NAME(sieve_range)(void);
mixkde_status SIEVE_NAME(sieve)(const kernel_run *run, const coded_points *coded, void *resident,
                                const sieve_request *request);

#endif
