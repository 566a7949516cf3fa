/* The places at which densities are reported. */
#ifndef HOST_DENSITY_GRID_H
#define HOST_DENSITY_GRID_H

#include "host/density/sample.h"

enum { LEAST_GRID_POINTS = 512 };

typedef struct density_curve {
    int64_t count;
    const double *t;
    double *density;
} density_curve;

/* The span that a response's groups need together, and the step that the narrowest needs. */
typedef struct grid_need {
    double low, high, step;
} grid_need;

#define NO_GRID_NEED ((grid_need){INFINITY, -INFINITY, INFINITY})
void add_grid_need(const job_state *job, const value_sample *sample, double bandwidth, grid_need *need);

/* The equally spaced grid that the groups share, or one of no points if it would take too many. */
mixkde_status shared_grid(job_state *job, memory_pool *pool, grid_need need, density_curve *grid);

/* Estimates on the shared grid. Where the options leave the grid open and that one does not integrate to 1, it makes a
 * grid of the group's own, fine near the values and empty between them. The curve goes into `pool`, and the sample may
 * be sorted into `sample_pool`. */
mixkde_status estimate_curve(job_state *job, memory_pool *pool, memory_pool *sample_pool, value_sample *sample,
                             double bandwidth, const density_curve *shared, density_curve *curve);

/* By the trapezoid rule. */
double curve_integral(const density_curve *curve);

#endif
