/* Covariates that are categories. They are known by name, so that neither the order of the rows nor a caller's codes
 * matter. */
#ifndef HOST_GEOMETRY_CATEGORIES_H
#define HOST_GEOMETRY_CATEGORIES_H

#include "host/base/job.h"
#include "host/geometry/scaling.h"

typedef struct coded_rows {
    mixkde_matrix x;
    int64_t rows;
    int32_t columns;
    const char *const *names;             /* may be NULL */
    const char *const *const *categories; /* as in mixkde_data */
} coded_rows;

/* Gives the scaling the categories that occur in the rows. It borrows their names. */
mixkde_status learn_categories(job_state *job, memory_pool *pool, const coded_rows *given, covariate_scaling *scaling);

/* Sets layout->codes, once its `column` is known. It checks the rows' codes, and warns of categories that are new. */
mixkde_status match_categories(job_state *job, memory_pool *pool, coded_rows rows, const covariate_scaling *scaling,
                               row_layout *layout);

#endif
