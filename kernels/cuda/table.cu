// Opens the device, and exports the table.
#include "kernels/cuda/slots.cuh"

#include <memory>

namespace mixkde {
namespace {

// Fails at once on a card for which this build has no code.
__global__ void do_nothing() {}

void device_close(void *opened) {
    const std::unique_ptr<device_state> device(static_cast<device_state *>(opened));
    if (device->blas)
        cublasDestroy(device->blas);
    if (device->stream)
        cudaStreamDestroy(device->stream);
}

void start(device_state &device, char *text) {
    cudaDeviceProp facts{};
    check(cudaGetDeviceProperties(&facts, device.ordinal));
    check(cudaStreamCreate(&device.stream));
    launch(device, do_nothing, dim3(1));
    check(cudaStreamSynchronize(device.stream));
    check(cublasCreate(&device.blas));
    check(cublasSetStream(device.blas, device.stream));
    check(cublasSetMathMode(device.blas, CUBLAS_PEDANTIC_MATH)); // TF32 would break the filter's rounding bound
    std::snprintf(text, DEVICE_TEXT_BYTES, "device %d, %.120s, sm_%d%d, %.1f GiB, CUDA %d.%d", device.ordinal,
                  facts.name, facts.major, facts.minor, static_cast<double>(facts.totalGlobalMem) / (1 << 30),
                  CUDART_VERSION / 1000, CUDART_VERSION % 1000 / 10);
}

mixkde_status device_open(int32_t ordinal, void **opened, char text[DEVICE_TEXT_BYTES]) {
    int count = 0;
    const cudaError_t found = cudaGetDeviceCount(&count);
    if (found != cudaSuccess || count == 0) {
        std::snprintf(text, DEVICE_TEXT_BYTES, "no GPU with a working driver was found (%s)",
                      cudaGetErrorString(found));
        return MIXKDE_ERR_DEVICE;
    }
    auto *device = new (std::nothrow) device_state;
    if (!device) {
        std::snprintf(text, DEVICE_TEXT_BYTES, "out of memory");
        return MIXKDE_ERR_MEMORY;
    }
    device->ordinal = ordinal % count;
    const mixkde_status status = guarded(*device, [text](device_state &state) { start(state, text); });
    if (status == MIXKDE_OK) {
        *opened = device;
    } else {
        std::snprintf(text, DEVICE_TEXT_BYTES, "%s", device->failure);
        device_close(device);
    }
    return status;
}

const char *device_failure(const void *device) {
    return static_cast<const device_state *>(device)->failure;
}

const backend TABLE = {BACKEND_ABI,   CUDA_BACKEND_NAME, "gpu",          0,
                       device_open,   device_failure,    device_close,   sort,
                       search_open,   search_all,        search_foreign, search_close,
                       nullptr,       nullptr,           points_upload,  points_free,
                       distance_rows, nearest_centres,   kernel_sums,    cell_moments,
                       nullptr, // binning would add floats atomically, in no fixed order
                       nullptr,       nullptr,           nullptr,        nullptr,
                       nullptr,       sieve_range,       codes_upload,   codes_free,
                       sieve};

} // namespace
} // namespace mixkde

extern "C" __attribute__((visibility("default"))) const backend *mixkde_cuda_backend() {
    return &mixkde::TABLE;
}
