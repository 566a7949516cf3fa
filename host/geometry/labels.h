/* Numbering and counting groups. */
#ifndef HOST_GEOMETRY_LABELS_H
#define HOST_GEOMETRY_LABELS_H

#include "host/base/job.h"

/* Renumbers labels 1..count by falling size, then by first row. Only the first `kept` keep a number; the rest become
 * 0, and labels below 1 stay. `former`, if given, gets each kept group's old label. */
mixkde_status rank_groups(int32_t *labels, int64_t n, int32_t count, int32_t kept, int32_t *former);

/* The same for all `count`, by falling total weight. */
mixkde_status rank_by_weight(int32_t *labels, int64_t n, int32_t count, const double *weights, int32_t *former);

/* sizes[0..groups]; negative labels are not counted. */
void count_groups(const int32_t *labels, int64_t n, int32_t groups, int64_t *sizes);

/* Memberships, `count` by groups, of 1 for each label and 0 elsewhere; NaN for a negative label. */
void indicate_labels(const int32_t *labels, int64_t count, int64_t groups, double *memberships);

/* Moves the memberships of `points` points, in place, to their ascending `rows`. The other rows get NaN. */
void spread_to_rows(const int32_t *rows, int32_t points, int64_t row_count, int64_t groups, double *memberships);

#endif
