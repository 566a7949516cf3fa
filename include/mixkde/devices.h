/** @file The back ends of this build and machine. */
#ifndef MIXKDE_DEVICES_H
#define MIXKDE_DEVICES_H

#include <mixkde/options.h>

typedef struct mixkde_device {
    const char *backend; /**< "cpu", "cuda" or "cuda-emulated" */
    const char *variant; /**< the instruction set, or "gpu" */
    const char *detail;  /**< the hardware, or why it cannot be used */
    int32_t usable;
    const char *check; /**< what was compared with the reference; NULL in the line that lists the device */
    double difference; /**< the largest found; NaN if the check could not run */
    int32_t passed;
    const char *failure;         /**< why the check could not run, or what the device worked around; else NULL */
    double seconds, cpu_seconds; /**< of a timed check, on this device and on the CPU; else NaN */
} mixkde_device;

typedef void mixkde_device_visitor(void *user, const mixkde_device *device);

/** Calls `visit` for each back end and then, with `test`, for each comparison of it with the plain reference.
 *  The texts last only during the call.
 *  A GPU is also compared with the CPU, at full size, and timed. The options' back end narrows the test to that one.
 *  @return MIXKDE_ERR_DEVICE if a comparison failed, or if a GPU that is there, or is asked for, cannot be tested. */
MIXKDE_API mixkde_status mixkde_devices(int32_t test, mixkde_device_visitor *visit, void *user,
                                        const mixkde_options *options, mixkde_error *error);

#endif
