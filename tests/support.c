#include "tests/support.h"

#include <ftw.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_KEPT = 512, TEST_TILE = 96 };

memory_pool test_pool;
mixkde_error test_error;

static char folder[] = "/tmp/mixkde-test-XXXXXX";
static job_state *jobs[MOST_KEPT];
static mixkde_result *results[MOST_KEPT];
static mixkde_model *models[MOST_KEPT];
static int job_count, result_count, model_count;

void set_up(void) {
    cr_assert(mkdtemp(folder) && chdir(folder) == 0);
}

static int remove_entry(const char *path, const struct stat *facts, int kind, struct FTW *place) {
    return remove(path);
}

void tear_down(void) {
    while (job_count > 0)
        job_finish(jobs[--job_count], MIXKDE_OK);
    while (result_count > 0)
        mixkde_result_free(results[--result_count]);
    while (model_count > 0)
        mixkde_model_free(models[--model_count]);
    pool_release(&test_pool);
    nftw(folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

/* Criterion sends a message for each assertion that passes, so these call it only on failure. */
void check_ok(mixkde_status status, const char *file, int line) {
    if (status != MIXKDE_OK)
        cr_assert_fail("%s:%d: status %d: %s", file, line, status, test_error.message);
}

void check_near(double got, double wanted, double slack, const char *file, int line) {
    if (!(fabs(got - wanted) <= slack))
        cr_assert_fail("%s:%d: %.17g is not within %g of %.17g", file, line, got, slack, wanted);
}

void check_mentions(const char *text, const char *part, bool wanted, const char *file, int line) {
    if (!text || (strstr(text, part) != NULL) != wanted)
        cr_assert_fail("%s:%d: '%s' is %s in: %.600s", file, line, part, wanted ? "missing" : "present",
                       text ? text : "(nothing)");
}

bool on_cuda(void) {
    const char *name = getenv("MIXKDE_TEST_BACKEND");
    return name && strcmp(name, "cuda") == 0;
}

const backend *engine_of(const job_state *job) {
    return job->gpu->table ? job->gpu->table : job->cpu;
}

mixkde_options *options_from(const char *settings) {
    mixkde_options *options = NEW(mixkde_options, 1);
    mixkde_options_init(options, sizeof *options);
    options->backend = on_cuda() ? MIXKDE_BACKEND_CUDA : MIXKDE_BACKEND_CPU;
    for (text_span list = span_of(settings), word; span_next(&list, ' ', &word) && word.length;) {
        char *name = span_copy(&test_pool, word), *value = strchr(name, '=');
        if (value)
            *value++ = '\0';
        OK(mixkde_options_set(options, name, value, &test_error));
    }
    return options;
}

job_state *test_job(const char *settings) {
    cr_assert_lt(job_count, MOST_KEPT);
    job_state *job = jobs[job_count++] = NEW(job_state, 1);
    if (job_start(job, options_from(settings), &test_error) != MIXKDE_OK) {
        MENTIONS(test_error.message, on_cuda() ? "CUDA back end cannot be used" : "MIXKDE_CPU");
        cr_assert(!on_cuda() || !getenv("MIXKDE_TEST_NEEDS_GPU"), "%s", test_error.message);
        fprintf(stderr, "back end unavailable: %s\n", test_error.message);
        cr_skip_test("back end unavailable");
    }
    job->run.tile = TEST_TILE;
    return job;
}

double *normal_values(uint64_t seed, int64_t count) {
    double *values = NEW(double, count);
    random_stream stream = random_start(seed, USE_CHECKS, 0);
    for (int64_t i = 0; i < count; i++)
        values[i] = random_normal(&stream);
    return values;
}

double *penguin_column(const char *column, const char *species, int64_t *count) {
    mixkde_table *table = NULL;
    mixkde_columns columns;
    const int32_t *codes = NULL;
    const char *const *names = NULL;
    OK(mixkde_table_open(PENGUINS, NULL, NULL, &table, &test_error));
    OK(mixkde_table_numbers(table, column, &columns, &test_error));
    OK(mixkde_table_labels(table, "species", &codes, &names, &test_error));
    double *values = NEW(double, mixkde_table_rows(table) * columns.count);
    *count = 0;
    for (int64_t row = 0; row < mixkde_table_rows(table); row++)
        if (!isnan(columns.values[row * columns.count]) &&
            (!species || (strcmp(names[codes[row]], species + (*species == '!')) == 0) != (*species == '!')))
            memcpy(values + (*count)++ * columns.count, columns.values + row * columns.count,
                   (size_t)columns.count * sizeof *values);
    mixkde_table_free(table);
    return values;
}

mixkde_result *fit_arrays(const double *x, int32_t d, const double *y, const int32_t *truth, int64_t n,
                          const char *settings) {
    const mixkde_data data = {
        .size = sizeof data, .rows = n, .x = x, .x_columns = d, .y = y, .y_columns = y != NULL, .truth = truth};
    return fit_data(&data, settings);
}

mixkde_result *fit_data(const mixkde_data *data, const char *settings) {
    cr_assert_lt(result_count, MOST_KEPT);
    OK(mixkde_fit(data, options_from(settings), &results[result_count], &test_error));
    return results[result_count++];
}

mixkde_model *model_of(const mixkde_result *result, const mixkde_data *data) {
    cr_assert_lt(model_count, MOST_KEPT);
    OK(mixkde_model_create(result, data, options_from(""), &models[model_count], &test_error));
    return models[model_count++];
}

mixkde_model *reloaded(const mixkde_model *model) {
    cr_assert_lt(model_count, MOST_KEPT);
    OK(mixkde_model_save(model, "reloaded.model", NULL, &test_error));
    OK(mixkde_model_load("reloaded.model", NULL, &models[model_count], &test_error));
    return models[model_count++];
}

mixkde_result *predict_data(const mixkde_model *model, const mixkde_data *data, const char *settings) {
    cr_assert_lt(result_count, MOST_KEPT);
    OK(mixkde_predict(model, data, options_from(settings), &results[result_count], &test_error));
    return results[result_count++];
}

const mixkde_notice *noticed(const mixkde_result *result, const char *code) {
    for (int32_t i = 0; i < result->notice_count; i++)
        if (strcmp(result->notices[i].code, code) == 0)
            return &result->notices[i];
    return NULL;
}

bool warned(const mixkde_result *result, const char *code) {
    return noticed(result, code) && noticed(result, code)->severity == MIXKDE_SEVERITY_WARNING;
}

notice_list *new_notices(void) {
    notice_list *list = NEW(notice_list, 1);
    list->pool = &test_pool;
    return list;
}

void write_file(const char *path, const void *bytes, size_t size) {
    FILE *file = fopen(path, "we");
    cr_assert(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
}

void write_text(const char *path, const char *text) {
    write_file(path, text, strlen(text));
}

char *read_file(const char *path) {
    FILE *file = fopen(path, "re");
    if (!file)
        return NULL;
    fseek(file, 0, SEEK_END);
    const long size = ftell(file);
    char *text = NEW(char, size + 1);
    rewind(file);
    text[fread(text, 1, (size_t)size, file)] = '\0';
    fclose(file);
    return text;
}

int count_lines(const char *text) {
    int lines = 0;
    for (; text && *text; text++)
        lines += *text == '\n';
    return lines;
}

pid_t start_shell(const char *command) {
    char *words[] = {
        "bash", "-c",
        TEXT("unset BXFI_MAP; PATH='%s':$PATH; exec >stdout 2>stderr </dev/null; %s", MIXKDE_BINARY_DIR, command),
        NULL};
    pid_t process = 0;
    cr_assert_eq(posix_spawnp(&process, words[0], NULL, NULL, words, environ), 0);
    return process;
}

int wait_for(pid_t process) {
    int status = 0;
    cr_assert_eq(waitpid(process, &status, 0), process);
    return WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
}

void check_shell(int status, const char *file, int line, const char *format, ...) {
    char command[4096];
    va_list arguments;
    va_start(arguments, format);
    format_plain(command, sizeof command, format, arguments);
    va_end(arguments);
    const int found = wait_for(start_shell(command));
    cr_assert_eq(found, status, "%s:%d: `%s` ended with %d: %.600s", file, line, command, found, read_file("stderr"));
}

void await_lines(const char *path, int lines) {
    for (int tries = 0; count_lines(read_file(path)) < lines; tries++) {
        if (tries == 6000)
            cr_assert_fail("%s never reached %d lines: %s", path, lines, read_file("stderr"));
        usleep(10000);
    }
}

void need_ranks(void) {
    if (access(MIXKDE_BINARY_DIR "/libmixkde-mpi.so", F_OK) != 0 || wait_for(start_shell("command -v mpirun")) != 0) {
        fputs("back end unavailable: MPI\n", stderr);
        cr_skip_test("built without MPI");
    }
}
