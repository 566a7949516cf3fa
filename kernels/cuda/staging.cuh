// Copies to and from a card, through two pinned buffers that take turns. The host fills or empties one on all its
// threads while the bus moves the other, and a small copy waits for nothing.
#ifndef KERNELS_CUDA_STAGING_CUH
#define KERNELS_CUDA_STAGING_CUH

#include "kernels/cuda/errors.cuh"

#include <vector>

namespace mixkde {

class staging_area {
  public:
    // These two want its card to be the current one.
    void open(cudaStream_t copier);
    void close();

    // For the copies that follow. Tests make the buffers small.
    void configure(int thread_count, bool is_small);

    // `from` may change as soon as this returns.
    void send(void *to, const void *from, int64_t bytes);
    // `to` has the bytes once finish returns.
    void fetch(void *to, const void *from, int64_t bytes);
    // Waits for the stream.
    void finish();
    // After a failure, when the places that were to get bytes may be gone.
    void abandon();

  private:
    struct arrival {
        char *to;
        const char *from;
        int64_t bytes;
    };

    struct pinned_buffer {
        char *bytes = nullptr;
        int64_t used = 0;
        cudaEvent_t done = nullptr;
        std::vector<arrival> arrivals;
    };

    char *take(int64_t bytes);
    void deliver(pinned_buffer &buffer) const;

    cudaStream_t stream = nullptr;
    pinned_buffer buffers[2];
    int turn = 0, threads = 1;
    int64_t size = 0;
};

} // namespace mixkde

#endif
