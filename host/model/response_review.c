#include "host/model/response_review.h"

#include "host/density/bandwidth.h"

enum { FEW_VALUES = 20, FEW_DISTINCT = 6 };

/* No benchmark: of a group's variance, from one value. */
static const double MOST_OF_VARIANCE = 0.8;

/* It stops past FEW_DISTINCT. */
static int count_distinct_values(const value_sample *sample) {
    double seen[FEW_DISTINCT + 1];
    int count = 0;
    for (int64_t i = 0; i < sample->count && count <= FEW_DISTINCT; i++) {
        int place = 0;
        while (place < count && seen[place] != sample->values[i])
            place++;
        seen[place] = sample->values[i];
        count += place == count;
    }
    return count;
}

void review_values(const job_state *job, const char *name, const group_response *pooled) {
    const int distinct = count_distinct_values(&pooled->rows);
    if (pooled->zeros_apart)
        job_notify(job, NOTICE(pooled->zero_share > 0.5, "pile-of-zeros", .subject = name, FIGURES(pooled->zero_share)),
                   "%.80s has a pile of zeros, in %.0f%% of its rows. Each group's share of them is given beside its "
                   "density, which is that "
                   "of the other values.",
                   name, 100 * pooled->zero_share);
    else if (job->options.rule == MIXKDE_RULE_AUTO && distinct > 1 && distinct <= FEW_DISTINCT &&
             pooled->rows.count >= 2 * (int64_t)distinct)
        job_notify(job, WARNING("few-distinct-values", .subject = name),
                   "%.80s takes only %d different values, so its density shows mass between them where there is none. "
                   "Go by its means, quantiles and comparisons.",
                   name, distinct);
}

/* The rows are sorted. */
static void review_extremes(const job_state *job, const char *name, int32_t group, const value_sample *rows,
                            const mixkde_density *density) {
    const node_set nodes = sample_nodes(rows);
    const int64_t ends[] = {0, rows->count - 1};
    for (int end = 0; end < COUNT_OF(ends) && rows->total >= FEW_VALUES; end++) {
        const double value = rows->values[ends[end]], distance = (value - density->mean) / density->sd,
                     share = node_weight(&nodes, ends[end]) * distance * distance / (rows->total - 1);
        if (share > MOST_OF_VARIANCE)
            job_notify(job, WARNING("far-value", .subject = name, .group = group, FIGURES(share, value)),
                       "%.80s, group %d: the one value %.6g makes %.0f%% of the variance, so the mean, its error and "
                       "the sd rest on it. Check that value.",
                       name, group, value, 100 * share);
    }
}

void review_group(const job_state *job, const char *name, int32_t group, const group_response *response,
                  const mixkde_density *density) {
    const double jump = density->size >= FEW_VALUES ? greatest_jump(response) : 0;
    if (!density->rule)
        job_notify(job, WARNING("no-density", .subject = name, .group = group),
                   "%.80s, group %d: there are no %s, so there is no density.", name, group,
                   !density->size       ? "values"
                   : response->observed ? "observed times to smooth"
                                        : "values but zeros");
    else if (density->beyond > MOST_BEYOND)
        job_notify(job, NOTE("mass-beyond", .subject = name, .group = group, FIGURES(density->beyond)),
                   "%.80s, group %d: %.0f%% lie beyond the last time. The density leaves them out, and the mean and sd "
                   "are restricted to that time.",
                   name, group, 100 * density->beyond);
    if (jump > MOST_JUMP)
        job_notify(job, WARNING("heavy-last-time", .subject = name, .group = group, FIGURES(jump)),
                   "%.80s, group %d: few rows are followed to the end, and one time takes %.0f%% of the mass from "
                   "censored ones.",
                   name, group, 100 * jump);
    if (density->rule && job->options.bands > 0 && density->size < FEW_VALUES)
        job_notify(job, WARNING("narrow-bands", .subject = name, .group = group, .option = "bands"),
                   "%.80s, group %d: with fewer than %d values, the bands are too narrow to trust.", name, group,
                   FEW_VALUES);
    if (density->size >= FEW_VALUES && density->sd > 0 && !response->observed)
        review_extremes(job, name, group, &response->rows, density);
}

void review_bandwidth(const job_state *job, const char *name, int32_t group, const mixkde_choice *choice) {
    mixkde_notice notice = !is_doubtful(job, choice)       ? NOTE("bandwidth-guarded")
                           : choice->rule == BORROWED_RULE ? WARNING("bandwidth-borrowed")
                                                           : WARNING("bandwidth-rule-failed");
    notice.subject = name;
    notice.group = group;
    notice.option = "bandwidth";
    job_notify(job, notice, "%.80s, group %d: %s", name, group, choice->warning);
}

/* A band's ends are quantiles of the resamples, so a few of those must lie beyond each. */
void review_resamples(const job_state *job) {
    const double least_beyond = 2, needed = round(2 * least_beyond / (1 - job->options.bands));
    if ((double)job->options.resamples < needed)
        job_notify(
            job, WARNING("few-resamples", .option = "resamples", FIGURES(needed)),
            "Bands at the level %g need at least %.0f resamples, and those of %lld are too narrow. Raise {resamples}.",
            job->options.bands, needed, (long long)job->options.resamples);
}
