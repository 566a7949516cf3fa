/* Heaps at the multiples of a step s add a wave of period s to the density. If they hold a share a of the values, its
 * height is 2a of the density's, and a Gaussian kernel of bandwidth h damps that by exp(-2 (pi h / s)^2). The share is
 * the sample's Fourier coefficient at that period. A density can have such a wave of its own, so several multiples must
 * also have more copies than the values next to them, which is what Whipple's index measures for ages. */
#include "host/density/heaping.h"

#include "host/density/runs.h"

#include <complex.h>
#include <float.h>

/* The height that a bandwidth of 0.6 s leaves where all values are on multiples, as for rounded ones. */
static const double UNSEEN_WAVE = 1.6e-3, WIDEST = 0.6;
/* Heaps must pass chance by this many standard errors, and their neighbours by this share. Their effective number must
 * be more than two, since any two modes lie on the multiples of some step. */
static const double SURE = 3.3, LEAST_EXCESS = 0.1, LEAST_HEAPS = 2.3;
enum { MOST_MULTIPLES = 2000, MOST_STEPS_APART = 4 };

/* Steps that people round to, besides 1, 2, 2.5 and 5 times a power of ten: parts of days, weeks, years and hours. */
static const double CALENDAR_STEPS[] = {3, 6, 7, 12, 15, 24, 30, 52, 60, 365};

/* The first value that is not below `place`. */
static int64_t first_from(const value_sample *sample, double place) {
    const node_set nodes = sample_nodes(sample);
    return node_after(&nodes, 0, nodes.count, nextafter(place, -INFINITY), 0, 0);
}

typedef struct value_run {
    int64_t first, end;
} value_run;

/* The values that are at `place`, even if they were stored in single precision. */
static value_run run_at(const value_sample *sample, double place, double step) {
    const double slack = fmin(1e-7 * fabs(place) + 1e-9 * step, 1e-3 * step);
    return (value_run){first_from(sample, place - slack), first_from(sample, place + slack)};
}

static double copies_of(const value_sample *sample, int64_t index, double step) {
    const value_run run = run_at(sample, sample->values[index], step);
    return (double)(run.end - run.first);
}

/* The share of the values by which the multiples outnumber their neighbours; 0 unless that is clear. */
static double excess_share(const value_sample *sample, double origin, double step) {
    const double first = ceil((sample_quantile(sample, 0.01) - origin) / step),
                 multiples = (sample_quantile(sample, 0.99) - origin) / step - first;
    double excess = 0, expected = 0, gains = 0, squared_gains = 0;
    for (int k = 0; multiples < MOST_MULTIPLES && k <= multiples; k++) {
        const value_run run = run_at(sample, origin + (first + k) * step, step);
        if (run.first == run.end || run.first == 0 || run.end == sample->count)
            continue;
        const double beside = (copies_of(sample, run.first - 1, step) + copies_of(sample, run.end, step)) / 2,
                     gain = (double)(run.end - run.first) - beside;
        excess += gain;
        expected += beside;
        gains += fmax(gain, 0);
        squared_gains += fmax(gain, 0) * gain;
    }
    return excess > fmax(SURE * sqrt(1.5 * expected + 1), LEAST_EXCESS * expected) &&
                   gains * gains >= LEAST_HEAPS * squared_gains
               ? excess / (double)sample->count
               : 0;
}

static double complex fourier_coefficient(const value_sample *sample, double origin, double period) {
    double complex sum = 0, term = 0;
    for (int64_t i = 0; i < sample->count; i++) {
        if (i == 0 || sample->values[i] != sample->values[i - 1])
            term = cexp(2 * M_PI * I * ((sample->values[i] - origin) / period));
        sum += term;
    }
    return sum / (double)sample->count;
}

/* The share of the values in heaps of this step. Heaps on fives put an excess on the tens too, but no wave of that
 * period. A wave is the density's own if it is well above the excess, or if a longer one is as high. */
static double heaped_share(const value_sample *sample, double origin, double step) {
    static const double longer[] = {1.25, 2};
    const double excess = excess_share(sample, origin, step), chance = SURE * sqrt(0.5 / (double)sample->count),
                 wave = excess > 0 ? creal(fourier_coefficient(sample, origin, step)) : 0;
    bool is_heaped = wave > chance && wave - chance < 1.5 * excess;
    for (int i = 0; is_heaped && i < COUNT_OF(longer); i++)
        is_heaped = wave > cabs(fourier_coefficient(sample, origin, longer[i] * step));
    return is_heaped ? fmin(excess, wave) : 0;
}

typedef struct heap_search {
    const value_sample *sample;
    double commonest;
    double quartile; /* the lower; 0 unless the logarithms are smoothed */
} heap_search;

/* A kernel on the logarithms is wider in proportion to the value. One that hid the heaps among the very least values
 * would flatten the rest, so it hides them from the lower quartile up, and no lower than the second heap. */
static double bandwidth_unit(const heap_search *search, double step) {
    return search->quartile > 0 ? fmax(search->quartile, 2 * step) : 1;
}

static void widen_to(const heap_search *search, double step, double least, value_heaping *heaping) {
    if (least / bandwidth_unit(search, step) > heaping->bandwidth)
        *heaping = (value_heaping){step, least / bandwidth_unit(search, step)};
}

static void try_step(const heap_search *search, double step, value_heaping *heaping) {
    const double origins[] = {0, search->commonest}; /* years of birth that come from heaped ages end in other digits */
    for (int i = 0; i < COUNT_OF(origins) && WIDEST * step > heaping->bandwidth * bandwidth_unit(search, step); i++) {
        const double wave = 2 * heaped_share(search->sample, origins[i], step);
        if (wave > UNSEEN_WAVE)
            widen_to(search, step, step / M_PI * sqrt(0.5 * log(wave / UNSEEN_WAVE)), heaping);
    }
}

/* `but` is passed over. */
static double commonest_value(const value_sample *sample, double but) {
    int64_t best = 0;
    for (int64_t i = 1, copies = 1; i < sample->count; i++) /* a longer run reaches that far back */
        if (sample->values[i] == sample->values[i - copies] && sample->values[i] != but) {
            best = i;
            copies++;
        }
    return sample->values[best];
}

static void try_steps(const value_sample *sample, double quartile, value_heaping *heaping) {
    static const double decimal_steps[] = {1, 2, 2.5, 5};
    const heap_search search = {sample, commonest_value(sample, NAN), quartile};
    const double span = sample_quantile(sample, 0.99) - sample_quantile(sample, 0.01),
                 finest = fmax(heaping->bandwidth * bandwidth_unit(&search, 0), span / MOST_MULTIPLES);
    if (!(span > 0))
        return;
    if (quartile > 0) { /* rounded values are all heaped, and their logarithms have no step for the rule to see */
        const double step = rounding_step(sample);
        widen_to(&search, step, WIDEST * step, heaping);
    }
    for (int power = (int)floor(log10(fmax(finest, DBL_MIN))); pow(10, power) < span; power++)
        for (int i = 0; i < COUNT_OF(decimal_steps); i++)
            try_step(&search, decimal_steps[i] * pow(10, power), heaping);
    for (int i = 0; i < COUNT_OF(CALENDAR_STEPS); i++)
        try_step(&search, CALENDAR_STEPS[i], heaping);
    /* In converted units no step is round, but the two tallest heaps lie a few steps apart. */
    const double apart = fabs(commonest_value(sample, search.commonest) - search.commonest);
    for (int steps = 1; steps <= MOST_STEPS_APART; steps++)
        try_step(&search, apart / steps, heaping);
}

mixkde_status find_heaping(const value_sample *sample, bool of_logarithms, value_heaping *heaping) {
    SCOPED_POOL(pool);
    value_sample own = *sample;
    if (of_logarithms) {
        double *values;
        ALLOC(&pool, values, own.count);
        for (int64_t i = 0; i < own.count; i++)
            values[i] = exp(sample->values[i]);
        own.values = values;
        own.low = exp(own.low);
        own.high = exp(own.high);
    }
    try_steps(&own, of_logarithms ? sample_quantile(&own, 0.25) : 0, heaping);
    return MIXKDE_OK;
}
