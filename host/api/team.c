/* The loop of a rank that works for rank 0. */
#include "host/devices/team.h"
#include "host/api/call.h"
#include "host/api/options.h"
#include "host/experiment/runner.h"
#include "host/geometry/sift/serving.h"

static mixkde_status serve(job_state *job) {
    if (!job->options.team || job->options.team->rank == 0)
        return REFUSE(job, "mixkde_team_serve is for the ranks of a team other than 0");
    for (;;) {
        team_order order = ORDER_DISMISS;
        job->stage = "working for rank 0";
        TRY(team_receive(job, 0, &order, sizeof order));
        if (order == ORDER_DISMISS)
            return MIXKDE_OK;
        TRY(order == ORDER_PAIRS ? serve_pass(job) : serve_batch(job));
    }
}

static mixkde_status dismiss(job_state *job, const mixkde_team *team) {
    job->options.team = team;
    for (int32_t rank = 1; rank < team_ranks(job); rank++)
        TRY(team_give_order(job, rank, ORDER_DISMISS));
    return MIXKDE_OK;
}

mixkde_status mixkde_team_serve(const mixkde_options *options, mixkde_error *error) {
    RETURN_JOB(job, options, error, serve(&job));
}

mixkde_status mixkde_team_dismiss(const mixkde_options *options, mixkde_error *error) {
    mixkde_options own;
    TRY(adopt_options(&own, options, error));
    RETURN_JOB(job, NULL, error, dismiss(&job, own.team));
}
