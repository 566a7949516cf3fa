/* Failed allocations, full disks and interrupts: a clear message, no leak, and earlier results whole. */
#include "host/cluster/auto/adopt.h"
#include "host/cluster/auto/rare.h"
#include "host/geometry/row_order.h"
#include "tests/support.h"

#include <errno.h>
#include <execinfo.h>
#include <signal.h>
#include <unistd.h>

SUITE(faults);

enum { MOST_SITES = 4096, MOST_LIVE = 4096, SITE_DEPTH = 4 };

/* Every allocation of the library goes through posix_memalign, which the linker sends here. */
static struct {
    bool watching;
    int64_t calls, failing_call;
    int site_count, live_count;
    uint64_t sites[MOST_SITES];
    int64_t first_call[MOST_SITES];
    void *live[MOST_LIVE];
} heap;

static void note_site(void) {
    void *frames[SITE_DEPTH + 1];
    uint64_t site = 0;
    for (int i = backtrace(frames, SITE_DEPTH + 1); i > 0; i--)
        site = mix_key(site, (uintptr_t)frames[i - 1]);
    for (int i = 0; i < heap.site_count; i++)
        if (heap.sites[i] == site)
            return;
    heap.sites[heap.site_count] = site;
    heap.first_call[heap.site_count++] = heap.calls;
}

// NOLINTBEGIN(bugprone-reserved-identifier): the linker's names
int __real_posix_memalign(void **memory, size_t alignment, size_t size);
void __real_free(void *memory);

int __wrap_posix_memalign(void **memory, size_t alignment, size_t size) {
    if (!heap.watching)
        return __real_posix_memalign(memory, alignment, size);
    if (++heap.calls == heap.failing_call)
        return ENOMEM;
    if (!heap.failing_call)
        note_site();
    const int failure = __real_posix_memalign(memory, alignment, size);
    heap.live[heap.live_count++] = *memory;
    return failure;
}

void __wrap_free(void *memory) {
    for (int i = heap.live_count - 1; heap.watching && i >= 0; i--)
        if (heap.live[i] == memory) {
            heap.live[i] = heap.live[--heap.live_count];
            break;
        }
    __real_free(memory);
}
// NOLINTEND(bugprone-reserved-identifier)

typedef mixkde_status faulty_work(const mixkde_options *options, const char *covariates);

static mixkde_status save_and_predict(const mixkde_result *result, const mixkde_data *data,
                                      const mixkde_options *options) {
    mixkde_model *model = NULL;
    mixkde_result *predicted = NULL;
    TRY(mixkde_model_create(result, data, options, &model, &test_error));
    mixkde_status status = mixkde_model_save(model, "model", options, &test_error);
    mixkde_model_free(model);
    TRY(status);
    TRY(mixkde_model_load("model", options, &model, &test_error));
    status = mixkde_predict(model, data, options, &predicted, &test_error);
    mixkde_result_free(predicted);
    mixkde_model_free(model);
    return status;
}

static mixkde_status pack_and_unpack(mixkde_result *result, const mixkde_data *data) {
    mixkde_bytes *bytes = NULL;
    mixkde_result *copy = NULL;
    TRY(mixkde_result_keep(result, data, &test_error));
    TRY(mixkde_result_pack(result, &bytes, &test_error));
    const mixkde_status status = mixkde_result_unpack(bytes->start, bytes->size, &copy, &test_error);
    mixkde_result_free(copy);
    mixkde_bytes_free(bytes);
    return status;
}

static mixkde_status fit_table(mixkde_table *table, const mixkde_options *options, const char *covariates) {
    mixkde_columns y;
    mixkde_data data = {.size = sizeof data, .rows = mixkde_table_rows(table), .y_columns = 1};
    mixkde_result *result = NULL;
    const char *const *names = NULL;
    TRY(mixkde_table_covariates(table, covariates, strstr(covariates, "group"), &data, &test_error));
    TRY(mixkde_table_numbers(table, "y", &y, &test_error));
    TRY(mixkde_table_labels(table, "group", &data.truth, &names, &test_error));
    data.y = y.values;
    TRY(mixkde_fit(&data, options, &result, &test_error));
    mixkde_status status = save_and_predict(result, &data, options);
    if (status == MIXKDE_OK)
        status = pack_and_unpack(result, &data);
    if (status == MIXKDE_OK)
        status = mixkde_result_write(result, &data, NULL, "r", options, &test_error);
    mixkde_result_free(result);
    return status;
}

static mixkde_status fit_file(const mixkde_options *options, const char *covariates) {
    mixkde_table *table = NULL;
    TRY(mixkde_table_open("in.gz", NULL, options, &table, &test_error));
    const mixkde_status status = fit_table(table, options, covariates);
    mixkde_table_free(table);
    return status;
}

static mixkde_status convert_file(const mixkde_options *options, const char *covariates) {
    mixkde_table *table = NULL;
    int64_t empty = 0;
    TRY(mixkde_distances((const double[]){1, 2, NAN, 4}, 4, 1, options, "d.npy", NULL, &test_error));
    TRY(mixkde_simulate(&(mixkde_plan){.size = sizeof(mixkde_plan), .scenario = "outage", .n = "9"}, options, "z.csv",
                        &test_error));
    TRY(mixkde_table_open("z.csv", NULL, options, &table, &test_error));
    const mixkde_status status = mixkde_curves(table, "1:9", 4, 6, "v.csv", &empty, &empty, &test_error);
    mixkde_table_free(table);
    return status;
}

/* `covariates` is the file's path. */
static mixkde_status read_format(const mixkde_options *options, const char *covariates) {
    mixkde_table *table = NULL;
    mixkde_columns columns;
    const int32_t *codes = NULL;
    const char *const *names = NULL;
    const mixkde_destination batch = {sizeof batch, ".", (const char *[]){"r"}, &covariates, 1, 1, 1, 1, "model", 0,
                                      NULL};
    TRY(mixkde_destination_check(&batch, options, &test_error));
    TRY(mixkde_table_open(covariates, &(mixkde_format){.size = sizeof(mixkde_format), .missing = "-9"}, options, &table,
                          &test_error));
    mixkde_status status = mixkde_table_numbers(table, "a,b", &columns, &test_error);
    if (status == MIXKDE_OK)
        status = mixkde_table_labels(table, "a", &codes, &names, &test_error);
    mixkde_table_free(table);
    return status;
}

static mixkde_status run_experiment(const mixkde_options *options, const char *covariates) {
    unlink("e/record.txt");
    unlink("e/results.csv");
    return mixkde_experiment(
        &(mixkde_plan){
            .size = sizeof(mixkde_plan), .scenario = "rings", .n = "40,60", .method = "single+refine", .reps = "1"},
        options, "e", NULL, NULL, &test_error);
}

static void fail_each_site(faulty_work *work, const char *settings, const char *covariates) {
    const mixkde_options *options = options_from(TEXT("threads=1 %s", settings));
    const int known = heap.site_count;
    heap.calls = heap.failing_call = 0;
    heap.watching = true;
    const mixkde_status clean = work(options, covariates);
    heap.watching = false;
    OK(clean);
    cr_assert_gt(heap.site_count, known);
    const char *earlier = read_file("r/summary.json");
    for (int site = known; site < heap.site_count; site++) {
        heap.calls = 0;
        heap.failing_call = heap.first_call[site];
        heap.watching = true;
        const mixkde_status status = work(options, covariates);
        heap.watching = false;
        cr_assert(status == MIXKDE_ERR_MEMORY && heap.live_count == 0, "%s, allocation %lld: status %d, %d leaked",
                  settings, (long long)heap.failing_call, status, heap.live_count);
        MENTIONS(test_error.message, "out of memory");
        cr_assert(!earlier || strcmp(read_file("r/summary.json"), earlier) == 0);
    }
}

static void make_input(void) {
    SHELL(0, "mixkde simulate blobs --n 90 --dim 30 --separation 4 --shift 2 --out in && sed "
             "'3p;5s/^[^,]*//;7s/[^,]*,\\([12]\\)$/1e4,\\1/' in | iconv -t UTF-16 | gzip >in.gz");
}

Test(faults, each_allocation_of_a_fit_may_fail) {
    make_input();
    fail_each_site(fit_file, "groups=2 method=single tree standardize bands=0.9 resamples=20 bounds=-9:", "1:30");
    fail_each_site(fit_file, "groups=2 refine kernel=biweight bandwidth=cv-ls grid=70000", "1:5");
    fail_each_site(fit_file, "groups=2 method=spectral bandwidth=sj", "1:2");
    fail_each_site(fit_file, "groups=2 method=robust attach", "1");
    fail_each_site(fit_file, "groups=2 method=student attach memberships", "1:20");
    fail_each_site(fit_file, "groups=2 method=kmeans memberships", "1:2");
}

static mixkde_status fit_coded_table(mixkde_table *table, const mixkde_options *options) {
    mixkde_columns y, counts, events;
    mixkde_data data = {.size = sizeof data, .y_columns = 1, .event_columns = 1, .missing = "x=7"};
    mixkde_result *result = NULL;
    TRY(mixkde_table_covariates(table, "x", NULL, &data, &test_error));
    TRY(mixkde_table_numbers(table, "y", &y, &test_error));
    TRY(mixkde_table_events(table, "n", &counts, &test_error));
    TRY(mixkde_table_events(table, "fate=dead", &events, &test_error));
    data.y = y.values;
    data.counts = counts.values;
    data.events = events.values;
    data.notices = mixkde_table_notices(table, &data.notice_count);
    TRY(mixkde_fit(&data, options, &result, &test_error));
    const mixkde_status status = save_and_predict(result, &data, options);
    mixkde_result_free(result);
    return status;
}

static mixkde_status fit_coded_file(const mixkde_options *options, const char *path) {
    mixkde_table *table = NULL;
    TRY(mixkde_table_open(path, &(mixkde_format){.size = sizeof(mixkde_format), .missing = "?\ny=3"}, options, &table,
                          &test_error));
    const mixkde_status status = fit_coded_table(table, options);
    mixkde_table_free(table);
    return status;
}

Test(faults, so_may_those_for_codes_counts_and_events) {
    SHELL(0, "(echo x,y,n,fate; for i in $(seq 20); do echo $i,$i,2,dead; echo 5$i,$i,1,alive; done; "
             "echo -999,4,1,Dead; echo 4,-999,,dead) >in");
    fail_each_site(fit_coded_file, "groups=2 method=single memberships", "in");
}

/* Overlapping groups, or rings, with weights, and a skewed response that is censored or has zeros. */
static mixkde_status fit_messy_rows(const mixkde_options *options, const char *shape) {
    enum { N = 160 };
    static double x[2 * N], y[N], weights[N], events[N];
    const bool rings = strcmp(shape, "rings") == 0;
    random_stream stream = random_start(1, USE_CHECKS, 0);
    for (int64_t row = 0; row < N; row++) {
        const double group = (double)(row % 2), angle = 6.3 * random_uniform(&stream), noise = random_normal(&stream);
        x[2 * row] = rings ? (1 + group + 0.15 * noise) * cos(angle) : 3 * group + noise;
        x[2 * row + 1] = rings ? (1 + group + 0.15 * noise) * sin(angle) : (1 + 2 * group) * random_normal(&stream);
        y[row] = options->log && row % 10 == 0 ? 0 : exp(2 * group + 0.5 * random_normal(&stream));
        weights[row] = 0.5 + random_uniform(&stream);
        events[row] = row % 5 != 3;
    }
    const mixkde_data data = {.size = sizeof data,
                              .rows = N,
                              .x = x,
                              .y = y,
                              .x_columns = 2,
                              .y_columns = 1,
                              .weights = rings ? NULL : weights,
                              .events = options->log ? events : NULL,
                              .event_columns = 1};
    mixkde_result *result = NULL;
    double drawn = 0;
    TRY(mixkde_fit(&data, options, &result, &test_error));
    mixkde_status status = mixkde_result_sample(result, &data, 0, 1, 1, 1, &drawn, &test_error);
    if (status == MIXKDE_OK)
        status = mixkde_result_evaluate(result, &data, 0, 1, y, 1, &drawn, &test_error);
    if (status == MIXKDE_OK)
        status = mixkde_result_write(result, &data, NULL, "r", options, &test_error);
    mixkde_result_free(result);
    return status;
}

Test(faults, each_allocation_of_a_correction_may_fail) {
    fail_each_site(fit_messy_rows, "groups=2 method=diagonal estimator=corrected log bands=0.9 resamples=20 grid=9",
                   "blobs");
    fail_each_site(fit_messy_rows, "groups=2 method=diagonal refine", "blobs");
    fail_each_site(fit_messy_rows, "groups=2 method=ncut refine", "rings");
}

Test(faults, each_allocation_of_the_other_methods_may_fail) {
    make_input();
    fail_each_site(fit_file, "groups=2 method=genie standardize", "1:2,group");
    fail_each_site(fit_file, "groups=2 method=density metric=cosine", "1:3");
    fail_each_site(fit_file, "groups=2 method=ncut", "1:2");
}

/* The parts of `auto` that only a table larger than its sample reaches. */
static mixkde_status adopt_from_sample(job_state *job, const char *name) {
    enum { N = SAMPLE_ROWS + 100 };
    SCOPED_POOL(pool);
    static double x[N];
    static int32_t labels[N];
    ordered_points all = {.points = {x, N, 1, 1e3}};
    working_sample sample;
    candidate_set set = {.groups = 2};
    candidate_kind kind = 0;
    while (strcmp(CANDIDATES[kind].name, name) != 0)
        kind++;
    for (int row = 0; row < N; row++)
        x[row] = sin(row) + 5 * (row % 2) + (row < 12 ? 900 : 0);
    TRY(sort_rows(job, &pool, &all.points, &all.order));
    TRY(take_compared_sample(job, &pool, &all, 2, &sample));
    TRY(propose(job, &pool, &(sample_geometry){.pool = &pool, .points = sample.points}, kind, &set));
    return adopt_candidate(job, &pool, &all, &sample, &set, kind, &(point_clustering){.groups = 2, .labels = labels});
}

static mixkde_status adopt_named(const mixkde_options *options, const char *name) {
    RETURN_JOB(job, options, &test_error, adopt_from_sample(&job, name));
}

Test(faults, each_allocation_of_auto_may_fail) {
    make_input();
    fail_each_site(fit_file, "groups=auto", "1:2");
    fail_each_site(adopt_named, "", "single");
    fail_each_site(adopt_named, "", "kmeans");
    fail_each_site(adopt_named, "", "tied");
}

/* Its rows are many, and have few directions, so that it gets a sketch. */
static mixkde_status build_large_tree(const mixkde_options *options, const char *unused) {
    enum { ROWS = 8200, COLUMNS = 100 };
    static double x[ROWS * COLUMNS];
    random_stream stream = random_start(1, USE_CHECKS, 0);
    for (int i = 0; i < ROWS * COLUMNS; i++)
        x[i] = i % COLUMNS < 4 ? random_uniform(&stream) : x[i - 4];
    mixkde_tree *tree = NULL;
    const mixkde_status status = mixkde_tree_build(x, ROWS, COLUMNS, options, &tree, &test_error);
    mixkde_tree_free(tree);
    return status;
}

Test(faults, each_allocation_of_the_sieve_may_fail) {
    fail_each_site(build_large_tree, "", NULL);
}

Test(faults, each_allocation_of_the_other_commands_may_fail) {
    fail_each_site(convert_file, "", NULL);
    fail_each_site(run_experiment, "", NULL);
}

Test(faults, each_allocation_of_another_format_may_fail) {
    SHELL(0, "printf 'a\\tb\\n1\\t2\\n1.0\\t3\\n' >t; tar -cJf in.txz t; mixkde fit t --y a --groups 1 --out r");
    fail_each_site(read_format, "", MIXKDE_SOURCE_DIR "/tests/data/formats/shared.xlsx");
    fail_each_site(read_format, "", MIXKDE_SOURCE_DIR "/tests/data/formats/t.sav");
    fail_each_site(read_format, "", "in.txz");
}

static int cancel_later(void *user, const char *stage, double fraction) {
    return --*(int *)user < 0;
}

Test(faults, a_fit_may_be_cancelled_at_any_report) {
    make_input();
    mixkde_options *options = options_from("groups=2 refine threads=1");
    OK(fit_file(options, "1:3"));
    const char *earlier = read_file("r/summary.json");
    options->progress = cancel_later;
    heap.failing_call = -1;
    for (int allowed = 0, left = -1; left < 0; allowed += 1 + allowed / 12) {
        cr_assert_str_eq(read_file("r/summary.json"), earlier);
        left = allowed;
        options->progress_user = &left;
        heap.watching = true;
        const mixkde_status status = fit_file(options, "1:3");
        heap.watching = false;
        cr_assert(status == (left < 0 ? MIXKDE_ERR_CANCELLED : MIXKDE_OK) && heap.live_count == 0);
    }
}

#define KEEP_EARLIER "mixkde fit " PENGUINS " " PENGUIN_OPTIONS " --out r && cp -r r earlier"

Test(faults, a_full_disk_leaves_earlier_results_whole) {
    SHELL(0, KEEP_EARLIER);
    SHELL(1, "ulimit -f 20; mixkde fit " PENGUINS " " PENGUIN_OPTIONS " --groups 3 --out r");
    MENTIONS(read_file("stderr"), "cannot write r/densities.csv");
    SHELL(0, "diff -r r earlier");
    SHELL(1, "mixkde simulate rings --out /dev/full");
    MENTIONS(read_file("stderr"), "No space left");
}

Test(faults, an_interrupt_leaves_earlier_results_whole) {
    static const int signals[] = {SIGINT, SIGKILL};
    SHELL(0, KEEP_EARLIER " && mixkde simulate rings --n 100000 --out in.npy");
    for (int i = 0; i < COUNT_OF(signals); i++) {
        unlink("stderr");
        const pid_t process = start_shell("exec env --default-signal mixkde fit in.npy --y 3 --groups 1 --bandwidth 1 "
                                          "--tolerance 0 --grid 4000000 --out r");
        await_lines("stderr", 1);
        kill(process, signals[i]);
        cr_assert_eq(wait_for(process), 128 + signals[i]);
        if (signals[i] == SIGINT)
            MENTIONS(read_file("stderr"), "interrupted");
        SHELL(0, "diff -r r earlier");
    }
}

Test(faults, work_that_cannot_fit_is_refused_with_its_size) {
    SHELL(1, "seq 9000 | sed 's/.*/&,&/' | mixkde fit - --labels 1 --y 2 --grid 16000000");
    MENTIONS(read_file("stderr"), "TiB of memory");
}
