// Opens the device, and exports the table.
#include "kernels/cuda/kept.cuh"
#include "kernels/cuda/slots.cuh"

#include <string>

namespace mixkde {
namespace {

std::string version_text(int version) {
    return std::to_string(version / 1000) + "." + std::to_string(version % 1000 / 10);
}

std::string card_text(int ordinal) {
    cudaDeviceProp facts{};
    char text[DEVICE_TEXT_BYTES];
    if (cudaGetDeviceProperties(&facts, ordinal) != cudaSuccess)
        return "device " + std::to_string(ordinal);
    std::snprintf(text, sizeof text, "device %d, %.60s, sm_%d%d, %.1f GiB", ordinal, facts.name, facts.major,
                  facts.minor, static_cast<double>(facts.totalGlobalMem) / (1 << 30));
    return text;
}

std::string build_text() {
    int driver = 0;
    cudaDriverGetVersion(&driver);
    return "built with CUDA " + version_text(CUDART_VERSION) + " for " CUDA_BUILT_FOR "; " +
           (driver ? "driver for CUDA " + version_text(driver) : "no driver");
}

std::string describe(const device_state &device) {
    constexpr size_t LISTED = 3;
    int major = 0, minor = 0;
    check(cublasGetProperty(MAJOR_VERSION, &major));
    check(cublasGetProperty(MINOR_VERSION, &minor));
    std::string text = card_text(device.ordinal);
    for (size_t i = 0; i < std::min(device.unopened.size(), LISTED); i++)
        text += "; " + card_text(device.unopened[i]);
    if (device.unopened.size() > LISTED)
        text += "; " + std::to_string(device.unopened.size() - LISTED) + " more";
    return text + "; " + build_text() + "; cuBLAS " + std::to_string(major) + "." + std::to_string(minor);
}

mixkde_status open_first(int32_t rank, int32_t ranks, void **opened, std::string &text) {
    int count = 0;
    const cudaError_t found = cudaGetDeviceCount(&count);
    if (found != cudaSuccess || count == 0) {
        text = std::string("no GPU with a working driver was found (") + cudaGetErrorString(found) + "; " +
               build_text() + ")";
        return MIXKDE_ERR_DEVICE;
    }
    auto device = std::make_unique<device_state>(rank % count);
    for (int other = rank + ranks; other < count; other += ranks)
        device->unopened.push_back(other);
    const mixkde_status status = guarded(*device, [&](device_state &card) {
        card.start();
        text = describe(card);
    });
    if (status == MIXKDE_OK)
        *opened = device.release();
    else
        text = std::string(device->failure) + " (" + card_text(device->ordinal) + "; " + build_text() + ")";
    return status;
}

mixkde_status device_open(int32_t rank, int32_t ranks, void **opened, char text[DEVICE_TEXT_BYTES]) {
    try {
        std::string said;
        const mixkde_status status = open_first(rank, std::max(ranks, 1), opened, said);
        std::snprintf(text, DEVICE_TEXT_BYTES, "%s", said.c_str());
        return status;
    } catch (const std::bad_alloc &) {
        std::snprintf(text, DEVICE_TEXT_BYTES, "out of memory");
        return MIXKDE_ERR_MEMORY;
    }
}

backend filled_table() {
    backend table{};
    table.abi = BACKEND_ABI;
    table.name = CUDA_BACKEND_NAME;
    table.variant = "gpu";
    table.device_open = device_open;
    table.device_failure = [](void *device) -> char * { return static_cast<device_state *>(device)->failure; };
    table.device_notice = [](void *device) -> char * { return static_cast<device_state *>(device)->notice; };
    table.device_forget = forget_copy;
    table.device_close = [](void *device) { delete static_cast<device_state *>(device); };
    table.sort = sort;
    table.search_open = search_open;
    table.search_adopt = search_adopt;
    table.search_all = [](const kernel_run *run, point_search *head, neighbour_lists *lists) {
        return (head->kind == SEARCH_TREE ? tree_all : products_all)(run, head, lists);
    };
    table.search_foreign = [](const kernel_run *run, point_search *head, const foreign_request *request,
                              neighbour_lists *lists) {
        return (head->kind == SEARCH_TREE ? tree_foreign : products_foreign)(run, head, request, lists);
    };
    table.search_close = [](point_search *head) { delete static_cast<device_search *>(head); };
    table.search_links = tree_links;
    table.search_exits = tree_exits;
    table.distance_rows = distance_rows;
    table.nearest_centres = nearest_centres;
    table.project = project;
    table.kernel_sums = kernel_sums;
    table.cell_moments = cell_moments;
    table.bin_moments = bin_moments;
    table.resample_moments = resample_moments;
    table.mixture_step = mixture_step;
    table.likelihood_pass = likelihood_pass;
    table.sieve_range = [] { return code_range{INT8_MAX, false}; };
    table.codes_upload = codes_upload;
    table.codes_free = codes_free;
    table.sieve = sieve;
    return table;
}

const backend TABLE = filled_table();

} // namespace

} // namespace mixkde

extern "C" __attribute__((visibility("default"))) const backend *mixkde_cuda_backend() {
    return &mixkde::TABLE;
}
