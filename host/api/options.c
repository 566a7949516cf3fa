#include "host/api/options.h"

#include "host/base/option_values.h"
#include "host/cluster/methods.h"
#include "host/density/bandwidth.h"
#include "host/density/estimate.h"

#include <errno.h>
#include <mixkde/team.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_THREADS = 4096,
    MOST_RESTARTS = 100000,
    MOST_RESAMPLES = 100000,
    LEAST_RESAMPLES = 20,
    MOST_LOCAL_NEIGHBOURS = 30
};

static const char *const BACKEND_NAMES[] = {"auto", "cpu", "cuda"};
static const char *const ESTIMATOR_NAMES[] = {"auto", "two-step", "corrected"};
static const char *const METRIC_NAMES[] = {"euclidean", "cosine"};

const char *mixkde_version(void) {
    return MIXKDE_VERSION;
}

const mixkde_method_info *mixkde_method_at(int32_t method) {
    return method >= 0 && method < METHOD_COUNT ? &METHODS[method]->info : NULL;
}

void mixkde_options_init(mixkde_options *options, size_t size) {
    mixkde_options defaults = DEFAULT_OPTIONS;
    defaults.size = size;
    memcpy(options, &defaults, LESSER(size, sizeof defaults));
}

static mixkde_status check_whole(const char *option, int64_t value, int64_t least, int64_t most, const job_state *job) {
    if (value < least || value > most)
        return REFUSE(job, "{%s} must be from %lld to %lld, not %lld", option, (long long)least, (long long)most,
                      (long long)value);
    return MIXKDE_OK;
}

static mixkde_status check_clustering(const mixkde_options *o, const job_state *job) {
    TRY(check_whole("method", o->method, 0, METHOD_COUNT - 1, job));
    TRY(check_whole("metric", o->metric, 0, MIXKDE_METRIC_COSINE, job));
    TRY(check_whole("estimator", o->estimator, 0, MIXKDE_ESTIMATOR_CORRECTED, job));
    TRY(check_whole("groups", o->groups, MIXKDE_GROUPS_AUTO, MIXKDE_MAX_ROWS, job));
    TRY(check_whole("restarts", o->restarts, 1, MOST_RESTARTS, job));
    TRY(check_whole("neighbours", o->neighbours, 0, MOST_LOCAL_NEIGHBOURS, job));
    if (!(o->width >= 0 && isfinite(o->width)))
        return REFUSE(job, "{width} must be a positive number, auto or local, not %s", in_full(o->width).text);
    if (o->width > 0 && o->neighbours > 0)
        return REFUSE(job, "{neighbours} gives each row its own width, so it cannot go with a number for {width}");
    return MIXKDE_OK;
}

static mixkde_status check_density(const mixkde_options *o, const job_state *job) {
    TRY(check_whole("bandwidth", o->rule, 0, RULE_COUNT - 1, job));
    TRY(check_whole("kernel", o->kernel, 0, KERNEL_COUNT - 1, job));
    TRY(check_whole("resamples", o->resamples, LEAST_RESAMPLES, MOST_RESAMPLES, job));
    if (o->grid)
        TRY(check_whole("grid", o->grid, 2, MIXKDE_MAX_GRID, job));
    if (o->rule == MIXKDE_RULE_FIXED && !(o->bandwidth >= 1e-300 && o->bandwidth <= 1e300))
        return REFUSE(job, "{bandwidth} must be a positive number from 1e-300 to 1e300, not %s",
                      in_full(o->bandwidth).text);
    if (!(isnan(o->range_low) && isnan(o->range_high)) &&
        !(o->range_low < o->range_high && isfinite(o->range_high - o->range_low)))
        return REFUSE(job,
                      "{range} needs two numbers {LO:HI with LO below HI|(low, high) with low below high|c(low, high) "
                      "with low below high}, not %s:%s",
                      in_full(o->range_low).text, in_full(o->range_high).text);
    if (!(o->bounds_low < o->bounds_high))
        return REFUSE(job,
                      "{bounds} needs {LO:HI with LO below HI|(low, high) with low below high|c(low, high) with low "
                      "below high}, not %s:%s",
                      in_full(o->bounds_low).text, in_full(o->bounds_high).text);
    if (!(o->adjust >= 1e-6 && o->adjust <= 1e6))
        return REFUSE(job, "{adjust} multiplies the bandwidth by a number from 1e-6 to 1e6, not %s",
                      in_full(o->adjust).text);
    if (o->log && !(o->bounds_high > 0))
        return REFUSE(job, "{log=on} needs a positive response, and {bounds} ends at %s", in_full(o->bounds_high).text);
    if (!(o->tolerance >= 0 && o->tolerance < 1))
        return REFUSE(job, "{tolerance} must be at least 0 and below 1, not %s", in_full(o->tolerance).text);
    if (!(o->bands >= 0 && o->bands < 1))
        return REFUSE(job, "{bands} takes a level between 0 and 1, such as 0.95, not %s", in_full(o->bands).text);
    return MIXKDE_OK;
}

mixkde_status adopt_options(mixkde_options *own, const mixkde_options *given, mixkde_error *error) {
    mixkde_options_init(own, sizeof *own);
    TRY(adopt_struct(own, sizeof *own, given, error));
    const job_state *job = &(job_state){.options.wording = own->wording, .error = error};
    TRY(check_whole("wording", own->wording, 0, MIXKDE_WORDING_R, job));
    TRY(check_whole("backend", own->backend, 0, MIXKDE_BACKEND_CUDA, job));
    TRY(check_whole("threads", own->threads, 0, MOST_THREADS, job));
    const mixkde_team *team = own->team;
    const size_t first_release = offsetof(mixkde_team, waiting) + sizeof team->waiting; /* later fields are optional */
    if (team && (team->size < first_release || team->rank < 0 || team->rank >= team->ranks || team->local_ranks < 1 ||
                 !team->send || !team->receive || !team->waiting))
        return REFUSE(job, "the team needs its size, a rank below its ranks, its local ranks and all three functions");
    TRY(check_clustering(own, job));
    return check_density(own, job);
}

mixkde_status adopt_for_cpu(mixkde_options *own, const mixkde_options *given, mixkde_error *error) {
    TRY(adopt_options(own, given, error));
    own->backend = MIXKDE_BACKEND_CPU;
    own->team = NULL;
    return MIXKDE_OK;
}

mixkde_status mixkde_options_check(const mixkde_options *options, mixkde_error *error) {
    mixkde_options own;
    return adopt_options(&own, options, error);
}

static mixkde_status set_count(int32_t *field, text_span text, const char *option, int32_t least, int32_t most,
                               const job_state *job) {
    int64_t value = 0;
    TRY(option_whole(text, option, least, most, &value, job));
    *field = (int32_t)value;
    return MIXKDE_OK;
}

static mixkde_status set_interval(double *low, double *high, text_span text, const char *option, bool open_ended,
                                  const job_state *job) {
    text_span rest = text, first = {0}, second = {0};
    span_next(&rest, ':', &first);
    if (!span_next(&rest, ':', &second) || rest.start || (!open_ended && !(first.length && second.length)))
        return REFUSE(job, "{%s} takes {LO:HI|(low, high)|c(low, high)}%s, not '%.*s'", option,
                      job_spelt(job, open_ended ? ", where either side may be {empty|None|infinite}" : "").text,
                      QUOTED_SPAN(text));
    *low = -INFINITY;
    *high = INFINITY;
    if (first.length && !(open_ended && span_equals_folded(first, "-inf")))
        TRY(option_number(first, option, low, job));
    if (second.length && !(open_ended && span_equals_folded(second, "inf")))
        TRY(option_number(second, option, high, job));
    return MIXKDE_OK;
}

static mixkde_status set_seed(uint64_t *seed, const char *text, const job_state *job) {
    char *end = NULL;
    errno = 0;
    *seed = strtoull(text, &end, 10);
    return *text < '0' || *text > '9' || *end || errno
               ? REFUSE(job, "{seed} takes a whole number from 0 to 2^64 - 1, not '%.80s'", text)
               : MIXKDE_OK;
}

static mixkde_status set_bandwidth(mixkde_options *o, text_span text, const job_state *job) {
    int32_t rule = MIXKDE_RULE_FIXED;
    if (option_number(text, "bandwidth", &o->bandwidth, NULL) != MIXKDE_OK &&
        choose_name(text, RULE_NAMES, MIXKDE_RULE_FIXED, "bandwidth", &rule, NULL) != MIXKDE_OK)
        return REFUSE(job, "{bandwidth} takes auto, cv-ml, cv-ls, sj, silverman or a number, not '%.*s'",
                      QUOTED_SPAN(text));
    o->rule = (mixkde_rule)rule;
    return MIXKDE_OK;
}

static mixkde_status set_width(mixkde_options *o, text_span text, const job_state *job) {
    enum { USUAL_NEIGHBOUR = 7 };
    o->width = 0;
    if (span_equals_folded(text, "local"))
        o->neighbours = o->neighbours ? o->neighbours : USUAL_NEIGHBOUR;
    else if (!span_equals_folded(text, "auto") &&
             (option_number(text, "width", &o->width, NULL) != MIXKDE_OK || o->width <= 0))
        return REFUSE(job, "{width} takes auto, local or a positive number, not '%.*s'", QUOTED_SPAN(text));
    return MIXKDE_OK;
}

/* Python and R write an underscore for a dash. */
static bool is_named(text_span name, const char *option) {
    size_t same = 0;
    while (same < name.length && (name.start[same] == '_' ? '-' : name.start[same]) == option[same])
        same++;
    return same == name.length && !option[same];
}

static mixkde_status set_named(mixkde_options *o, text_span name, const char *value, const job_state *job) {
    const text_span text = span_trimmed(span_of(value ? value : ""));
    const char *option = name.start;
    const struct {
        const char *name;
        int32_t *field, least, most;
    } counts[] = {{"threads", &o->threads, 1, MOST_THREADS},
                  {"restarts", &o->restarts, 1, MOST_RESTARTS},
                  {"neighbours", &o->neighbours, 1, MOST_LOCAL_NEIGHBOURS},
                  {"standardize", &o->standardize, 0, 1},
                  {"tree", &o->tree, 0, 1},
                  {"attach", &o->attach, 0, 1},
                  {"refine", &o->refine, 0, 1},
                  {"log", &o->log, 0, 1},
                  {"memberships", &o->memberships, 0, 1},
                  {"keep-rows", &o->keep_rows, 0, 1}};
    for (int i = 0; i < COUNT_OF(counts); i++)
        if (is_named(name, counts[i].name))
            return set_count(counts[i].field, !value && counts[i].most == 1 ? span_of("1") : text, option,
                             counts[i].least, counts[i].most, job);
    if (span_equals(name, "backend"))
        return choose_name(text, BACKEND_NAMES, COUNT_OF(BACKEND_NAMES), option, (int32_t *)&o->backend, job);
    if (span_equals(name, "method"))
        return choose_method_name(text, &o->method, job);
    if (span_equals(name, "metric"))
        return choose_name(text, METRIC_NAMES, COUNT_OF(METRIC_NAMES), option, (int32_t *)&o->metric, job);
    if (span_equals(name, "estimator"))
        return choose_name(text, ESTIMATOR_NAMES, COUNT_OF(ESTIMATOR_NAMES), option, (int32_t *)&o->estimator, job);
    if (span_equals(name, "adjust"))
        return option_number(text, option, &o->adjust, job);
    if (span_equals(name, "kernel"))
        return choose_name(text, KERNEL_NAMES, KERNEL_COUNT, option, (int32_t *)&o->kernel, job);
    if (span_equals(name, "seed"))
        return set_seed(&o->seed, text.start, job);
    if (span_equals(name, "groups")) {
        o->groups = MIXKDE_GROUPS_AUTO;
        return span_equals_folded(text, "auto") ? MIXKDE_OK
                                                : set_count(&o->groups, text, option, 1, MIXKDE_MAX_ROWS, job);
    }
    if (span_equals(name, "width"))
        return set_width(o, text, job);
    if (span_equals(name, "bandwidth"))
        return set_bandwidth(o, text, job);
    if (span_equals(name, "grid"))
        return option_whole(text, option, 2, MIXKDE_MAX_GRID, &o->grid, job);
    if (span_equals(name, "resamples"))
        return option_whole(text, option, LEAST_RESAMPLES, MOST_RESAMPLES, &o->resamples, job);
    if (span_equals(name, "range"))
        return set_interval(&o->range_low, &o->range_high, text, option, false, job);
    if (span_equals(name, "bounds")) {
        TRY(set_interval(&o->bounds_low, &o->bounds_high, text, option, true, job));
        o->unbounded = isinf(o->bounds_low) && isinf(o->bounds_high);
        return MIXKDE_OK;
    }
    if (span_equals(name, "tolerance"))
        return option_number(text, option, &o->tolerance, job);
    if (span_equals(name, "bands"))
        return option_number(text, option, &o->bands, job);
    return REFUSE(job, "there is no option '%.*s'", QUOTED_SPAN(name));
}

mixkde_status mixkde_options_set(mixkde_options *options, const char *name, const char *value, mixkde_error *error) {
    if (!options || !name)
        return REFUSE(&(job_state){.error = error}, "mixkde_options_set needs options and a name");
    mixkde_options own;
    mixkde_options_init(&own, options->size);
    TRY(adopt_struct(&own, sizeof own, options, error));
    const job_state job = {.options.wording = own.wording, .error = error};
    TRY(set_named(&own, span_of(name), value, &job));
    memcpy(options, &own, options->size);
    return MIXKDE_OK;
}
