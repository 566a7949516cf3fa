#include "kernels/filter.h"

enum { CENTRE_SAMPLE = 63 };

void filter_centre(const point_set *points, double *centre) {
    const int32_t count = LESSER(points->n, CENTRE_SAMPLE);
    for (int32_t k = 0; k < points->d; k++) {
        double sample[CENTRE_SAMPLE] = {0};
        for (int32_t i = 0; i < count; i++)
            sample[i] = coordinate_of(points, (int64_t)i * points->n / count, k);
        centre[k] = median_in_place(sample, count);
    }
}
