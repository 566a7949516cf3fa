/* One group's term in the likelihood of a vector of rows, with its derivatives. likelihood.h states the models. */
#ifndef KERNELS_LIKELIHOOD_TERMS_H
#define KERNELS_LIKELIHOOD_TERMS_H

#include "kernels/elementary.h"
#include "kernels/likelihood.h"

/* The rows' coordinates, and room for the derivatives of the term's logarithm by the group's scores_per_group. */
typedef struct term_lanes {
    const vdouble *x;
    vdouble *slopes; /* NULL if they are not wanted. Those that are always 0 are not written. */
    int64_t x_step, slope_step;
} term_lanes;

LANEWISE void set_slope(term_lanes lanes, int64_t number, vdouble slope) {
    lanes.slopes[number * lanes.slope_step] = slope;
}

/* A coordinate's transform, with the derivatives by v and by the skew of it and of the logarithm of its slope. */
typedef struct unskewed {
    vdouble t, t_by_v, t_by_skew, log_slope, log_by_v, log_by_skew;
} unskewed;

LANEWISE unskewed unskew(vdouble v, double above, double below) {
    const vmask negative = vd_less(v, vd_all(0));
    const vdouble sign = vd_select(negative, vd_all(-1), vd_all(1)),
                  exponent = vd_select(negative, vd_all(below), vd_all(above)),
                  knee = SKEW_KNEE * vd_select(negative, vd_all(above), vd_all(below));
    const vdouble base = 1 + vd_abs(v) * (1 / SKEW_KNEE), inverse = 1 / base, logarithm = vd_log(base),
                  raised = vd_exp(exponent * logarithm), size = knee * (raised - 1);
    const unskewed found = {sign * size,
                            raised * inverse,
                            size - SKEW_KNEE * raised * logarithm,
                            (exponent - 1) * logarithm,
                            sign * (exponent - 1) * inverse * (1 / SKEW_KNEE),
                            -sign * exponent * logarithm};
    return found;
}

/* Returns the logarithm of the density's fall at this squared radius. */
LANEWISE vdouble radial_fall(const likelihood_request *request, const double *numbers, vdouble squared,
                             vdouble *by_squared, vdouble *by_power, vdouble *by_heavy) {
    const double power = numbers[SHAPE_POWER], heavy = numbers[SHAPE_HEAVY], half_d = 0.5 * request->rows.d;
    squared += CUSP_ROUNDING;
    vdouble w = 0.5 * squared;
    *by_squared = vd_all(-0.5);
    *by_power = *by_heavy = vd_all(0);
    if (request->parts & WITH_POWER) {
        const vdouble logarithm = vd_log(squared);
        w = 0.5 * vd_exp(power * logarithm);
        *by_squared = -power * w / squared;
        *by_power = -w * logarithm;
    }
    if (!(request->parts & WITH_HEAVY))
        return -w;
    const double exponent = 1 / heavy + half_d / power;
    const vdouble base = 1 + heavy * w, logarithm = vd_log(base), pull = exponent * heavy / base;
    *by_squared *= pull;
    if (request->parts & WITH_POWER)
        *by_power = *by_power * pull + logarithm * (half_d / (power * power));
    *by_heavy = (logarithm * (1 / heavy) - pull * w) * (1 / heavy);
    return -exponent * logarithm;
}

/* Returns the logarithm of the density. `exponents` are the group's own from find_skew_exponents, and `inverses` are
 * one over them. */
LANEWISE vdouble shape_term(const likelihood_request *request, const double *numbers, const double *exponents,
                            const double *inverses, term_lanes lanes) {
    const int32_t d = request->rows.d, links = shape_number(d, SHAPE_LINKS, 0);
    const double *centre = numbers + shape_number(d, SHAPE_CENTRE, 0),
                 *scale = numbers + shape_number(d, SHAPE_SCALE, 0);
    const bool skewed = request->parts & WITH_SKEW;
    unskewed each[LIKELIHOOD_DIMENSIONS];
    vdouble u[LIKELIHOOD_DIMENSIONS], by_t[LIKELIHOOD_DIMENSIONS], by_squared, by_power, by_heavy;
    vdouble squared = vd_all(0), sum = vd_all(numbers[SHAPE_LEVEL]);
    for (int32_t a = 0, link = links; a < d; a++) {
        each[a].t = (lanes.x[a * lanes.x_step] - centre[a]) * scale[a];
        if (skewed) {
            each[a] = unskew(each[a].t, inverses[a], exponents[a]);
            sum += each[a].log_slope;
        }
        u[a] = each[a].t;
        for (int32_t b = 0; b < a; b++)
            u[a] += numbers[link++] * each[b].t;
        squared += u[a] * u[a];
    }
    sum += radial_fall(request, numbers, squared, &by_squared, &by_power, &by_heavy);
    if (!lanes.slopes)
        return sum;
    set_slope(lanes, SHAPE_LEVEL, vd_all(1));
    set_slope(lanes, SHAPE_POWER, by_power);
    set_slope(lanes, SHAPE_HEAVY, by_heavy);
    for (int32_t a = 0, link = links; a < d; a++) {
        by_t[a] = 2 * by_squared * u[a];
        for (int32_t b = 0; b < a; b++, link++) {
            set_slope(lanes, link, by_t[a] * each[b].t);
            by_t[b] += by_t[a] * numbers[link];
        }
    }
    for (int32_t a = 0; a < d; a++) {
        const vdouble by_v = skewed ? by_t[a] * each[a].t_by_v + each[a].log_by_v : by_t[a];
        set_slope(lanes, shape_number(d, SHAPE_CENTRE, a), -scale[a] * by_v);
        set_slope(lanes, shape_number(d, SHAPE_SCALE, a), (lanes.x[a * lanes.x_step] - centre[a]) * by_v);
        if (skewed)
            set_slope(lanes, shape_number(d, SHAPE_SKEW, a), by_t[a] * each[a].t_by_skew + each[a].log_by_skew);
    }
    return sum;
}

LANEWISE vdouble within_reach(vdouble u) {
    return vd_min(vd_max(u, vd_all(-FARTHEST_NORMAL)), vd_all(FARTHEST_NORMAL));
}

/* Returns the probability of the response's bins, whose edges have these two thresholds. */
LANEWISE vdouble probit_term(const likelihood_request *request, const double *numbers, vdouble lower, vdouble upper,
                             term_lanes lanes) {
    const int64_t d = request->rows.d, ends = PROBIT_THRESHOLDS * d;
    const bool bends = request->parts & WITH_BENDS;
    vdouble gap[LIKELIHOOD_DIMENSIONS], bent[LIKELIHOOD_DIMENSIONS], at_low, at_high;
    vdouble mean = vd_all(0), log_rate = vd_all(0);
    for (int32_t a = 0; a < d; a++) {
        gap[a] = lanes.x[a * lanes.x_step] - numbers[PROBIT_ANCHOR * d + a];
        mean += gap[a] * (numbers[PROBIT_SLOPE * d + a] + numbers[PROBIT_CURVE * d + a] * gap[a]);
        if (bends) {
            bent[a] = gap[a] / vd_sqrt(1 + gap[a] * gap[a]);
            mean += numbers[PROBIT_BEND * d + a] * bent[a];
            log_rate += numbers[PROBIT_SPREAD * d + a] * bent[a];
        }
    }
    const vdouble rate = bends ? vd_exp(log_rate) : vd_all(1), low = within_reach((lower - mean) * rate),
                  high = within_reach((upper - mean) * rate);
    const vdouble past_low = vd_normal_tail(low, &at_low), past_high = vd_normal_tail(high, &at_high);
    const vdouble probability =
        vd_select(vd_less(low * high, vd_all(0)), 1 - past_low - past_high, vd_abs(past_low - past_high)) +
        LEAST_PROBABILITY;
    if (!lanes.slopes)
        return probability;
    const vdouble inverse = 1 / probability, by_mean = (at_low - at_high) * inverse * rate,
                  by_rate = (at_high * high - at_low * low) * inverse;
    set_slope(lanes, ends, -at_low * inverse * rate);
    set_slope(lanes, ends + 1, at_high * inverse * rate);
    for (int32_t a = 0; a < d; a++) {
        set_slope(lanes, PROBIT_SLOPE * d + a, by_mean * gap[a]);
        set_slope(lanes, PROBIT_CURVE * d + a, by_mean * gap[a] * gap[a]);
        if (bends) {
            set_slope(lanes, PROBIT_BEND * d + a, by_mean * bent[a]);
            set_slope(lanes, PROBIT_SPREAD * d + a, by_rate * bent[a]);
        }
    }
    return probability;
}

/* Turns the terms of `count` vectors into memberships, and gives the rows' log likelihoods. A group's terms lie `step`
 * after the last group's, and those of a response have been multiplied by the priors. The loops over the vectors are
 * innermost, so that a processor overlaps the long chains of exp and log. */
LANEWISE void share_out(const likelihood_rows *rows, vdouble *share, int64_t step, int count, vdouble *log_total) {
    vdouble total[BLOCK_ROWS / 2], *greatest = log_total;
    for (int v = 0; v < count; v++)
        greatest[v] = total[v] = vd_all(0);
    for (int64_t g = 0; !rows->bins && g < rows->groups; g++)
        for (int v = 0; v < count; v++)
            greatest[v] = g ? vd_max(greatest[v], share[g * step + v]) : share[v];
    for (int64_t g = 0; g < rows->groups; g++) {
        UNROLLED
        for (int v = 0; v < count; v++) {
            vdouble *own = &share[g * step + v];
            total[v] += *own = rows->bins ? *own : vd_exp(*own - greatest[v]);
        }
    }
    UNROLLED
    for (int v = 0; v < count; v++) {
        log_total[v] = greatest[v] + vd_log(total[v]);
        total[v] = 1 / total[v];
    }
    for (int64_t g = 0; g < rows->groups; g++)
        for (int v = 0; v < count; v++) {
            const vdouble own = share[g * step + v] * total[v];
            share[g * step + v] = vd_select(vd_less(own, vd_all(NEGLIGIBLE_MEMBERSHIP)), vd_all(0), own);
        }
}

#endif
