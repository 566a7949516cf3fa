#include "kernels/cuda/staging.cuh"

#include "kernels/cuda/threaded.h"

#include <algorithm>

namespace mixkde {
namespace {

// Pinning takes time too, and the bus is at its full rate well below this.
constexpr int64_t BUFFER_BYTES = 8 << 20, SMALL_BUFFER_BYTES = 1 << 14, ALIGNMENT = 64;

} // namespace

void staging_area::open(cudaStream_t copier) {
    stream = copier;
    for (pinned_buffer &buffer : buffers) {
        check(cudaMallocHost(reinterpret_cast<void **>(&buffer.bytes), BUFFER_BYTES));
        check(cudaEventCreateWithFlags(&buffer.done, cudaEventDisableTiming));
    }
}

void staging_area::close() {
    abandon();
    for (const pinned_buffer &buffer : buffers) {
        if (buffer.done)
            cudaEventDestroy(buffer.done);
        if (buffer.bytes)
            cudaFreeHost(buffer.bytes);
    }
}

void staging_area::configure(int thread_count, bool is_small) {
    threads = thread_count;
    size = is_small ? SMALL_BUFFER_BYTES : BUFFER_BYTES;
}

void staging_area::deliver(pinned_buffer &buffer) const {
    for (const arrival &each : buffer.arrivals)
        copy_on_threads(threads, each.to, each.from, each.bytes);
    buffer.arrivals.clear();
    buffer.used = 0;
}

char *staging_area::take(int64_t bytes) {
    if (buffers[turn].used + bytes > size) {
        check(cudaEventRecord(buffers[turn].done, stream));
        turn ^= 1;
        if (buffers[turn].used)
            check(cudaEventSynchronize(buffers[turn].done));
        deliver(buffers[turn]);
    }
    char *room = buffers[turn].bytes + buffers[turn].used;
    buffers[turn].used += (bytes + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    return room;
}

void staging_area::send(void *to, const void *from, int64_t bytes) {
    for (int64_t done = 0; done < bytes; done += size) {
        const int64_t count = std::min(size, bytes - done);
        char *room = take(count);
        copy_on_threads(threads, room, static_cast<const char *>(from) + done, count);
        check(cudaMemcpyAsync(static_cast<char *>(to) + done, room, static_cast<size_t>(count), cudaMemcpyHostToDevice,
                              stream));
    }
}

void staging_area::fetch(void *to, const void *from, int64_t bytes) {
    for (int64_t done = 0; done < bytes; done += size) {
        const int64_t count = std::min(size, bytes - done);
        char *room = take(count);
        check(cudaMemcpyAsync(room, static_cast<const char *>(from) + done, static_cast<size_t>(count),
                              cudaMemcpyDeviceToHost, stream));
        buffers[turn].arrivals.push_back({static_cast<char *>(to) + done, room, count});
    }
}

void staging_area::finish() {
    check(cudaStreamSynchronize(stream));
    deliver(buffers[turn ^ 1]);
    deliver(buffers[turn]);
}

void staging_area::abandon() {
    if (stream)
        cudaStreamSynchronize(stream);
    for (pinned_buffer &buffer : buffers) {
        buffer.arrivals.clear();
        buffer.used = 0;
    }
}

} // namespace mixkde
