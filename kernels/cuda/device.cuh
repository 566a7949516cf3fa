// A card's state, and the frame of every slot.
#ifndef KERNELS_CUDA_DEVICE_CUH
#define KERNELS_CUDA_DEVICE_CUH

#include "kernels/cuda/staging.cuh"

#include <algorithm>
#include <atomic>
#include <cstdio>
#include <exception>
#include <memory>
#include <mutex>
#include <new>
#include <vector>

namespace mixkde {

struct work_lane {
    cudaStream_t stream = nullptr;
    mutable cublasHandle_t handle = nullptr;

    // Made when first asked for, since that is slow and most jobs need none.
    cublasHandle_t blas() const;
};

// A card. The first of a process also holds its others, which only the sieve uses.
struct device_state : work_lane {
    int ordinal = 0, multiprocessors = 0;
    work_lane second; // lets one tile be read while the next is multiplied
    mutable staging_area staging;
    std::mutex turn; // of the host's threads
    bool has_integer_products = true, is_left_out = false;
    std::vector<int> unopened;
    std::vector<std::unique_ptr<device_state>> others;
    char failure[DEVICE_TEXT_BYTES] = "", notice[DEVICE_TEXT_BYTES] = "";

    explicit device_state(int card) : ordinal(card) {}
    device_state(const device_state &) = delete;
    device_state &operator=(const device_state &) = delete;
    ~device_state();

    // These two want the card to be the current one. The first throws if this build has no code for it.
    void start();
    void *take(int64_t bytes) const;
    void give_back(void *memory, int64_t bytes) const;
    // What was free at the start, less what is taken. Asking the driver would be slow.
    int64_t free_bytes() const {
        return unused_bytes;
    }
    void note_failure(const char *cause);

  private:
    cudaMemPool_t pool = nullptr; // null on a card that has none
    mutable std::atomic<int64_t> unused_bytes{0};
};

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

// The card has finished the work when this returns.
template <typename Work> mixkde_status guarded(device_state &device, Work work) {
    const card_scope scope(device.ordinal);
    cudaGetLastError(); // Thrust would take an earlier error, which may be the caller's, for its own
    try {
        check(scope.result);
        work(device);
        device.staging.finish();
        return MIXKDE_OK;
    } catch (const device_error &thrown) {
        device.note_failure(thrown.cause.c_str());
        return thrown.status;
    } catch (const std::bad_alloc &) {
        device.note_failure("out of memory");
        return MIXKDE_ERR_MEMORY;
    } catch (const std::exception &thrown) { // from Thrust, or with a text that was made for it
        device.note_failure(thrown.what());
        return MIXKDE_ERR_DEVICE;
    }
}

template <typename Work> mixkde_status guarded(const kernel_run *run, Work work) {
    device_state &device = *static_cast<device_state *>(*run->device);
    const std::lock_guard<std::mutex> turn(device.turn);
    device.staging.configure(run->threads, run->tile != 0);
    return guarded(device, work);
}

} // namespace mixkde

#endif
