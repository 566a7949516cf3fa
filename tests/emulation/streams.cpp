// Streams. Where work is put off, a missing wait gives a wrong answer.
#include "settings.h"

#include <set>
#include <vector>

struct emulated_stream {
    int card;
    std::vector<std::function<void()>> waiting;
};

using namespace emulation;

namespace {

std::set<cudaStream_t> streams;

void finish(cudaStream_t stream) {
    for (const std::function<void()> &work : stream->waiting)
        work();
    stream->waiting.clear();
}

} // namespace

cudaError_t emulation::queue(cudaStream_t stream, std::function<void()> work) {
    if (!streams.count(stream) || stream->card != here.card)
        return cudaErrorInvalidValue;
    stream->waiting.push_back(std::move(work));
    if (order() == "forward")
        finish(stream);
    return cudaSuccess;
}

void emulation::finish_all_streams() {
    for (cudaStream_t stream : streams)
        if (stream->card == here.card)
            finish(stream);
}

cudaError_t cudaStreamCreate(cudaStream_t *stream) {
    const locked held(lock);
    streams.insert(*stream = new emulated_stream{here.card, {}});
    return cudaSuccess;
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
    const locked held(lock);
    finish(stream);
    streams.erase(stream);
    delete stream;
    return cudaSuccess;
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
    const locked held(lock);
    add_count("waits", 1);
    finish(stream);
    return cudaSuccess;
}
