// Starts and ends a card, and lends its memory.
#include "kernels/cuda/launch.cuh"

namespace mixkde {
namespace {

__global__ void do_nothing() {}

// A pool of its own, which keeps what is freed until the card is closed, and leaves a caller's pools as they are.
cudaMemPool_t make_pool(int ordinal) {
    cudaMemPoolProps wanted = {};
    cudaMemPool_t pool = nullptr;
    wanted.allocType = cudaMemAllocationTypePinned;
    wanted.location.type = cudaMemLocationTypeDevice;
    wanted.location.id = ordinal;
    check(cudaMemPoolCreate(&pool, &wanted));
    return pool;
}

} // namespace

cublasHandle_t work_lane::blas() const {
    if (!handle) {
        check(cublasCreate(&handle));
        check(cublasSetStream(handle, stream));
    }
    return handle;
}

void device_state::start() {
    uint64_t kept_bytes = UINT64_MAX;
    size_t unused = 0, all = 0;
    check(cudaDeviceGetAttribute(&multiprocessors, cudaDevAttrMultiProcessorCount, ordinal));
    for (work_lane *lane : {static_cast<work_lane *>(this), &second}) {
        check(cudaStreamCreate(&lane->stream));
        launch(*lane, do_nothing, dim3(1));
        check(cudaStreamSynchronize(lane->stream));
    }
    pool = make_pool(ordinal);
    check(cudaMemPoolSetAttribute(pool, cudaMemPoolAttrReleaseThreshold, &kept_bytes));
    staging.open(stream);
    check(cudaMemGetInfo(&unused, &all));
    unused_bytes = static_cast<int64_t>(unused);
}

void *device_state::take(int64_t bytes) const {
    void *memory = nullptr;
    check(cudaMallocFromPoolAsync(&memory, static_cast<size_t>(bytes), pool, stream));
    unused_bytes -= bytes;
    return memory;
}

void device_state::give_back(void *memory, int64_t bytes) const {
    const card_scope scope(ordinal);
    cudaFreeAsync(memory, stream);
    unused_bytes += bytes;
}

void device_state::note_failure(const char *cause) {
    if (second.stream)
        cudaStreamSynchronize(second.stream);
    staging.abandon();
    if (!failure[0])
        std::snprintf(failure, sizeof failure, "%s", cause);
    cudaGetLastError(); // a failed allocation must not fail the caller's next call
}

device_state::~device_state() {
    const card_scope scope(ordinal);
    staging.close();
    if (pool)
        cudaMemPoolDestroy(pool);
    for (const work_lane *lane : {static_cast<work_lane *>(this), &second}) {
        if (lane->handle)
            cublasDestroy(lane->handle);
        if (lane->stream)
            cudaStreamDestroy(lane->stream);
    }
}

} // namespace mixkde
