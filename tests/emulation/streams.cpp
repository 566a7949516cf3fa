// Streams. Where work is put off, a missing wait gives a wrong answer.
#include "settings.h"

#include <deque>
#include <set>

struct emulated_stream {
    int card;
    std::deque<std::function<void()>> waiting;
    size_t finished;
};

// It has happened once its stream has finished so many pieces of work.
struct emulated_event {
    cudaStream_t stream;
    size_t place;
};

using namespace emulation;

namespace {

std::set<cudaStream_t> streams;

void finish(cudaStream_t stream, size_t place = SIZE_MAX) {
    for (; !stream->waiting.empty() && stream->finished < place; stream->finished++) {
        stream->waiting.front()();
        stream->waiting.pop_front();
    }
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
    streams.insert(*stream = new emulated_stream{here.card, {}, 0});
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
    finish(stream);
    return cudaSuccess;
}

cudaError_t cudaEventCreateWithFlags(cudaEvent_t *event, unsigned flags) {
    *event = new emulated_event{};
    return cudaSuccess;
}

cudaError_t cudaEventDestroy(cudaEvent_t event) {
    delete event;
    return cudaSuccess;
}

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
    const locked held(lock);
    *event = {stream, stream->finished + stream->waiting.size()};
    return cudaSuccess;
}

cudaError_t cudaEventSynchronize(cudaEvent_t event) {
    const locked held(lock);
    if (event->stream)
        finish(event->stream, event->place);
    return cudaSuccess;
}
