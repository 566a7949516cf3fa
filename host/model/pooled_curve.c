/* A fit's grid starts and ends a known number of bandwidths from the extreme values, and a lone value has a bump of
 * its own. So the line is cut at round numbers instead, and each stretch is halved for as long as it holds several
 * values. One that still does at the scale of the bandwidth keeps the curve. The others become flat, with the mass of a
 * whole number of values, since the part of a bump on each side of a cut would place it. */
#include "host/model/pooled_curve.h"

#include "host/cluster/prototypes.h"
#include "host/density/distribution.h"
#include "host/density/response.h"

#include <float.h>

/* A stretch is halved down to this many bandwidths, and then has this many steps if it keeps the curve. */
enum { FINEST_BANDWIDTHS = 4, CURVED_STEPS = 32 };

typedef struct curve_stretch {
    double low, high;
    double through; /* the values up to its end */
    int steps;      /* 0 if it is flat */
} curve_stretch;

typedef struct curve_cutter {
    const mixkde_options *options;
    const mixkde_density *density;
    curve_distribution values; /* its mass is their number */
    double low, high, widest;
} curve_cutter;

/* The stretch that starts at `start`. */
static curve_stretch stretch_from(const curve_cutter *cutter, double start) {
    const density_curve *curve = &cutter->values.curve;
    for (double width = cutter->widest;; width /= 2) {
        const double round_low = width * floor(start / width), low = fmax(round_low, cutter->low),
                     high = fmin(fmax(round_low + width, nextafter(start, INFINITY)), cutter->high),
                     through = curve_below(&cutter->values, high);
        if (through - curve_below(&cutter->values, low) < LEAST_POOLED_ROWS - 0.5)
            return (curve_stretch){start, high, through, 0};
        const bool is_straight = curve->t[step_reaching(curve->t, curve->count, high)] <= low && low >= curve->t[0] &&
                                 high <= curve->t[curve->count - 1];
        if (is_straight)
            return (curve_stretch){start, high, through, 1};
        if (width <= FINEST_BANDWIDTHS * cutter->density->bandwidth * (cutter->options->log ? low : 1) ||
            width <= 2 * CURVED_STEPS * fmax(DBL_EPSILON * fabs(start), DBL_MIN))
            return (curve_stretch){start, high, through, CURVED_STEPS};
    }
}

/* Without `stretches` it only counts them. */
static int64_t cut_line(const curve_cutter *cutter, curve_stretch *stretches) {
    int64_t count = 0;
    for (curve_stretch next = {.high = cutter->low}; next.high < cutter->high; count++) {
        next = stretch_from(cutter, next.high);
        if (stretches)
            stretches[count] = next;
    }
    return count;
}

/* The counts at the ends of a run of flat stretches stay exact, so that no mass is lost. */
static void round_counts(curve_stretch *stretches, int64_t count) {
    for (int64_t i = 0; i + 1 < count; i++)
        if (!stretches[i].steps && !stretches[i + 1].steps)
            stretches[i].through = fmax(round(stretches[i].through), i ? stretches[i - 1].through : 0);
    for (int64_t i = count - 2; i >= 0; i--)
        stretches[i].through = fmin(stretches[i].through, stretches[i + 1].through);
}

typedef struct curve_writer {
    const mixkde_density *from;
    double value_mass;
    double *t, *heights[3]; /* the density and its bands */
    int64_t count;
} curve_writer;

/* A flat stretch's bands run from 0 to a few more values than it holds. */
static void write_stretch(curve_writer *writer, const curve_stretch *stretch, double values, bool joins_curve) {
    const mixkde_density *from = writer->from;
    const double *const curves[] = {from->density, from->lower, from->upper}, width = stretch->high - stretch->low,
                        flat[] = {values, 0, values + LEAST_POOLED_ROWS};
    const int steps = GREATER(stretch->steps, 1);
    for (int i = joins_curve; i <= steps; i++, writer->count++) {
        const double t = i < steps ? stretch->low + width / steps * i : stretch->high;
        writer->t[writer->count] = writer->count ? fmax(t, nextafter(writer->t[writer->count - 1], INFINITY)) : t;
        for (int k = 0; k < COUNT_OF(curves) && curves[k]; k++)
            writer->heights[k][writer->count] =
                stretch->steps ? curve_height(&(density_curve){from->grid, from->t, (double *)curves[k]}, t)
                               : flat[k] * writer->value_mass / width;
    }
}

mixkde_status pool_curve(memory_pool *pool, const mixkde_options *options, double size, mixkde_density *density) {
    SCOPED_POOL(scratch);
    const density_curve curve = {density->grid, density->t, (double *)density->density};
    const bool is_ranged = !isnan(options->range_low);
    const double first = curve.t[0], last = curve.t[curve.count - 1], mass = curve_integral(&curve),
                 values = fmax(round(size * (1 - density->zero_share) * fmin(mass, 1)), 1),
                 widest = exp2(floor(log2(fmax(last / 2 - first / 2, fmax(DBL_EPSILON * fabs(first), DBL_MIN)))));
    curve_cutter cutter = {options, density, .low = first, .high = last, .widest = widest};
    curve_writer writer = {.from = density, .value_mass = mass / values};
    curve_stretch *stretches;
    if (!is_ranged) {
        cutter.low = fmax(widest * floor(first / widest), fmax(density->bounds_low, -DBL_MAX));
        cutter.high = fmin(widest * (floor(last / widest) + 1), fmin(density->bounds_high, DBL_MAX));
    }
    TRY(start_distribution(&scratch, &curve, values, 0, &cutter.values));
    const int64_t count = cut_line(&cutter, NULL);
    int64_t points = 0;
    ALLOC(&scratch, stretches, count);
    cut_line(&cutter, stretches);
    round_counts(stretches, count);
    for (int64_t i = 0; i < count; i++)
        points += stretches[i].steps + 2;
    ALLOC(pool, writer.t, points);
    for (int k = 0; k < (density->lower ? 3 : 1); k++)
        ALLOC(pool, writer.heights[k], points);
    for (int64_t i = 0; i < count; i++) {
        const double before = i ? stretches[i - 1].through : 0;
        if (is_ranged || (stretches[i].through > 0 && before < values))
            write_stretch(&writer, &stretches[i], stretches[i].through - before,
                          i && stretches[i].steps && stretches[i - 1].steps);
    }
    const double written = curve_integral(&(density_curve){writer.count, writer.t, writer.heights[0]});
    for (int k = 0; k < COUNT_OF(writer.heights) && writer.heights[k] && written > 0; k++)
        scale_values(writer.heights[k], writer.count, mass / written); /* the new steps cut any corners */
    density->grid = writer.count;
    density->t = writer.t;
    density->density = writer.heights[0];
    density->lower = writer.heights[1];
    density->upper = writer.heights[2];
    return MIXKDE_OK;
}
