// Starts and ends a card, and lends its memory.
#include "kernels/cuda/launch.cuh"

namespace mixkde {
namespace {

__global__ void do_nothing() {}

// A pool of its own, which keeps what is freed until the card is closed, and leaves a caller's pools as they are. Null
// where pools do not work, as on some virtual cards.
cudaMemPool_t make_pool(int ordinal, cudaStream_t stream) {
    cudaMemPoolProps wanted = {};
    cudaMemPool_t pool = nullptr;
    uint64_t kept_bytes = UINT64_MAX;
    void *trial = nullptr;
    wanted.allocType = cudaMemAllocationTypePinned;
    wanted.location.type = cudaMemLocationTypeDevice;
    wanted.location.id = ordinal;
    const bool exists = cudaMemPoolCreate(&pool, &wanted) == cudaSuccess;
    if (exists && cudaMemPoolSetAttribute(pool, cudaMemPoolAttrReleaseThreshold, &kept_bytes) == cudaSuccess &&
        cudaMallocFromPoolAsync(&trial, 1, pool, stream) == cudaSuccess && cudaFreeAsync(trial, stream) == cudaSuccess)
        return pool;
    if (exists)
        cudaMemPoolDestroy(pool);
    cudaGetLastError();
    return nullptr;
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
    size_t unused = 0, all = 0;
    check(cudaDeviceGetAttribute(&multiprocessors, cudaDevAttrMultiProcessorCount, ordinal));
    for (work_lane *lane : {static_cast<work_lane *>(this), &second}) {
        check(cudaStreamCreate(&lane->stream));
        launch(*lane, do_nothing, dim3(1));
        check(cudaStreamSynchronize(lane->stream));
    }
    pool = make_pool(ordinal, stream);
    staging.open(stream);
    check(cudaMemGetInfo(&unused, &all));
    unused_bytes = static_cast<int64_t>(unused);
}

void *device_state::take(int64_t bytes) const {
    void *memory = nullptr;
    const auto size = static_cast<size_t>(bytes);
    check(pool ? cudaMallocFromPoolAsync(&memory, size, pool, stream) : cudaMalloc(&memory, size));
    unused_bytes -= bytes;
    return memory;
}

void device_state::give_back(void *memory, int64_t bytes) const {
    const card_scope scope(ordinal);
    if (pool)
        cudaFreeAsync(memory, stream);
    else
        cudaFree(memory); // it waits for the card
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
