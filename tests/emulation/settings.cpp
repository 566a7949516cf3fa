#include "settings.h"

#include <cstdlib>
#include <fstream>
#include <map>
#include <set>

namespace emulation {
namespace {

unsigned long long number(const char *name, unsigned long long usual) {
    const char *text = std::getenv(name);
    return text ? std::strtoull(text, nullptr, 10) : usual;
}

struct count_table : std::map<std::string, unsigned long long> {
    ~count_table() {
        const char *path = std::getenv("MIXKDE_EMULATE_COUNTS");
        if (!path)
            return;
        std::ofstream file(path);
        file << "{\n";
        for (const auto &[name, value] : *this)
            file << '"' << name << "\": " << value << ",\n";
        file << "\"cards\": " << card_count() << "\n}\n";
    }
} counts;

std::set<int> started_cards;

} // namespace

std::recursive_mutex lock;
__thread host_thread here;

int card_count() {
    return static_cast<int>(number("MIXKDE_EMULATE_CARDS", 1));
}

size_t card_bytes() {
    return number("MIXKDE_EMULATE_MEMORY", size_t{4} << 30);
}

size_t host_threads() {
    return std::max(number("MIXKDE_EMULATE_THREADS", 1), 1ULL);
}

std::string order() {
    const char *text = std::getenv("MIXKDE_EMULATE_ORDER");
    return text ? text : "forward";
}

bool is_faulty(const std::string &fault) {
    static std::string counted;
    static unsigned long long occasions;
    const char *text = std::getenv("MIXKDE_EMULATE_FAULT");
    if (!text || here.card != card_count() - 1 || std::strncmp(text, fault.c_str(), fault.size()) != 0)
        return false;
    occasions = counted == text ? occasions + 1 : 1;
    counted = text;
    return !text[fault.size()] || occasions >= std::strtoull(text + fault.size() + 1, nullptr, 10);
}

void add_count(const char *name, unsigned long long more) {
    counts[name] += more;
}

void raise_count(const char *name, unsigned long long value) {
    counts[name] = std::max(counts[name], value);
}

} // namespace emulation

namespace mixkde {
bool has_context(int ordinal) {
    const emulation::locked held(emulation::lock);
    return emulation::started_cards.count(ordinal);
}
} // namespace mixkde

const char *cudaGetErrorString(cudaError_t error) {
    static const char *const texts[] = {"no error",
                                        "memory or a stream of the host or of another card was used",
                                        "out of memory",
                                        "the launch is too large",
                                        "there is no card",
                                        "there is no code for this card",
                                        "the launch timed out"};
    return texts[error];
}

cudaError_t cudaGetLastError() {
    return cudaSuccess;
}

cudaError_t cudaDriverGetVersion(int *version) {
    *version = CUDART_VERSION;
    return cudaSuccess;
}

cudaError_t cudaGetDeviceCount(int *count) {
    *count = emulation::card_count();
    return *count ? cudaSuccess : cudaErrorNoDevice;
}

// These two are exported, so that a test can play a caller who uses CUDA too.
__attribute__((visibility("default"))) cudaError_t cudaGetDevice(int *ordinal) {
    *ordinal = emulation::here.card;
    return cudaSuccess;
}

__attribute__((visibility("default"))) cudaError_t cudaSetDevice(int ordinal) {
    if (ordinal < 0 || ordinal >= emulation::card_count())
        return cudaErrorInvalidValue;
    const emulation::locked held(emulation::lock);
    emulation::add_count("contexts", emulation::started_cards.insert(ordinal).second);
    emulation::here.card = ordinal;
    return cudaSuccess;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp *facts, int ordinal) {
    *facts = {"emulated on the host", 0, 0, emulation::card_bytes()};
    return cudaSuccess;
}

cudaError_t cudaDeviceGetAttribute(int *value, cudaDeviceAttr attribute, int ordinal) {
    *value = 16;
    return cudaSuccess;
}
