// The one question that only the driver answers. The runtime has loaded that already, so the module does not link it.
#include "kernels/cuda/device.cuh"

#include <dlfcn.h>

namespace mixkde {

bool has_context(int ordinal) {
    static void *const driver = dlopen("libcuda.so.1", RTLD_LAZY | RTLD_NOLOAD);
    if (!driver)
        return true;
    static const auto get_device = reinterpret_cast<int (*)(int *, int)>(dlsym(driver, "cuDeviceGet"));
    static const auto get_state =
        reinterpret_cast<int (*)(int, unsigned *, int *)>(dlsym(driver, "cuDevicePrimaryCtxGetState"));
    int device = 0, active = 0;
    unsigned flags = 0;
    return !get_device || !get_state || get_device(&device, ordinal) != 0 || get_state(device, &flags, &active) != 0 ||
           active;
}

} // namespace mixkde
