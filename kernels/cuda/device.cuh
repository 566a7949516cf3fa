// A card's state, and checked calls. Failures are thrown here, and become a status at each slot.
#ifndef KERNELS_CUDA_DEVICE_CUH
#define KERNELS_CUDA_DEVICE_CUH

#include "kernels/backend.h"

#include <cublas_v2.h>
#include <cuda_runtime.h>

#include <algorithm>
#include <cstdio>
#include <exception>
#include <memory>
#include <new>
#include <vector>

namespace mixkde {

struct work_lane {
    cudaStream_t stream = nullptr;
    cublasHandle_t blas = nullptr;
};

// A card. The first of a process also holds its others, which only the sieve uses.
struct device_state : work_lane {
    int ordinal = 0;
    int64_t cache_bytes = 0;
    work_lane second; // lets one tile be read while the next is multiplied
    bool has_integer_products = true, is_left_out = false;
    std::vector<int> unopened;
    std::vector<std::unique_ptr<device_state>> others;
    char failure[DEVICE_TEXT_BYTES] = "", notice[DEVICE_TEXT_BYTES] = "";

    explicit device_state(int card) : ordinal(card) {}
    device_state(const device_state &) = delete;
    device_state &operator=(const device_state &) = delete;
    ~device_state();
};

// On the current card. It throws if this build has no code for it.
void start_card(device_state &card);

// Whether this process has started to use the card.
bool has_context(int ordinal);

// Makes a card the thread's current one, and then gives the caller's back. A caller that has never used CUDA seems to
// have card 0, and choosing that would take memory there for every rank.
class card_scope {
  public:
    explicit card_scope(int ordinal) : own(ordinal), callers(ordinal) {
        cudaGetDevice(&callers);
        result = cudaSetDevice(own);
    }
    card_scope(const card_scope &) = delete;
    card_scope &operator=(const card_scope &) = delete;
    ~card_scope() {
        if (callers != own && (callers != 0 || has_context(0)))
            cudaSetDevice(callers);
    }
    cudaError_t result;

  private:
    int own, callers;
};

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

template <typename Work> mixkde_status guarded(device_state &device, Work work) {
    const card_scope scope(device.ordinal);
    device_error error{MIXKDE_ERR_DEVICE, ""};
    device.failure[0] = '\0';
    cudaGetLastError(); // Thrust would take an earlier error, which may be the caller's, for its own
    try {
        check(scope.result);
        work(device);
        return MIXKDE_OK;
    } catch (const device_error &thrown) {
        error = thrown;
    } catch (const std::bad_alloc &) {
        error = {MIXKDE_ERR_MEMORY, "out of memory"};
    } catch (const std::exception &thrown) { // from Thrust, or with a text that was made for it
        std::snprintf(device.failure, sizeof device.failure, "%s", thrown.what());
        cudaGetLastError();
        return MIXKDE_ERR_DEVICE;
    }
    std::snprintf(device.failure, sizeof device.failure, "%s", error.cause);
    cudaGetLastError(); // a failed allocation must not fail the caller's next call
    return error.status;
}

template <typename Work> mixkde_status guarded(const kernel_run *run, Work work) {
    return guarded(*static_cast<device_state *>(run->device), work);
}

inline int64_t free_bytes() {
    size_t unused = 0, all = 0;
    check(cudaMemGetInfo(&unused, &all));
    return static_cast<int64_t>(unused);
}

inline void wait_for(const work_lane &lane) {
    check(cudaStreamSynchronize(lane.stream));
}

} // namespace mixkde

#endif
