// Checked calls. Failures are thrown, and become a status at each slot.
#ifndef KERNELS_CUDA_ERRORS_CUH
#define KERNELS_CUDA_ERRORS_CUH

#include "kernels/backend.h"

#include <cublas_v2.h>
#include <cuda_runtime.h>

#include <string>

namespace mixkde {

struct device_error {
    mixkde_status status;
    std::string cause;
};

// The place tells which call it was, since the libraries' own words do not.
[[noreturn]] inline void fail(bool is_memory, const char *cause, const char *file, int line) {
    if (is_memory)
        throw device_error{MIXKDE_ERR_MEMORY, cause};
    const std::string path = file;
    throw device_error{MIXKDE_ERR_DEVICE,
                       cause + (" at " + path.substr(path.rfind('/') + 1)) + ":" + std::to_string(line)};
}

inline void check(cudaError_t result, const char *file = __builtin_FILE(), int line = __builtin_LINE()) {
    if (result != cudaSuccess)
        fail(result == cudaErrorMemoryAllocation, cudaGetErrorString(result), file, line);
}

inline void check(cublasStatus_t result, const char *file = __builtin_FILE(), int line = __builtin_LINE()) {
    if (result != CUBLAS_STATUS_SUCCESS)
        fail(result == CUBLAS_STATUS_ALLOC_FAILED, cublasGetStatusString(result), file, line);
}

inline void advance(const kernel_run *run, double fraction) {
    if (run_advance(run, fraction) != MIXKDE_OK)
        throw device_error{MIXKDE_ERR_CANCELLED, ""};
}

} // namespace mixkde

#endif
