// Checked calls. Failures are thrown, and become a status at each slot.
#ifndef KERNELS_CUDA_ERRORS_CUH
#define KERNELS_CUDA_ERRORS_CUH

#include "kernels/backend.h"

#include <cublas_v2.h>
#include <cuda_runtime.h>

namespace mixkde {

struct device_error {
    mixkde_status status;
    const char *cause;
};

inline void check(cudaError_t result) {
    if (result != cudaSuccess)
        throw device_error{result == cudaErrorMemoryAllocation ? MIXKDE_ERR_MEMORY : MIXKDE_ERR_DEVICE,
                           cudaGetErrorString(result)};
}

inline void check(cublasStatus_t result) {
    if (result != CUBLAS_STATUS_SUCCESS)
        throw device_error{result == CUBLAS_STATUS_ALLOC_FAILED ? MIXKDE_ERR_MEMORY : MIXKDE_ERR_DEVICE,
                           cublasGetStatusString(result)};
}

inline void advance(const kernel_run *run, double fraction) {
    if (run_advance(run, fraction) != MIXKDE_OK)
        throw device_error{MIXKDE_ERR_CANCELLED, ""};
}

} // namespace mixkde

#endif
