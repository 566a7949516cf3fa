/* A response's sorted values in bins, and the scales on which a group's values might be normal. The `places` of the
 * values are their rows, or NULL if those are in the same order. */
#ifndef HOST_INFERENCE_RESPONSE_BINS_H
#define HOST_INFERENCE_RESPONSE_BINS_H

#include "host/density/by_group.h"

/* GAPPED_SCORES are the normal scores of all groups together, with wide gaps in the values put back. */
typedef enum response_scale { OWN_UNITS, LOGARITHMS, NORMAL_SCORES, GAPPED_SCORES, RESPONSE_SCALES } response_scale;

typedef struct response_bins {
    int32_t count;
    int32_t first[MOST_LIKELIHOOD_BINS + 1]; /* each bin's first value, and then the number of values */
    double score[MOST_LIKELIHOOD_BINS + 1];  /* of each edge */
} response_bins;

/* Tukey's lambda approximation of the normal quantile (Joiner and Rosenblatt 1971); its tails end near 4.9. */
static inline double normal_score(double probability) {
    return 4.91 * (pow(probability, 0.14) - pow(1 - probability, 0.14));
}

/* The edges lie about equally far apart in normal scores, for which the groups count alike, each in the widest gap near
 * its place. `rows` are those of the values, with their priors if there are several groups. */
void cut_bins(const sorted_rows *sorted, const likelihood_rows *rows, response_bins *bins);

/* Each row's two edges. A censored row reaches from the nearer edge of its bin to the last. */
void find_edges(const sorted_rows *sorted, const response_bins *bins, const bool *observed, uint8_t *edges);

/* What a log likelihood of these rows' bins exceeds that of their values by. */
double log_widths(const sorted_rows *sorted, const response_bins *bins, const likelihood_rows *rows);

/* Where each inner edge and the middle of each bin lie on a scale. False if the values do not have that scale. */
bool place_bins(const sorted_rows *sorted, const response_bins *bins, response_scale scale, double *edges,
                double *middles);

#endif
