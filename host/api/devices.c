/* Lists the back ends, and compares each with the reference. */
#include "host/api/call.h"
#include "host/api/options.h"
#include "host/api/self_test.h"
#include "host/base/machine.h"
#include "host/devices/gpu.h"

#include <mixkde/devices.h>
#include <string.h>

typedef struct device_tour {
    bool test, all_passed;
    mixkde_backend wanted;
    mixkde_device_visitor *visit;
    void *user;
} device_tour;

/* A card that works around a fault is right, but should be reported. */
static mixkde_status run_check(job_state *job, const backend *engine, int check, mixkde_device device,
                               device_tour *tour) {
    self_test_outcome outcome;
    mixkde_error error = {""}, *callers = job->error;
    job->error = &error;
    const mixkde_status status = self_test(job, engine, check, &outcome);
    job->error = callers;
    if (status == MIXKDE_ERR_CANCELLED)
        return status;
    char notice[DEVICE_TEXT_BYTES];
    gpu_take_notice(job, notice);
    char none[1] = "", *fault = is_gpu(engine) ? engine->device_failure(job->gpu->device) : none;
    error.message[strcspn(error.message, ";")] = '\0'; /* its advice is to run this */
    device.check = outcome.name;
    device.difference = status == MIXKDE_OK ? outcome.difference : NAN;
    device.failure = status == MIXKDE_OK ? (*notice ? notice : NULL)
                     : error.message[0]  ? error.message
                     : *fault            ? fault
                                         : "out of memory";
    device.passed = device.difference <= outcome.allowed && !device.failure;
    device.seconds = outcome.seconds;
    device.cpu_seconds = outcome.cpu_seconds;
    tour->all_passed = tour->all_passed && device.passed;
    tour->visit(tour->user, &device);
    *fault = '\0'; /* the next check has its own */
    return MIXKDE_OK;
}

/* Without an engine, it cannot be used. */
static mixkde_status visit_backend(job_state *job, const backend *engine, const char *detail, device_tour *tour) {
    const bool on_device = !engine || is_gpu(engine),
               tested = tour->test && engine && tour->wanted != (on_device ? MIXKDE_BACKEND_CPU : MIXKDE_BACKEND_CUDA);
    const mixkde_device device = {.backend = engine ? engine->name : "cuda",
                                  .variant = engine ? engine->variant : "gpu",
                                  .detail = detail,
                                  .usable = engine != NULL,
                                  .seconds = NAN,
                                  .cpu_seconds = NAN};
    tour->visit(tour->user, &device);
    for (int check = 0; tested && check < self_test_count(on_device); check++)
        TRY(run_check(job, engine, check, device, tour));
    return MIXKDE_OK;
}

static mixkde_status visit_all(job_state *job, device_tour *tour) {
    char text[DEVICE_TEXT_BYTES], machine[200];
    describe_machine(machine, sizeof machine);
    for (int index = 0; cpu_backend(index); index++) {
        write_message(text, sizeof text, "%d thread%s", job->run.threads, job->run.threads > 1 ? "s" : "");
        if (cpu_backend(index) == job->cpu)
            append_message(text, sizeof text, ", ", "the default; %s", machine);
        TRY(visit_backend(job, cpu_backend(index), text, tour));
    }
    const backend *gpu = gpu_open(job);
    TRY(visit_backend(job, gpu, job->gpu->text, tour));
    if (!gpu && tour->test &&
        (tour->wanted == MIXKDE_BACKEND_CUDA || (tour->wanted == MIXKDE_BACKEND_AUTO && gpu_is_present())))
        return FAIL(job, MIXKDE_ERR_DEVICE, "the GPU was not tested: %s. --backend cpu tests the CPU alone",
                    job->gpu->text);
    return tour->all_passed
               ? MIXKDE_OK
               : FAIL(job, MIXKDE_ERR_DEVICE, "a back end failed a check; please put this table in a bug report");
}

mixkde_status mixkde_devices(int32_t test, mixkde_device_visitor *visit, void *user, const mixkde_options *options,
                             mixkde_error *error) {
    mixkde_options given, on_cpu;
    TRY(adopt_options(&given, options, error));
    TRY(adopt_for_cpu(&on_cpu, options, error));
    device_tour tour = {test, true, given.backend, visit, user};
    RETURN_JOB(job, &on_cpu, error, visit_all(&job, &tour));
}
