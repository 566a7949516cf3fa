#include "host/devices/team.h"

#include "host/devices/gpu.h"

typedef struct status_message {
    mixkde_status status;
    mixkde_error error;
} status_message;

mixkde_status team_send(job_state *job, int32_t to, const void *data, int64_t bytes) {
    const mixkde_team *team = job->options.team;
    return team->send(team->user, to, data, bytes)
               ? FAIL(job, MIXKDE_ERR_IO, "rank %d could not send to rank %d", team->rank, to)
               : MIXKDE_OK;
}

mixkde_status team_receive(job_state *job, int32_t from, void *data, int64_t bytes) {
    const mixkde_team *team = job->options.team;
    return team->receive(team->user, from, data, bytes)
               ? FAIL(job, MIXKDE_ERR_IO, "rank %d lost its link with rank %d", team->rank, from)
               : MIXKDE_OK;
}

mixkde_status team_give_order(job_state *job, int32_t to, team_order order) {
    return team_send(job, to, &order, sizeof order);
}

mixkde_status team_send_status(job_state *job, mixkde_status status) {
    status_message message = {.status = status};
    if (status != MIXKDE_OK && job->error) {
        message.error = *job->error;
        job->error->message[0] = '\0';
    }
    if (status != MIXKDE_OK && !message.error.message[0] && *gpu_failure(job))
        set_message(&message.error, "the GPU failed: %s", gpu_failure(job));
    return team_send(job, 0, &message, sizeof message);
}

mixkde_status team_receive_status(job_state *job, int32_t from) {
    status_message message;
    TRY(team_receive(job, from, &message, sizeof message));
    if (message.status == MIXKDE_OK)
        return MIXKDE_OK;
    const char *unworded = message.status == MIXKDE_ERR_MEMORY      ? "out of memory"
                           : message.status == MIXKDE_ERR_CANCELLED ? "interrupted"
                                                                    : "its GPU failed";
    return FAIL(job, message.status, "on rank %d: %s", from,
                message.error.message[0] ? message.error.message : unworded);
}
