/* What the tests share: jobs on the back end under test, seeded data, files and the command. */
#ifndef TESTS_SUPPORT_H
#define TESTS_SUPPORT_H

#include "host/api/call.h"
#include "host/base/random.h"
#include "host/devices/passes.h"

#include <criterion/criterion.h>
#include <mixkde/mixkde.h>
#include <stdio.h>
#include <string.h>
#include <sys/types.h>

#define PENGUINS MIXKDE_SOURCE_DIR "/tests/data/penguins.csv"
#define PENGUIN_OPTIONS "--x bill_depth_mm,flipper_length_mm --y body_mass_g --groups 2 --standardize --method single"

/* Each test has its own process, pool, error and scratch folder, which is its working directory. */
extern memory_pool test_pool;
extern mixkde_error test_error;
void set_up(void);
void tear_down(void);
#define SUITE(name) TestSuite(name, .init = set_up, .fini = tear_down)

#define NEW(type, count) ((type *)pool_take_zeroed(&test_pool, count, sizeof(type)))
#define TEXT(...) pool_printf(&test_pool, __VA_ARGS__)

/* These fail on NaN. */
void check_ok(mixkde_status status, const char *file, int line);
void check_near(double got, double wanted, double slack, const char *file, int line);
void check_mentions(const char *text, const char *part, bool wanted, const char *file, int line);
#define OK(call) check_ok(call, __FILE__, __LINE__)
#define NEAR(got, wanted, slack) check_near(got, wanted, slack, __FILE__, __LINE__)
#define MENTIONS(text, part) check_mentions(text, part, true, __FILE__, __LINE__)
#define LACKS(text, part) check_mentions(text, part, false, __FILE__, __LINE__)
#define REFUSED(call, part) MENTIONS((call) == MIXKDE_ERR_INPUT ? test_error.message : "(not refused)", part)

/* Pairs such as "groups=2 method=single refine", on the back end that MIXKDE_TEST_BACKEND names. */
mixkde_options *options_from(const char *settings);
/* With tiles small enough that test inputs cross their borders. Skips the test if the back end cannot run here. */
job_state *test_job(const char *settings);
bool on_cuda(void);
/* The table of the back end under test. */
const backend *engine_of(const job_state *job);

/* Moves the library's clock, which the linker sends to clock.c, so that nothing rests on real time. */
void skip_seconds(int seconds);

double *normal_values(uint64_t seed, int64_t count);
/* A column of the penguin table, for one species or, with "!Gentoo", all others; NULL takes all. Complete rows only. */
double *penguin_column(const char *column, const char *species, int64_t *count);
/* Freed when the test ends. */
mixkde_result *fit_arrays(const double *x, int32_t d, const double *y, const int32_t *truth, int64_t n,
                          const char *settings);
mixkde_result *fit_data(const mixkde_data *data, const char *settings);
mixkde_model *model_of(const mixkde_result *result, const mixkde_data *data);
/* After a round through a file. */
mixkde_model *reloaded(const mixkde_model *model);
mixkde_result *predict_data(const mixkde_model *model, const mixkde_data *data, const char *settings);
/* The result's first notice with this code, or NULL. */
const mixkde_notice *noticed(const mixkde_result *result, const char *code);
/* Whether it has one, and that is a warning. */
bool warned(const mixkde_result *result, const char *code);
/* An empty list, for a job. */
notice_list *new_notices(void);

void write_file(const char *path, const void *bytes, size_t size);
void write_text(const char *path, const char *text);
/* NULL if there is no such file. */
char *read_file(const char *path);
int count_lines(const char *text);

/* Runs a shell command in which `mixkde` is the command just built. Its output goes to "stdout" and "stderr". */
pid_t start_shell(const char *command);
/* The exit status, or 128 plus the signal. */
int wait_for(pid_t process);
void check_shell(int status, const char *file, int line, const char *format, ...) PRINTF_LIKE(4);
#define SHELL(status, ...) check_shell(status, __FILE__, __LINE__, __VA_ARGS__)
#define MPIRUN                                                                                                         \
    "OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_btl=self,vader "                               \
    "OMPI_MCA_oob_tcp_if_include=lo ASAN_OPTIONS=detect_leaks=0 exec mpirun --oversubscribe --bind-to none"
/* Skips the test without MPI. */
void need_ranks(void);
/* Waits until the file has this many lines. */
void await_lines(const char *path, int lines);

#endif
