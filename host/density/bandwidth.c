#include "host/density/bandwidth.h"

#include "host/density/heaping.h"
#include "host/density/optimise.h"
#include "host/density/runs.h"

const char *const RULE_NAMES[] = {"auto", "cv-ml", "cv-ls", "sj", "silverman", "fixed"};
const char BORROWED_RULE[] = "borrowed";

static const char WAY_OUT[] = "Set {bandwidth} to choose another.";
static const double SMALLEST_BANDWIDTH = 1e-300;
static const double NORMAL_QUARTILE_RANGE = 1.34; /* as Silverman rounds it */

typedef struct sample_spread {
    double n, sd, quartile_range;
    double resolution; /* the least gap between distinct values */
    double loneliest;  /* the largest distance from a value to its nearest */
    bool has_ties;
} sample_spread;

static sample_spread measure_spread(const job_state *job, const value_sample *sample) {
    sample_spread spread = {.n = sample->total,
                            .quartile_range = sample_quantile(sample, 0.75) - sample_quantile(sample, 0.25)};
    const double *y = sample->values, last_gap = sample->high - y[sample->count - 2];
    double mean = 0, resolution = last_gap > 0 ? last_gap : INFINITY, least = last_gap,
           loneliest = fmax(y[1] - y[0], last_gap);
    sample_moments(sample, &mean, &spread.sd);
#pragma omp parallel for simd reduction(min                                                                            \
                                        : resolution, least) reduction(max                                             \
                                                                       : loneliest) simdlen(4)                         \
    num_threads(job->run.threads) if (parallel                                                                         \
                                      : sample->count > THREADED_VALUES)
    for (int64_t i = 1; i < sample->count - 1; i++) {
        const double below = y[i] - y[i - 1], above = y[i + 1] - y[i], nearest = LESSER(below, above),
                     distinct = below > 0 ? below : INFINITY;
        resolution = LESSER(resolution, distinct);
        least = LESSER(least, below);
        loneliest = GREATER(loneliest, nearest);
    }
    spread.resolution = resolution;
    spread.loneliest = loneliest;
    spread.has_ties = least <= 1e-9 * spread.quartile_range;
    return spread;
}

static double robust_sd(const sample_spread *spread, double quartiles_per_sd) {
    return spread->quartile_range > 0 ? fmin(spread->sd, spread->quartile_range / quartiles_per_sd) : spread->sd;
}

static double silverman_for(double sd, double n) {
    return 0.9 * sd * pow(n, -0.2);
}

static double silverman(const sample_spread *spread) {
    return silverman_for(robust_sd(spread, NORMAL_QUARTILE_RANGE), spread->n);
}

static double widest_useful(const job_state *job, const value_sample *sample) {
    return fmin(2 * (sample->high - sample->low), job->options.bounds_high - job->options.bounds_low);
}

/* The estimated integral of a squared derivative of the density, with the pilot bandwidth in units of `unit`. */
static mixkde_status roughness(pair_sums *sums, kernel_shape shape, double pilot, double unit, double *value) {
    const double n = (double)sums->sample->count;
    TRY(sum_over_pairs(sums, shape, pilot * unit, value));
    *value /= n * (n - 1) * sqrt(2 * M_PI) * (shape == SHAPE_GAUSSIAN_D4 ? pow(pilot, 5) : -pow(pilot, 7));
    return MIXKDE_OK;
}

/* Solves the equation of Sheather and Jones (1991) with the pilots of R's bw.SJ; NaN if it has no solution. */
static mixkde_status sheather_jones(pair_sums *sums, const sample_spread *spread, double *bandwidth) {
    enum { MOST_STEPS = 100 };
    const double unit = robust_sd(spread, 1.349), n = spread->n,
                 most = log(widest_useful(sums->job, sums->sample) / unit);
    double second = 0, third = 0;
    *bandwidth = NAN;
    if (spread->quartile_range == 0)
        return MIXKDE_OK;
    TRY(roughness(sums, SHAPE_GAUSSIAN_D4, 1.24 * pow(n, -1.0 / 7), unit, &second));
    TRY(roughness(sums, SHAPE_GAUSSIAN_D6, 1.23 * pow(n, -1.0 / 9), unit, &third));
    const double pilot_factor = 1.357 * pow(second / third, 1.0 / 7);
    double log_h = log(1.144 * pow(n, -0.2)), earlier_log_h = NAN, earlier_miss = NAN;
    for (int step = 0; step < MOST_STEPS && pilot_factor > 0 && exp(log_h) * unit > spread->resolution / 100; step++) {
        TRY(roughness(sums, SHAPE_GAUSSIAN_D4, pilot_factor * exp(log_h * 5 / 7), unit, &second));
        const double miss = second > 0 ? fmin(-0.2 * log(2 * sqrt(M_PI) * n * second), most) - log_h : most - log_h;
        if (fabs(miss) < 1e-6) {
            *bandwidth = exp(log_h) * unit;
            break;
        }
        const double secant = (log_h - earlier_log_h) / (earlier_miss - miss); /* 1 is a plain fixed-point step */
        earlier_log_h = log_h;
        earlier_miss = miss;
        log_h = fmin(log_h + miss * (secant > 0 && fabs(secant * miss) < 0.3 ? secant : 1), most);
    }
    return MIXKDE_OK;
}

/* Climbs from the normal reference, as R's np does, so that rounding's false peak near zero is not taken. Then looks
 * for a higher peak at finer scales, as far down as the data resolve. */
static mixkde_status likelihood_bandwidth(pair_sums *sums, const sample_spread *spread, double *bandwidth) {
    const bandwidth_search search = {sums, likelihood_score,
                                     fmax(spread->resolution / 64 / sqrt(spread->n), SMALLEST_BANDWIDTH),
                                     widest_useful(sums->job, sums->sample)};
    scored_bandwidth top, finer;
    TRY(climb(&search, 1.06 * robust_sd(spread, 1.349) * pow(spread->n, -0.2), &top));
    for (int look = 1; look <= 2; look++) {
        finer.bandwidth = top.bandwidth / pow(3, look);
        if (!(finer.bandwidth > 2 * spread->resolution))
            break;
        TRY(likelihood_score(sums, finer.bandwidth, &finer.score));
        if (finer.score > top.score)
            TRY(climb(&search, finer.bandwidth, &finer));
        if (finer.score > top.score && !isnan(finer.bandwidth))
            top = finer;
    }
    *bandwidth = top.bandwidth;
    return MIXKDE_OK;
}

static mixkde_status least_squares_bandwidth(pair_sums *sums, const sample_spread *spread, double *bandwidth) {
    const bool bounded = isfinite(sums->job->options.bounds_low) || isfinite(sums->job->options.bounds_high);
    const double widest = widest_useful(sums->job, sums->sample);
    const bandwidth_search search = {
        sums, least_squares_score,
        fmax(fmax(spread->resolution / 8, 1e-9 * spread->quartile_range), SMALLEST_BANDWIDTH),
        bounded ? widest : fmin(widest, 4 * spread->sd)};
    scored_bandwidth top;
    TRY(largest_maximum(&search, &top));
    *bandwidth = top.bandwidth;
    return MIXKDE_OK;
}

/* The least bandwidth that leaves rounded values no comb. One value and a far stray have no step, unless it is 1. */
static double smoothing_floor(const value_sample *sample, const sample_spread *spread) {
    const bool lone_stray =
        spread->quartile_range == 0 && spread->resolution == sample->high - sample->low && spread->resolution != 1;
    return !spread->has_ties || lone_stray ? 0 : 0.6 * fmax(rounding_step(sample), spread->resolution);
}

static void fall_back(const pair_sums *sums, const sample_spread *spread, const char *cause, mixkde_choice *choice) {
    const double smooth_steps = smoothing_floor(sums->sample, spread);
    const bool raised = smooth_steps > silverman(spread);
    choice->bandwidth = raised ? smooth_steps : silverman(spread);
    choice->rule = RULE_NAMES[MIXKDE_RULE_SILVERMAN];
    write_message(choice->warning, sizeof choice->warning, "%s, so Silverman's rule was used%s. %s", cause,
                  raised ? ", widened to smooth over the rounding" : "", job_spelt(sums->job, WAY_OUT).text);
}

static mixkde_status guard_likelihood(pair_sums *sums, const sample_spread *spread, mixkde_choice *choice) {
    double share = 0, plug_in = NAN;
    if (spread->has_ties)
        TRY(tied_share(sums, choice->bandwidth, &share));
    if (share > TIES_DRIVE) {
        fall_back(sums, spread, "tied or rounded values drive likelihood cross-validation", choice);
        return MIXKDE_OK;
    }
    if (spread->n < 5 || spread->loneliest < 2 * choice->bandwidth)
        return MIXKDE_OK;
    TRY(sheather_jones(sums, spread, &plug_in));
    if (isnan(plug_in) && choice->bandwidth > 4 * silverman(spread)) {
        fall_back(sums, spread, "far outliers drive likelihood cross-validation", choice);
    } else if (choice->bandwidth > 2 * plug_in) {
        write_message(
            choice->warning, sizeof choice->warning,
            "far outliers drive likelihood cross-validation (to %.3g), so the Sheather-Jones rule was used. %s",
            choice->bandwidth, job_spelt(sums->job, WAY_OUT).text);
        choice->bandwidth = fmax(plug_in, smoothing_floor(sums->sample, spread));
        choice->rule = RULE_NAMES[MIXKDE_RULE_SJ];
    }
    return MIXKDE_OK;
}

static mixkde_status guard_heaping(const pair_sums *sums, mixkde_choice *choice) {
    value_heaping heaping = {0, choice->bandwidth};
    TRY(find_heaping(sums->sample, sums->job->options.log, &heaping));
    if (heaping.step == 0)
        return MIXKDE_OK;
    choice->bandwidth = heaping.bandwidth;
    choice->rule = "heaping";
    write_message(choice->warning, sizeof choice->warning,
                  "the values are heaped at steps of %g, so the bandwidth was widened to smooth over that. %s",
                  heaping.step, job_spelt(sums->job, WAY_OUT).text);
    return MIXKDE_OK;
}

static mixkde_status apply_rule(pair_sums *sums, mixkde_choice *choice) {
    const mixkde_rule asked = sums->job->options.rule, rule = asked == MIXKDE_RULE_AUTO ? MIXKDE_RULE_CV_ML : asked;
    const sample_spread spread = measure_spread(sums->job, sums->sample);
    choice->rule = RULE_NAMES[rule];
    choice->bandwidth = silverman(&spread);
    if (rule == MIXKDE_RULE_CV_ML)
        TRY(likelihood_bandwidth(sums, &spread, &choice->bandwidth));
    else if (rule == MIXKDE_RULE_CV_LS)
        TRY(least_squares_bandwidth(sums, &spread, &choice->bandwidth));
    else if (rule == MIXKDE_RULE_SJ)
        TRY(sheather_jones(sums, &spread, &choice->bandwidth));
    if (isnan(choice->bandwidth))
        fall_back(sums, &spread,
                  rule == MIXKDE_RULE_SJ ? "tied values leave the Sheather-Jones equation without a solution"
                                         : "tied values drive cross-validation to a bandwidth of zero",
                  choice);
    else if (asked == MIXKDE_RULE_AUTO)
        TRY(guard_likelihood(sums, &spread, choice));
    if (asked == MIXKDE_RULE_AUTO && spread.has_ties)
        TRY(guard_heaping(sums, choice));
    choice->bandwidth = fmax(choice->bandwidth, SMALLEST_BANDWIDTH);
    return MIXKDE_OK;
}

static mixkde_status borrow(job_state *job, memory_pool *pool, const value_sample *sample, value_sample *pooled,
                            mixkde_choice *choice) {
    const bool pooled_varies = pooled && pooled->high > pooled->low;
    if (pooled_varies && pooled->lent_sd == 0) {
        TRY(sample_sort(job, pool, pooled));
        const sample_spread spread = measure_spread(job, pooled);
        pooled->lent_sd = robust_sd(&spread, NORMAL_QUARTILE_RANGE);
    }
    if (pooled_varies) { /* it borrows the spread, not the precision */
        choice->bandwidth = silverman_for(pooled->lent_sd, (double)sample->count);
    } else {
        choice->bandwidth =
            0.1 * fmin(sample->low != 0 ? fabs(sample->low) : 1, job->options.bounds_high - job->options.bounds_low);
    }
    choice->bandwidth = fmax(choice->bandwidth, SMALLEST_BANDWIDTH);
    choice->rule = BORROWED_RULE;
    write_message(choice->warning, sizeof choice->warning, "%s, so the bandwidth is %s. %s",
                  sample->count == 1 ? "there is only one value" : "all values are equal",
                  pooled_varies ? "based on the spread of all groups together" : "arbitrary",
                  job_spelt(job, WAY_OUT).text);
    return MIXKDE_OK;
}

static mixkde_status choose_unweighted(job_state *job, memory_pool *pool, value_sample *sample, value_sample *pooled,
                                       mixkde_choice *choice) {
    if (sample->high == sample->low)
        return borrow(job, pool, sample, pooled, choice);
    TRY(sample_sort(job, pool, sample));
    pair_sums sums = {.job = job, .sample = sample};
    const mixkde_status status = apply_rule(&sums, choice);
    pool_release(&sums.pool);
    return status;
}

/* Leaving one out means little where weights differ much, so the rules see a thinned sample, and the bandwidth is then
 * scaled to the effective number of values. One that a guard chose stays. */
static mixkde_status choose_weighted(job_state *job, memory_pool *pool, value_sample *sample, value_sample *pooled,
                                     mixkde_choice *choice) {
    SCOPED_POOL(scratch);
    value_sample thinned;
    TRY(sample_sort(job, pool, sample));
    if (job->options.rule == MIXKDE_RULE_SILVERMAN && sample->total >= 2 && sample->high > sample->low) {
        const sample_spread spread = measure_spread(job, sample);
        *choice = (mixkde_choice){fmax(silverman(&spread), SMALLEST_BANDWIDTH), RULE_NAMES[MIXKDE_RULE_SILVERMAN], ""};
        return MIXKDE_OK;
    }
    TRY(thin_by_weight(job, &scratch, sample, &thinned));
    TRY(choose_unweighted(job, pool, &thinned, pooled, choice));
    choice->bandwidth *= choice->warning[0] ? 1 : pow(thinned.total / sample->total, 0.2);
    return MIXKDE_OK;
}

mixkde_status choose_bandwidth(job_state *job, memory_pool *pool, value_sample *sample, value_sample *pooled,
                               mixkde_choice *choice) {
    *choice = (mixkde_choice){job->options.bandwidth, RULE_NAMES[MIXKDE_RULE_FIXED], ""};
    if (job->options.rule != MIXKDE_RULE_FIXED)
        TRY((sample->weights ? choose_weighted : choose_unweighted)(job, pool, sample, pooled, choice));
    choice->bandwidth = fmin(fmax(choice->bandwidth * job->options.adjust, SMALLEST_BANDWIDTH), 1e302);
    return MIXKDE_OK;
}

bool is_doubtful(const job_state *job, const mixkde_choice *choice) {
    return choice->warning[0] && (choice->rule == BORROWED_RULE || job->options.rule != MIXKDE_RULE_AUTO);
}
