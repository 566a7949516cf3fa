#include "host/geometry/sift/sharing.h"

#include "host/devices/team.h"
#include "host/geometry/sift/messages.h"

#include <unistd.h>

typedef struct pass_dealer {
    sift_pass *pass;
    int64_t next;
    double reported; /* as the part that is done */
    int32_t busy;
    int32_t *revision; /* of the forest that each rank has */
    pass_task *task;   /* that each has yet to report on */
    pass_checkpoint *checkpoint;
    mixkde_status status;
    bool warned_of_loss, warned_of_notice;
} pass_dealer;

static void note_failure(pass_dealer *dealer, mixkde_status status) {
    dealer->status = dealer->status == MIXKDE_OK ? status : dealer->status;
}

static mixkde_status hand_out(pass_dealer *dealer) {
    const sift_pass *pass = dealer->pass;
    job_state *job = pass->job;
    SCOPED_POOL(pool);
    const point_set *points = &pass->input.points, *sketched = &pass->input.sketch.points;
    char *room, *sketch_room;
    TRY(make_sending_room(&pool, points, &room));
    TRY(make_sending_room(&pool, sketched, &sketch_room));
    const pass_header header = {
        form_of(points), pass->input.sketch.slack ? form_of(sketched) : (point_form){0}, job->run.tile,
        pass->input.engine == job->cpu ? MIXKDE_BACKEND_CPU : job->options.backend, pass->forest.count > 0};
    for (int32_t rank = 1; rank < team_ranks(job); rank++) {
        TRY(team_give_order(job, rank, ORDER_PAIRS));
        TRY(team_send(job, rank, &header, sizeof header));
        TRY(team_receive_status(job, rank));
        TRY(send_points(job, rank, points, room));
        if (header.sketched.n) {
            TRY(send_points(job, rank, sketched, sketch_room));
            TRY(team_send(job, rank, pass->input.sketch.slack, points->n * (int64_t)sizeof(double)));
        }
        dealer->busy++;
    }
    return MIXKDE_OK;
}

static void warn_of_gpu(pass_dealer *dealer, int32_t rank, const pass_report *report) {
    if (report->gpu_loss[0] && !dealer->warned_of_loss && dealer->pass->input.engine != dealer->pass->job->cpu)
        job_notify(dealer->pass->job, WARNING("gpu-lost", .option = "backend", FIGURES(rank)),
                   "On rank %d, the CPU did the work that was meant for the GPU: %s.", rank, report->gpu_loss);
    if (report->notice[0] && !dealer->warned_of_notice)
        job_notify(dealer->pass->job, WARNING("gpu-slow", FIGURES(rank)),
                   "On rank %d, the GPU was slower than it could be: %s.", rank, report->notice);
    dealer->warned_of_loss |= report->gpu_loss[0] != 0;
    dealer->warned_of_notice |= report->notice[0] != 0;
}

static mixkde_status receive_light(pass_dealer *dealer, int32_t rank) {
    edge_list *light = &dealer->pass->light;
    tree_edge discarded[PIECE_EDGES];
    pass_report report;
    TRY(team_receive(dealer->pass->job, rank, &report, sizeof report));
    warn_of_gpu(dealer, rank, &report);
    note_failure(dealer, reserve_edges(light, report.edges));
    for (int32_t piece, count = report.edges; (piece = LESSER(count, PIECE_EDGES)) > 0; count -= piece) {
        const bool kept = dealer->status == MIXKDE_OK;
        TRY(team_receive(dealer->pass->job, rank, kept ? light->edges + light->count : discarded,
                         piece * (int64_t)sizeof(tree_edge)));
        light->count += kept ? piece : 0;
    }
    return MIXKDE_OK;
}

/* Only a broken link is returned. A rank that failed has left. */
static mixkde_status receive_report(pass_dealer *dealer, int32_t rank, bool *awaits_task) {
    const mixkde_status theirs = team_receive_status(dealer->pass->job, rank);
    note_failure(dealer, theirs);
    bool disproved = false;
    if (theirs == MIXKDE_ERR_DEVICE)
        TRY(team_receive(dealer->pass->job, rank, &disproved, sizeof disproved));
    dealer->pass->disproved |= disproved;
    dealer->busy--;
    *awaits_task = theirs == MIXKDE_OK;
    return *awaits_task ? receive_light(dealer, rank) : MIXKDE_OK;
}

static mixkde_status send_task(pass_dealer *dealer, int32_t rank, pass_task task) {
    const sift_pass *pass = dealer->pass;
    const int64_t n = pass->forest.n;
    dealer->task[rank] = task;
    TRY(team_send(pass->job, rank, &task, sizeof task));
    if (task.with_tour) {
        TRY(team_send(pass->job, rank, pass->tour.row, n * (int64_t)sizeof *pass->tour.row));
        TRY(team_send(pass->job, rank, pass->tour.level, n * (int64_t)sizeof *pass->tour.level));
    }
    if (task.with_forest)
        TRY(team_send(pass->job, rank, pass->forest.edges, forest_bytes(pass)));
    dealer->busy += task.count || task.with_tour;
    return MIXKDE_OK;
}

static mixkde_status join_parts(sift_pass *pass) {
    if (pass->light.count)
        TRY(absorb_light(pass));
    return walk_tree(pass->job, &pass->forest, &pass->tour);
}

/* Only a broken link is returned. */
static mixkde_status draft_together(pass_dealer *dealer, const landmark_tree *landmarks) {
    sift_pass *pass = dealer->pass;
    const bool drafts = !pass->forest.count;
    const int32_t ranks = dealer->busy + 1;
    if (drafts && dealer->status == MIXKDE_OK)
        dealer->status = draft_part(pass->job, &pass->input, landmarks, 0, ranks, &pass->forest);
    for (int32_t rank = 1; rank < ranks; rank++)
        TRY(receive_report(dealer, rank, &dealer->task[rank].with_tour));
    if (drafts && dealer->status == MIXKDE_OK)
        dealer->status = join_parts(pass);
    for (int32_t rank = 1; rank < ranks; rank++)
        if (dealer->task[rank].with_tour)
            TRY(send_task(dealer, rank, (pass_task){.with_tour = dealer->status == MIXKDE_OK}));
    return MIXKDE_OK;
}

/* Tasks are short at the start, while the forest changes fast, and at the end, so that the ranks finish together. */
static pass_task next_task(pass_dealer *dealer, int32_t rank) {
    const sift_pass *pass = dealer->pass;
    const int64_t left = dealer->status == MIXKDE_OK ? pass->total - dealer->next : 0,
                  batch = batch_pairs(pass->job, &pass->layout),
                  share = LESSER(dealer->next / 4, left / 2) / team_ranks(pass->job),
                  count = LESSER(left, LESSER(GREATER(share, LEAST_BATCH_PAIRS), batch * BATCHES_PER_TASK));
    const pass_task task = {dealer->next, count, .with_forest = count && dealer->revision[rank] != pass->revision};
    dealer->next += count;
    dealer->revision[rank] = pass->revision;
    return task;
}

/* Only a broken link is returned. Any other failure is noted, and the ranks are dismissed as they report. It takes only
 * as many reports as there are ranks, so that they cannot keep rank 0 from revising the forest. */
static mixkde_status attend(pass_dealer *dealer) {
    const mixkde_team *team = dealer->pass->job->options.team;
    for (int32_t turns = dealer->busy, rank; turns > 0 && (rank = team->waiting(team->user)) > 0; turns--) {
        bool awaits_task;
        TRY(receive_report(dealer, rank, &awaits_task));
        if (awaits_task)
            TRY(send_task(dealer, rank, next_task(dealer, rank)));
    }
    return MIXKDE_OK;
}

static mixkde_status begin(pass_dealer *dealer) {
    sift_pass *pass = dealer->pass;
    TRY(code_pass(pass));
    dealer->next = resumed_pairs(pass, dealer->checkpoint);
    TRY(link_within_blocks(pass->job, &pass->input, &pass->tour, &pass->layout, &pass->forest));
    revise_reach(pass);
    return MIXKDE_OK;
}

/* The pairs of blocks before the first that some rank is still at. */
static int64_t finished_pairs(const pass_dealer *dealer) {
    int64_t finished = dealer->next;
    for (int32_t rank = 1; rank < team_ranks(dealer->pass->job); rank++)
        finished = dealer->task[rank].count ? LESSER(finished, dealer->task[rank].first) : finished;
    return finished;
}

/* The caller has a say first, since work on points that have changed meanwhile must not be saved. */
static mixkde_status save_progress(const pass_dealer *dealer, int64_t finished) {
    TRY(run_advance(&dealer->pass->job->run, dealer->reported));
    save_checkpoint(dealer->pass, dealer->checkpoint, finished);
    return MIXKDE_OK;
}

static mixkde_status scan_own(pass_dealer *dealer) {
    sift_pass *pass = dealer->pass;
    const bool saves = checkpoint_is_due(dealer->checkpoint);
    if (saves || revision_pays(pass, dealer->next)) {
        TRY(absorb_light(pass));
        revise_reach(pass);
        pass->scanned_at_revision = dealer->next;
    }
    if (saves)
        TRY(save_progress(dealer, finished_pairs(dealer)));
    dealer->reported = (double)dealer->next / (double)pass->total;
    TRY(run_advance(&pass->job->run, dealer->reported));
    return scan_batch(pass, &dealer->next, pass->total - dealer->next);
}

mixkde_status run_pass(sift_pass *pass, const landmark_tree *landmarks, pass_checkpoint *checkpoint) {
    SCOPED_POOL(pool);
    const double n = pass->input.points.n, start = pass->job->span_start, width = pass->job->span_width;
    pass_dealer dealer = {.pass = pass, .checkpoint = checkpoint};
    ALLOC_ZEROED(&pool, dealer.task, team_ranks(pass->job));
    ALLOC_ZEROED(&pool, dealer.revision, team_ranks(pass->job));
    TRY(job_progress(pass->job, start, 0));
    if (0.5 * n * n * pass->input.sketch.points.d >= LEAST_SHARED_WORK)
        dealer.status = hand_out(&dealer);
    TRY(draft_together(&dealer, landmarks));
    if (dealer.status == MIXKDE_OK)
        dealer.status = job_progress(pass->job, start, width);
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
        TRY(save_progress(&dealer, pass->total));
    return MIXKDE_OK;
}
