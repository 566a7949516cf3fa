#include "host/geometry/sift/sharing.h"

#include "host/devices/gpu.h"
#include "host/devices/team.h"
#include "host/geometry/sift/draft.h"
#include "host/geometry/sift/transfer.h"

#include <unistd.h>

typedef struct pass_header {
    point_form points, sketched; /* the second has no rows without a sketch */
    int32_t tile;
    bool on_gpu;
} pass_header;

/* Pairs of blocks for a rank; none dismisses it. */
typedef struct pass_task {
    int64_t first, count;
    bool with_forest;
} pass_task;

typedef struct pass_dealer {
    sift_pass *pass;
    int64_t next;
    int32_t busy;
    int32_t *revision; /* of the forest that each rank has */
    pass_task *task;   /* that each has yet to report on */
    pass_checkpoint *checkpoint;
    mixkde_status status;
} pass_dealer;

typedef struct shared_array {
    const void *data;
    int64_t bytes;
} shared_array;

enum { SHARED_ARRAYS = 3 };

static void list_arrays(const sift_pass *pass, shared_array arrays[SHARED_ARRAYS]) {
    const sift_input *input = &pass->input;
    const int64_t n = input->points.n, sketched = input->sketch.slack ? n : 0;
    arrays[0] = (shared_array){input->sketch.slack, 8 * sketched};
    arrays[1] = (shared_array){pass->tour.row, 4 * n};
    arrays[2] = (shared_array){pass->tour.level, 2 * n};
}

static int64_t forest_bytes(const sift_pass *pass) {
    return (pass->forest.n - 1) * (int64_t)sizeof(tree_edge);
}

static void note_failure(pass_dealer *dealer, mixkde_status status) {
    dealer->status = dealer->status == MIXKDE_OK ? status : dealer->status;
}

/* A rank that gets the points then reports, as after a task. */
static mixkde_status hand_out(pass_dealer *dealer) {
    const sift_pass *pass = dealer->pass;
    job_state *job = pass->job;
    SCOPED_POOL(pool);
    const point_set *points = &pass->input.points, *sketched = &pass->input.sketch.points;
    char *room, *sketch_room;
    TRY(make_sending_room(&pool, points, &room));
    TRY(make_sending_room(&pool, sketched, &sketch_room));
    const pass_header header = {form_of(points), pass->input.sketch.slack ? form_of(sketched) : (point_form){0},
                                job->run.tile, pass->input.engine != job->cpu};
    shared_array arrays[SHARED_ARRAYS];
    list_arrays(pass, arrays);
    for (int32_t rank = 1; rank < team_ranks(job); rank++) {
        TRY(team_give_order(job, rank, ORDER_PAIRS));
        TRY(team_send(job, rank, &header, sizeof header));
        TRY(team_receive_status(job, rank));
        TRY(send_points(job, rank, points, room));
        if (header.sketched.n)
            TRY(send_points(job, rank, sketched, sketch_room));
        for (int i = 0; i < SHARED_ARRAYS; i++)
            if (arrays[i].bytes)
                TRY(team_send(job, rank, arrays[i].data, arrays[i].bytes));
        dealer->busy++;
    }
    return MIXKDE_OK;
}

/* The edges come in pieces, so that they can be taken off the link even when there is no room for them. */
enum { PIECE_EDGES = 2048 };

static mixkde_status receive_light(pass_dealer *dealer, int32_t rank) {
    edge_list *light = &dealer->pass->light;
    tree_edge discarded[PIECE_EDGES];
    int32_t count = 0;
    TRY(team_receive(dealer->pass->job, rank, &count, sizeof count));
    note_failure(dealer, reserve_edges(light, count));
    for (int32_t piece; (piece = LESSER(count, PIECE_EDGES)) > 0; count -= piece) {
        const bool kept = dealer->status == MIXKDE_OK;
        TRY(team_receive(dealer->pass->job, rank, kept ? light->edges + light->count : discarded,
                         piece * (int64_t)sizeof(tree_edge)));
        light->count += kept ? piece : 0;
    }
    return MIXKDE_OK;
}

/* Tasks are short at the start, while the forest changes fast, and at the end, so that the ranks finish together. */
static pass_task next_task(pass_dealer *dealer, int32_t rank) {
    const sift_pass *pass = dealer->pass;
    const int64_t left = dealer->status == MIXKDE_OK ? pass->total - dealer->next : 0,
                  batch = batch_pairs(pass->job, &pass->layout),
                  share = LESSER(dealer->next / 4, left / 2) / team_ranks(pass->job),
                  count = LESSER(left, LESSER(GREATER(share, LEAST_BATCH_PAIRS), batch * BATCHES_PER_TASK));
    const pass_task task = {dealer->next, count, count && dealer->revision[rank] != pass->revision};
    dealer->next += count;
    dealer->revision[rank] = pass->revision;
    return task;
}

/* Only a broken link is returned. Any other failure is noted, and the ranks are dismissed as they report. It takes only
 * as many reports as there are ranks, so that they cannot keep rank 0 from revising the forest. */
static mixkde_status attend(pass_dealer *dealer) {
    job_state *job = dealer->pass->job;
    const mixkde_team *team = job->options.team;
    for (int32_t turns = dealer->busy, rank; turns > 0 && (rank = team->waiting(team->user)) > 0; turns--) {
        const mixkde_status theirs = team_receive_status(job, rank);
        note_failure(dealer, theirs);
        dealer->busy--;
        if (theirs != MIXKDE_OK)
            continue;
        TRY(receive_light(dealer, rank));
        const pass_task task = dealer->task[rank] = next_task(dealer, rank);
        TRY(team_send(job, rank, &task, sizeof task));
        if (task.with_forest)
            TRY(team_send(job, rank, dealer->pass->forest.edges, forest_bytes(dealer->pass)));
        dealer->busy += task.count > 0;
    }
    return MIXKDE_OK;
}

static mixkde_status begin(pass_dealer *dealer) {
    sift_pass *pass = dealer->pass;
    TRY(code_pass(pass));
    dealer->next = resumed_pairs(pass, dealer->checkpoint);
    TRY(link_within_blocks(pass->job, &pass->input, &pass->tour, &pass->layout, &pass->forest));
    return revise_reach(pass);
}

/* The pairs of blocks before the first that some rank is still at. */
static int64_t finished_pairs(const pass_dealer *dealer) {
    int64_t finished = dealer->next;
    for (int32_t rank = 1; rank < team_ranks(dealer->pass->job); rank++)
        finished = dealer->task[rank].count ? LESSER(finished, dealer->task[rank].first) : finished;
    return finished;
}

static mixkde_status scan_own(pass_dealer *dealer) {
    sift_pass *pass = dealer->pass;
    const bool saves = checkpoint_is_due(dealer->checkpoint);
    if (saves || revision_pays(pass, dealer->next)) {
        TRY(absorb_light(pass));
        TRY(revise_reach(pass));
        pass->scanned_at_revision = dealer->next;
    }
    if (saves)
        save_checkpoint(pass, dealer->checkpoint, finished_pairs(dealer));
    TRY(run_advance(&pass->job->run, (double)dealer->next / (double)pass->total));
    return scan_batch(pass, &dealer->next, pass->total - dealer->next);
}

mixkde_status run_pass(sift_pass *pass, pass_checkpoint *checkpoint) {
    SCOPED_POOL(pool);
    const double n = pass->input.points.n;
    pass_dealer dealer = {.pass = pass, .checkpoint = checkpoint};
    ALLOC_ZEROED(&pool, dealer.task, team_ranks(pass->job));
    ALLOC_ZEROED(&pool, dealer.revision, team_ranks(pass->job));
    if (0.5 * n * n * pass->input.sketch.points.d >= LEAST_SHARED_WORK)
        dealer.status = hand_out(&dealer);
    if (dealer.status == MIXKDE_OK)
        dealer.status = begin(&dealer);
    while (dealer.status == MIXKDE_OK && dealer.next < pass->total) {
        dealer.status = scan_own(&dealer);
        TRY(attend(&dealer));
    }
    for (; dealer.busy; usleep(200))
        TRY(attend(&dealer));
    TRY(dealer.status);
    TRY(absorb_light(pass));
    if (checkpoint->blocks_hash) /* it was long, and the rest of the job may yet be stopped */
        save_checkpoint(pass, checkpoint, pass->total);
    return MIXKDE_OK;
}

static mixkde_status make_room(job_state *job, memory_pool *pool, const pass_header *header, sift_pass *pass) {
    sift_input input = {.engine = job->cpu};
    char text[DEVICE_TEXT_BYTES];
    if (header->on_gpu && (job->gpu || gpu_open(job, text) == MIXKDE_OK))
        input.engine = job->gpu;
    else if (header->on_gpu)
        return FAIL(job, MIXKDE_ERR_DEVICE, "rank 0 uses a GPU, but here %s. Use --backend cpu", text);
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
    TRY(team_send(pass->job, 0, &light->count, sizeof light->count));
    for (int32_t first = 0; first < light->count; first += PIECE_EDGES)
        TRY(team_send(pass->job, 0, light->edges + first,
                      LESSER(PIECE_EDGES, light->count - first) * (int64_t)sizeof(tree_edge)));
    light->count = 0;
    return MIXKDE_OK;
}

static mixkde_status do_task(sift_pass *pass, pass_task task) {
    if (task.with_forest) {
        pass->forest.count = pass->forest.n - 1;
        TRY(revise_reach(pass));
    }
    for (int64_t next = task.first, end = next + task.count; next < end;) {
        TRY(run_advance(&pass->job->run, (double)next / (double)pass->total));
        TRY(scan_batch(pass, &next, end - next));
    }
    return MIXKDE_OK;
}

mixkde_status serve_pass(job_state *job) {
    SCOPED_POOL(pool);
    SCOPED_PASS(pass);
    pass_header header;
    shared_array arrays[SHARED_ARRAYS];
    TRY(team_receive(job, 0, &header, sizeof header));
    mixkde_status status = make_room(job, &pool, &header, &pass);
    TRY(team_send_status(job, status));
    if (status != MIXKDE_OK)
        return MIXKDE_OK;
    TRY(receive_points(job, &pass.input.points));
    if (header.sketched.n)
        TRY(receive_points(job, &pass.input.sketch.points));
    list_arrays(&pass, arrays);
    for (int i = 0; i < SHARED_ARRAYS; i++)
        if (arrays[i].bytes)
            TRY(team_receive(job, 0, (void *)arrays[i].data, arrays[i].bytes));
    for (status = code_pass(&pass); status == MIXKDE_OK;) {
        pass_task task;
        TRY(team_send_status(job, status));
        TRY(send_light(&pass));
        TRY(team_receive(job, 0, &task, sizeof task));
        if (!task.count)
            return MIXKDE_OK;
        if (task.with_forest)
            TRY(team_receive(job, 0, pass.forest.edges, forest_bytes(&pass)));
        status = do_task(&pass, task);
    }
    return team_send_status(job, status);
}
