/* A density's curve that does not show where single values lie. */
#ifndef HOST_MODEL_POOLED_CURVE_H
#define HOST_MODEL_POOLED_CURVE_H

#include "host/base/job.h"

#include <mixkde/fit.h>

/* Replaces the grid, the heights and any bands. `options` are those of the fit, and the density rests on `size` values.
 */
mixkde_status pool_curve(memory_pool *pool, const mixkde_options *options, double size, mixkde_density *density);

#endif
