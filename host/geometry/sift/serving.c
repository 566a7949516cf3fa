#include "host/geometry/sift/serving.h"

#include "host/devices/gpu.h"
#include "host/devices/team.h"
#include "host/geometry/sift/messages.h"
#include "host/geometry/sift/sift.h"

#include <string.h>

static mixkde_status make_room(job_state *job, memory_pool *pool, const pass_header *header, sift_pass *pass) {
    const backend *gpu = header->backend == MIXKDE_BACKEND_CPU ? NULL : gpu_open(job);
    sift_input input = {.engine = gpu ? gpu : job->cpu};
    if (!gpu && header->backend == MIXKDE_BACKEND_CUDA)
        return FAIL(job, MIXKDE_ERR_DEVICE, "rank 0 uses a GPU, but here %s. Use {backend=auto}", job->gpu->loss);
    job->run.tile = header->tile;
    TRY(make_points_of(pool, header->points, &input.points));
    if (header->sketched.n) {
        TRY(make_points_of(pool, header->sketched, &input.sketch.points));
        ALLOC(pool, input.sketch.slack, input.points.n);
    } else {
        input.sketch.points = input.points;
    }
    return start_pass(job, &input, pass);
}

static mixkde_status send_light(sift_pass *pass) {
    edge_list *light = &pass->light;
    pass_report report = {.edges = light->count};
    gpu_take_notice(pass->job, report.notice);
    memcpy(report.gpu_loss, pass->job->gpu->loss, sizeof report.gpu_loss);
    TRY(team_send(pass->job, 0, &report, sizeof report));
    for (int32_t first = 0; first < light->count; first += PIECE_EDGES)
        TRY(team_send(pass->job, 0, light->edges + first,
                      LESSER(PIECE_EDGES, light->count - first) * (int64_t)sizeof(tree_edge)));
    light->count = 0;
    return MIXKDE_OK;
}

static mixkde_status draft_own_part(sift_pass *pass) {
    const mixkde_team *team = pass->job->options.team;
    landmark_tree landmarks;
    TRY(span_landmarks(pass->job, &pass->pool, &pass->input, &landmarks));
    TRY(draft_part(pass->job, &pass->input, &landmarks, team->rank, team->ranks, &pass->forest));
    return append_edges(&pass->light, pass->forest.edges, pass->forest.count);
}

static mixkde_status receive_task(sift_pass *pass, pass_task *task) {
    const int64_t n = pass->forest.n;
    TRY(team_receive(pass->job, 0, task, sizeof *task));
    if (task->with_tour) {
        TRY(team_receive(pass->job, 0, pass->tour.row, n * (int64_t)sizeof *pass->tour.row));
        TRY(team_receive(pass->job, 0, pass->tour.level, n * (int64_t)sizeof *pass->tour.level));
    }
    return task->with_forest ? team_receive(pass->job, 0, pass->forest.edges, forest_bytes(pass)) : MIXKDE_OK;
}

static mixkde_status do_task(sift_pass *pass, pass_task task) {
    if (task.with_tour) {
        const mixkde_status status = code_pass(pass);
        return pass_hands_over(pass, status) ? code_pass(pass) : status;
    }
    if (task.with_forest) {
        pass->forest.count = pass->forest.n - 1;
        TRY(absorb_edges(pass->job, &pass->forest, NULL, 0));
        revise_reach(pass);
    }
    for (int64_t next = task.first, end = next + task.count; next < end;) {
        TRY(run_advance(&pass->job->run, (double)next / (double)pass->total));
        TRY(scan_batch(pass, &next, end - next));
    }
    return MIXKDE_OK;
}

static mixkde_status serve(job_state *job, pass_header header) {
    SCOPED_POOL(pool);
    SCOPED_PASS(pass);
    mixkde_status status = make_room(job, &pool, &header, &pass);
    TRY(team_send_status(job, status));
    if (status != MIXKDE_OK)
        return MIXKDE_OK;
    TRY(receive_points(job, &pass.input.points));
    if (header.sketched.n) {
        TRY(receive_points(job, &pass.input.sketch.points));
        TRY(team_receive(job, 0, pass.input.sketch.slack, header.points.n * (int64_t)sizeof(double)));
    }
    status = header.is_drafted ? MIXKDE_OK : draft_own_part(&pass);
    if (pass_hands_over(&pass, status))
        status = draft_own_part(&pass);
    while (status == MIXKDE_OK) {
        pass_task task;
        TRY(team_send_status(job, status));
        TRY(send_light(&pass));
        TRY(receive_task(&pass, &task));
        if (!task.count && !task.with_tour)
            return MIXKDE_OK;
        status = do_task(&pass, task);
    }
    TRY(team_send_status(job, status));
    return status == MIXKDE_ERR_DEVICE ? team_send(job, 0, &pass.disproved, sizeof pass.disproved) : MIXKDE_OK;
}

mixkde_status serve_pass(job_state *job) {
    const mixkde_backend own = job->options.backend;
    pass_header header;
    TRY(team_receive(job, 0, &header, sizeof header));
    job->options.backend = header.backend;
    const mixkde_status status = serve(job, header);
    job->options.backend = own;
    return status;
}
