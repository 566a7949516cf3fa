/* Times the host's part in a tree that a card sieves. The CPU's sieve stands in for the card with the clocks stopped,
 * and gets a card's batches. Arguments: a file of float32 rows, their count, and their width. It needs
 * OMP_WAIT_POLICY=passive, and prints the seconds on one thread, the core-seconds on all, the hits, the calls
 * and the tree's weight. */
#include "host/api/call.h"
#include "host/geometry/points.h"
#include "host/geometry/sift/sift.h"
#include "host/geometry/tree.h"

#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct cpu_seconds {
    double own, all; /* of the calling thread, and of the process */
} cpu_seconds;

static cpu_seconds threaded, on_card;
static bool card_works;
static int64_t hit_count, call_count;
static edge_list found;

static double seconds_on(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static void add_clocks(cpu_seconds *sum, int sign) {
    sum->own += sign * seconds_on(CLOCK_THREAD_CPUTIME_ID);
    sum->all += sign * seconds_on(CLOCK_PROCESS_CPUTIME_ID);
}

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker sends GCC's parallel regions here */
void __real_GOMP_parallel(void (*body)(void *), void *data, unsigned threads, unsigned flags);
void __wrap_GOMP_parallel(void (*body)(void *), void *data, unsigned threads, unsigned flags) {
    const bool counts = threads != 1 && !omp_in_parallel() && !card_works;
    if (counts)
        add_clocks(&threaded, -1);
    __real_GOMP_parallel(body, data, threads, flags);
    if (counts)
        add_clocks(&threaded, 1);
}
/* NOLINTEND(bugprone-reserved-identifier) */

typedef struct card_filter {
    const coded_points *coded;
    known_tree tree;
} card_filter;

/* It leaves out what a card does. */
static void keep_hits(void *user, int thread, const point_pair *hits, int32_t count) {
    const card_filter *filter = user;
    const known_tree tree = filter->tree;
    for (const point_pair *hit = hits; hit < hits + count; hit++) {
        if (is_beyond(hit->squared, block_at(filter->coded, hit->a)->error + block_at(filter->coded, hit->b)->error,
                      longest_squared(tree.nodes, tree.row[hit->a], tree.row[hit->b])))
            continue;
#pragma omp critical
        if (append_edges(&found, hit, 1) != MIXKDE_OK)
            abort();
    }
}

static mixkde_status sieve(const kernel_run *run, const coded_points *coded, void *resident,
                           const sieve_request *request) {
    sieve_request own = *request;
    card_filter filter = {coded, request->tree};
    if (!request->offers) {
        own.take = keep_hits;
        own.user = &filter;
    }
    found.count = 0;
    card_works = true;
    add_clocks(&on_card, -1);
    const mixkde_status status = cpu_backend(0)->sieve(run, coded, NULL, &own);
    add_clocks(&on_card, 1);
    card_works = false;
    request->take(request->user, NO_THREAD, found.edges, found.count);
    hit_count += found.count;
    call_count++;
    return status;
}

static mixkde_status codes_upload(const kernel_run *run, const coded_points *coded, void **resident) {
    *resident = &found;
    return MIXKDE_OK;
}

static void codes_free(void *resident) {}

static mixkde_status time_tree(job_state *job, const point_set *points) {
    SCOPED_POOL(pool);
    backend card = *job->cpu;
    spanning_tree tree = {.n = points->n};
    cpu_seconds whole = {0};
    card.sieve = sieve;
    card.codes_upload = codes_upload;
    card.codes_free = codes_free;
    ALLOC(&pool, tree.edges, tree.n);
    add_clocks(&whole, -1);
    TRY(sift_edges(job, &(sift_input){&card, *points, {*points, NULL}}, tree.edges));
    add_clocks(&whole, 1);
    printf("%.3f %.3f %lld %lld %.17g\n", whole.own - threaded.own - on_card.own, threaded.all, (long long)hit_count,
           (long long)call_count, tree_weight(&tree, 1));
    return MIXKDE_OK;
}

static mixkde_status time_file(job_state *job, const char *path, int32_t n, int32_t d) {
    SCOPED_POOL(pool);
    float *values;
    ALLOC(&pool, values, (int64_t)n * d);
    FILE *file = fopen(path, "rb");
    const size_t rows = file ? fread(values, (size_t)d * sizeof *values, (size_t)n, file) : 0;
    if (!file || fclose(file) != 0 || rows != (size_t)n)
        return REFUSE(job, "%s does not hold %d rows", path, n);
    point_set points = points_in(&(mixkde_matrix){values, d, MIXKDE_FLOAT32}, n, d);
    points.magnitude = point_magnitude(job, &points);
    return time_tree(job, &points);
}

static mixkde_status run(char **words, mixkde_error *error) {
    mixkde_options options = DEFAULT_OPTIONS;
    options.backend = MIXKDE_BACKEND_CPU;
    RETURN_JOB(job, &options, error,
               time_file(&job, words[1], (int32_t)strtol(words[2], NULL, 10), (int32_t)strtol(words[3], NULL, 10)));
}

int main(int count, char **words) {
    mixkde_error error = {"give a file, its rows and its columns"};
    if (count == 4 && run(words, &error) == MIXKDE_OK)
        return 0;
    fprintf(stderr, "%s\n", error.message);
    return 1;
}
