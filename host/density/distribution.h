/* The distribution of a density that is linear between its grid's points, with any pile of zeros. */
#ifndef HOST_DENSITY_DISTRIBUTION_H
#define HOST_DENSITY_DISTRIBUTION_H

#include "host/density/grid.h"

typedef struct curve_distribution {
    density_curve curve;
    double *below; /* the curve's mass below each point */
    double scale;  /* of the density, which makes that mass exact */
    double zero_share;
} curve_distribution;

mixkde_status start_distribution(memory_pool *pool, const density_curve *curve, double mass, double zero_share,
                                 curve_distribution *distribution);

/* The first step of an ascending array that ends at `value` or above. */
int64_t step_reaching(const double *ascending, int64_t count, double value);
/* 0 outside the grid. */
double curve_height(const density_curve *curve, double t);
/* Without the pile of zeros. */
double curve_below(const curve_distribution *distribution, double t);

double probability_below(const curve_distribution *distribution, double t);
/* NaN past all the mass. */
double quantile_at(const curve_distribution *distribution, double probability);

#endif
