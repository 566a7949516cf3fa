/* A tree that is stopped carries on where it was, and ends the same. */
#include "host/io/npy.h"
#include "tests/support.h"

#include <poll.h>
#include <pthread.h>
#include <sys/socket.h>
#include <unistd.h>

SUITE(checkpoint);

enum { N = 6000, D = 30 };

typedef struct slow_run {
    double stop_at, first; /* parts of the tree; the second is the first above 0 that was reported */
} slow_run;

/* Each report takes over a minute. */
static int go_slowly(void *user, const char *stage, double fraction) {
    slow_run *run = user;
    if (strcmp(stage, "building the tree") != 0)
        return 0;
    skip_seconds(61);
    run->first = run->first ? run->first : fraction;
    return fraction > run->stop_at;
}

static mixkde_options *slow_options(const char *path, slow_run *run) {
    mixkde_options *options = options_from("groups=2 method=single tree threads=1");
    options->checkpoint = path;
    options->progress = go_slowly;
    options->progress_user = run;
    return options;
}

static mixkde_status stop_fit(const double *x, const mixkde_options *options) {
    mixkde_result *result = NULL;
    const mixkde_status status = mixkde_fit(
        &(mixkde_data){.size = sizeof(mixkde_data), .rows = N, .x = x, .x_columns = D}, options, &result, &test_error);
    mixkde_result_free(result);
    return status;
}

/* Returns where it started. */
static double finish_fit(const double *x, const char *path, const char *warning) {
    slow_run run = {.stop_at = 2};
    mixkde_result *result = NULL;
    const mixkde_result *whole = fit_arrays(x, D, NULL, NULL, N, "groups=2 method=single tree");
    OK(mixkde_fit(&(mixkde_data){.size = sizeof(mixkde_data), .rows = N, .x = x, .x_columns = D},
                  slow_options(path, &run), &result, &test_error));
    cr_assert_arr_eq(result->linkage, whole->linkage, sizeof(double) * 4 * (N - 1));
    cr_assert_eq(result->warning_count, whole->warning_count + (warning != NULL), "%s",
                 result->warning_count ? result->warnings[0] : "");
    cr_assert(warning ? warned(result, warning) && !result->checkpointed : result->checkpointed);
    mixkde_result_free(result);
    return run.first;
}

Test(checkpoint, a_stopped_tree_carries_on) {
    const double *x = normal_values(1, (int64_t)N * D);
    cr_assert_eq(stop_fit(x, slow_options("a/saved", &(slow_run){.stop_at = 0.3})), MIXKDE_ERR_CANCELLED);
    cr_assert_gt(finish_fit(x, "a/saved", NULL), 0.3);
    NEAR(finish_fit(x, "a/saved", NULL), 0, 0); /* nothing was left to report on */
}

Test(checkpoint, of_other_points_or_with_damage_is_passed_over) {
    double *x = normal_values(1, (int64_t)N * D), held[D];
    stop_fit(x, slow_options("saved", &(slow_run){.stop_at = 0.3}));
    SHELL(0, "for name in other cut spoilt; do cp saved $name; done && truncate -s -9 cut && "
             "printf abc | dd of=spoilt bs=1 seek=42 conv=notrunc");
    cr_assert_lt(finish_fit(x, "spoilt", NULL), 0.1);
    cr_assert_lt(finish_fit(x, "cut", NULL), 0.1);
    memcpy(held, x, sizeof held);
    memcpy(x, x + D, sizeof held);
    memcpy(x + D, held, sizeof held);
    cr_assert_lt(finish_fit(x, "other", NULL), 0.1);
}

Test(checkpoint, a_second_tree_spares_that_of_the_first) {
    const double *x = normal_values(1, (int64_t)N * D);
    mixkde_options *options = slow_options("first", &(slow_run){.stop_at = 2});
    options->method = MIXKDE_METHOD_GENIE;
    options->tree = 0;
    OK(stop_fit(x, options));
    options->checkpoint = "both";
    options->tree = 1;
    OK(stop_fit(x, options));
    SHELL(0, "cmp first both");
}

Test(checkpoint, never_replaces_another_file_or_fails_the_tree) {
    write_text("notes", "mine");
    finish_fit(normal_values(1, (int64_t)N * D), "notes", "checkpoint-failed");
    cr_assert_str_eq(read_file("notes"), "mine");
}

Test(checkpoint, the_command_removes_only_one_that_it_used) {
    const double *x = normal_values(1, (int64_t)N * D);
    text_sink sink = memory_sink(&test_pool);
    npy_put_header(&sink, N, D);
    put_bytes(&sink, x, sizeof *x * N * D);
    write_file("in.npy", sink.buffer, sink.used);
    stop_fit(x, slow_options("r/.mixkde-tree", &(slow_run){.stop_at = 0.3}));
    SHELL(0, "mixkde cluster in.npy --x 1:29 --groups 2 --method single --out r && test -e r/.mixkde-tree");
    MENTIONS(read_file("stderr"), "left as it is");
    SHELL(0, "mixkde cluster in.npy --x 1:30 --groups 2 --method single --tree --out r && test ! -e r/.mixkde-tree");
    MENTIONS(read_file("stderr"), "carries on");
    SHELL(0, "mixkde cluster in.npy --x 1:30 --groups 2 --method single --tree --out whole && cmp r/linkage.npy "
             "whole/linkage.npy");
}

static int send_bytes(void *user, int32_t to, const void *data, int64_t bytes) {
    return send(*(int *)user, data, (size_t)bytes, 0) != bytes;
}

static int receive_bytes(void *user, int32_t from, void *data, int64_t bytes) {
    return recv(*(int *)user, data, (size_t)bytes, MSG_WAITALL) != bytes;
}

static int32_t waiting_rank(void *user) {
    return poll(&(struct pollfd){.fd = *(int *)user, .events = POLLIN}, 1, 0) > 0 ? 1 : -1;
}

static int sockets[2];
static bool rank_is_held;

/* Rank 1 stalls in the midst of the pass, with a task that rank 0 must not count as done. */
static int stall(void *user, const char *stage, double fraction) {
    while (__atomic_load_n(&rank_is_held, __ATOMIC_RELAXED))
        usleep(1000);
    return 0;
}

static int stop_late(void *user, const char *stage, double fraction) {
    const bool stops = go_slowly(user, stage, fraction);
    if (fraction > 0 && !rank_is_held) /* until rank 1 has asked for work */
        poll(&(struct pollfd){.fd = sockets[0], .events = POLLIN}, 1, -1);
    __atomic_store_n(&rank_is_held, fraction > 0 && !stops, __ATOMIC_RELAXED);
    return stops;
}

static void *serve(void *options) {
    return mixkde_team_serve(options, NULL) == MIXKDE_OK ? options : NULL;
}

Test(checkpoint, counts_no_task_that_a_rank_still_has) {
    const double *x = normal_values(1, (int64_t)N * D);
    mixkde_team teams[2];
    pthread_t other;
    cr_assert_eq(socketpair(AF_UNIX, SOCK_STREAM, 0, sockets), 0);
    for (int rank = 0; rank < 2; rank++)
        teams[rank] = (mixkde_team){.size = sizeof *teams,
                                    .rank = rank,
                                    .ranks = 2,
                                    .local_ranks = 1,
                                    .user = &sockets[rank],
                                    .send = send_bytes,
                                    .receive = receive_bytes,
                                    .waiting = waiting_rank};
    mixkde_options *leader = slow_options("saved", &(slow_run){.stop_at = 0.6}), *server = options_from("threads=1");
    leader->team = &teams[0];
    leader->progress = stop_late;
    server->team = &teams[1];
    server->progress = stall;
    cr_assert_eq(pthread_create(&other, NULL, serve, server), 0);
    cr_assert_eq(stop_fit(x, leader), MIXKDE_ERR_CANCELLED);
    OK(mixkde_team_dismiss(leader, &test_error));
    pthread_join(other, NULL);
    const double resumed = finish_fit(x, "saved", NULL);
    cr_assert(resumed > 0 && resumed < 0.3, "%g", resumed);
}
