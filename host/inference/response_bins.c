#include "host/inference/response_bins.h"

#include "host/inference/row_sample.h"

static const double OUTERMOST_SCORE = 2.9, GAP_SCORE = 8;

static int64_t row_at(const sorted_rows *sorted, int64_t i) {
    return sorted->places ? sorted->places[i] : i;
}

static double prior_of(const likelihood_rows *rows, int64_t row, int32_t g) {
    return rows->priors ? rows->priors[row * rows->groups + g] : 1;
}

static double balanced_weight(const likelihood_rows *rows, int64_t row, const double *per_member) {
    double weight = 0;
    for (int32_t g = 0; g < rows->groups; g++)
        weight += prior_of(rows, row, g) * per_member[g];
    return weight * row_weight(rows, row);
}

void cut_bins(const sorted_rows *sorted, const likelihood_rows *rows, response_bins *bins) {
    const int32_t wanted = (int32_t)fmin(RESPONSE_BINS * pow(rows->n, 0.2), MOST_LIKELIHOOD_BINS);
    double per_member[MOST_TOUCHING_GROUPS] = {0}, below = 0;
    for (int32_t g = 0; g < rows->groups; g++) {
        double members = 0;
        for (int64_t row = 0; row < rows->n; row++)
            members += row_weight(rows, row) * prior_of(rows, row, g);
        per_member[g] = members;
    }
    for (int32_t g = 0; g < rows->groups; g++)
        per_member[g] = 1 / (per_member[g] + 1) / rows->groups;
    *bins = (response_bins){.count = 1, .score = {normal_score(0)}};
    for (int32_t window = 1, row = 1; window < wanted; window++) {
        const double end =
            window + 1 < wanted ? 0.5 * erfc(OUTERMOST_SCORE * (1 - 2.0 * window / (wanted - 1)) * M_SQRT1_2) : 2;
        double widest = 0, share = 0;
        for (; row < rows->n; row++) {
            const double next = below + balanced_weight(rows, row_at(sorted, row - 1), per_member),
                         gap = sorted->values[row] - sorted->values[row - 1];
            if (next > end)
                break;
            below = next;
            if (gap > widest) {
                widest = gap;
                share = below;
                bins->first[bins->count] = row;
            }
        }
        bins->score[bins->count] = normal_score(fmin(share, 1));
        bins->count += widest > 0;
    }
    bins->first[bins->count] = rows->n;
    bins->score[bins->count] = normal_score(1);
}

void find_edges(const sorted_rows *sorted, const response_bins *bins, const bool *observed, uint8_t *edges) {
    for (int32_t bin = 0; bin < bins->count; bin++) {
        const double middle = sorted->values[(bins->first[bin] + (int64_t)bins->first[bin + 1]) / 2];
        for (int64_t i = bins->first[bin]; i < bins->first[bin + 1]; i++) {
            const int64_t row = row_at(sorted, i);
            const bool censored = observed && !observed[row];
            edges[2 * row] = (uint8_t)(bin + (censored && sorted->values[i] >= middle && bin + 1 < bins->count));
            edges[2 * row + 1] = (uint8_t)(censored ? bins->count : bin + 1);
        }
    }
}

double log_widths(const sorted_rows *sorted, const response_bins *bins, const likelihood_rows *rows) {
    const double *y = sorted->values;
    double logs[MOST_LIKELIHOOD_BINS], sum = 0;
    for (int32_t bin = 0; bin < bins->count; bin++) {
        const int64_t first = bins->first[bin], end = bins->first[bin + 1];
        logs[bin] =
            log(0.5 * (y[end - 1] - y[GREATER(first - 1, 0)]) + 0.5 * (y[LESSER(end, sorted->count - 1)] - y[first]));
    }
    for (int64_t row = 0; row < rows->n; row++)
        if (rows->edges[2 * row + 1] == rows->edges[2 * row] + 1)
            sum += row_weight(rows, row) * logs[rows->edges[2 * row]];
    return sum;
}

/* Wider than the values of the four bins on each side of it together. */
static bool is_wide_gap(const sorted_rows *sorted, const response_bins *bins, int32_t edge) {
    const double *y = sorted->values, gap = y[bins->first[edge]] - y[bins->first[edge] - 1];
    return 2 * gap > y[bins->first[LESSER(edge + 4, bins->count)] - 1] - y[bins->first[GREATER(edge - 4, 0)]];
}

bool place_bins(const sorted_rows *sorted, const response_bins *bins, response_scale scale, double *edges,
                double *middles) {
    const double *y = sorted->values;
    double shift = 0;
    if (scale == LOGARITHMS && y[0] <= 0)
        return false;
    for (int32_t bin = 0; bin < bins->count; bin++) {
        const double before = y[GREATER(bins->first[bin] - 1, 0)], after = y[bins->first[bin]],
                     middle = y[(bins->first[bin] + (int64_t)bins->first[bin + 1]) / 2],
                     gap = scale == GAPPED_SCORES && bin > 0 && is_wide_gap(sorted, bins, bin) ? GAP_SCORE : 0;
        edges[bin] = scale == OWN_UNITS    ? 0.5 * (before + after)
                     : scale == LOGARITHMS ? 0.5 * (log(before) + log(after))
                                           : bins->score[bin] + shift + 0.5 * gap;
        shift += gap;
        middles[bin] = scale == OWN_UNITS    ? middle
                       : scale == LOGARITHMS ? log(middle)
                                             : 0.5 * (bins->score[bin] + bins->score[bin + 1]) + shift;
    }
    return scale != GAPPED_SCORES || shift > 0;
}
