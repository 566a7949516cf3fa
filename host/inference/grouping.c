#include "host/inference/grouping.h"

#include "host/density/leverage.h"

bool wants_correction(const mixkde_options *options) {
    return options->estimator == MIXKDE_ESTIMATOR_AUTO ? options->method == MIXKDE_METHOD_AUTO || options->refine
                                                       : options->estimator == MIXKDE_ESTIMATOR_CORRECTED;
}

typedef struct weight_sums {
    double rows, weights, squares, cubes;
    double counted; /* rows with some weight */
} weight_sums;

static void add_sums(weight_sums *to, weight_sums more) {
    *to = (weight_sums){to->rows + more.rows, to->weights + more.weights, to->squares + more.squares,
                        to->cubes + more.cubes, to->counted + more.counted};
}

/* Of a ratio of weighted sums, by linearisation, with what heavy rows hide beyond the part that equal ones would.
 * Without weights it is the binomial's. */
static double share_variance(double share, weight_sums part, weight_sums all) {
    const double seen =
        fmax(part.squares * (1 - share) * (1 - share) + (all.squares - part.squares) * share * share, 0) / all.weights /
        all.weights;
    const double of_rows = part.counted / all.counted, hidden = hidden_part(all.weights, all.squares, all.cubes) -
                                                                all.squares / all.weights / all.weights / all.counted;
    return all.squares == all.weights ? seen : seen + fmax(hidden, 0) * of_rows * (1 - of_rows);
}

static double refined_weight(const row_groups *grouping, int32_t g) {
    double total = 0;
    for (int64_t row = 0; row < grouping->rows; row++)
        total += grouping->labels[row] < 0 ? 0
                                           : grouping->memberships[row * grouping->groups + g] *
                                                 (grouping->weights ? grouping->weights[row] : 1);
    return total;
}

mixkde_status estimate_weights(const row_groups *grouping, mixkde_group *groups) {
    SCOPED_POOL(pool);
    weight_sums *sums, all = {0};
    ALLOC_ZEROED(&pool, sums, (int64_t)grouping->groups + 1);
    for (int64_t row = 0; row < grouping->rows; row++) {
        const double weight = grouping->weights ? grouping->weights[row] : 1;
        if (grouping->labels[row] >= 0)
            add_sums(&sums[grouping->labels[row]],
                     (weight_sums){1, weight, weight * weight, weight * weight * weight, weight > 0});
    }
    for (int32_t g = 0; g <= grouping->groups; g++)
        add_sums(&all, sums[g]);
    for (int32_t g = 0; g < grouping->groups; g++) {
        const overlap_set *set = set_with(&grouping->overlap, g);
        const int32_t place = set ? grouping->overlap.of[g].place : 0;
        weight_sums part = set ? (weight_sums){0} : sums[g + 1];
        for (int32_t other = 0; set && other < set->shape.rows.all.groups; other++)
            add_sums(&part, sums[set->group[other] + 1]);
        const double share = part.weights / all.weights, within = set ? set->shares[place] : 1;
        groups[g].size = (int64_t)sums[g + 1].rows;
        groups[g].weight = grouping->memberships && (!set || set->refined) ? refined_weight(grouping, g) / all.weights
                                                                           : share * within;
        groups[g].weight_se = sqrt(within * within * share_variance(share, part, all) +
                                   (set ? share * share * set->share_variances[place] : 0));
    }
    return MIXKDE_OK;
}

/* Lists the groups that touch group `first`. False if an earlier one is among them. */
static bool name_circle(const row_groups *grouping, int32_t first, char *names, size_t size) {
    enum { LISTED = 8 };
    const group_overlap *of = grouping->overlap.of;
    int32_t count = 0;
    for (int32_t g = 0; g < grouping->groups; g++) {
        if (of[g].circle == of[first].circle && g < first)
            return false;
        count += of[g].circle == of[first].circle;
    }
    for (int32_t g = first, listed = 0; g < grouping->groups && listed < LISTED; g++)
        if (of[g].circle == of[first].circle)
            append_message(names, size, ++listed < count ? ", " : " and ", "%d", g + 1);
    if (count > LISTED)
        append_message(names, size, " and ", "%d more", count - LISTED);
    return true;
}

/* About half the rows at a border are on its wrong side. That matters once they pass a weight's standard error,
 * which is up to 1 / (2 sqrt n). */
static void tell_of_overlap(const job_state *job, const row_groups *grouping, double border, const char *names,
                            const char *cause) {
    const double wide_border = 0.05;
    const bool matters = border > fmin(1 / sqrt((double)grouping->rows), wide_border);
    job_notify(
        job, NOTICE(matters, "overlap-uncorrected", FIGURES(border)),
        "Groups %s touch, but %s, so their estimates are not corrected. %.2g%% of the rows lie at their borders%s.",
        names, cause, 100 * border,
        matters ? ". Those in the wrong group bias the estimates, and the intervals leave that out"
                : ", so any bias should be small");
}

bool describe_overlap(const job_state *job, const row_groups *grouping, char *reason, size_t size) {
    static const char *const causes[] = {[UNTRIED] = "they are too many for one model",
                                         [TOO_MANY] = "they are too many for one model",
                                         [TOO_FEW] = "one has too few rows for a model",
                                         [MISFIT] = "no model fits their covariates"};
    bool complete = true;
    for (int32_t g = 0; g < grouping->groups; g++) {
        const group_overlap *own = &grouping->overlap.of[g];
        char names[100] = "";
        if (own->outcome == APART || own->outcome == PARTED || !name_circle(grouping, g, names, sizeof names))
            continue;
        if (own->outcome == CORRECTED) {
            append_message(reason, size, " ", "Corrected for the overlap of groups %s.", names);
        } else {
            complete = false;
            append_message(reason, size, " ", "Not corrected for any overlap of groups %s: %s.", names,
                           causes[own->outcome]);
            if (own->outcome != UNTRIED)
                tell_of_overlap(job, grouping, own->border, names, causes[own->outcome]);
        }
    }
    if (!reason[0] && grouping->groups > 1)
        write_message(reason, size, "The groups lie apart, so there is no overlap to correct for.");
    return complete;
}
