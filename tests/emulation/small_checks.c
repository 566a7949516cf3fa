/* Runs the self-test's small checks on the emulated card. The large ones take too long under ThreadSanitizer. */
#include "host/api/call.h"
#include "host/api/self_test.h"
#include "host/devices/gpu.h"

#include <stdio.h>

static mixkde_status run_checks(job_state *job) {
    for (int check = 0; check < self_test_count(false); check++) {
        self_test_outcome outcome;
        TRY(self_test(job, job->gpu->table, check, &outcome));
        if (!(outcome.difference <= outcome.allowed))
            return FAIL(job, MIXKDE_ERR_DEVICE, "%s differs by %g", outcome.name, outcome.difference);
    }
    return MIXKDE_OK;
}

static mixkde_status run_on_card(mixkde_error *error) {
    mixkde_options options = DEFAULT_OPTIONS;
    options.backend = MIXKDE_BACKEND_CUDA;
    RETURN_JOB(job, &options, error, run_checks(&job));
}

int main(void) {
    mixkde_error error;
    const mixkde_status status = run_on_card(&error);
    fputs(error.message, stderr);
    return status != MIXKDE_OK;
}
