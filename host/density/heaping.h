/* Values that favour round numbers, as reported ages favour multiples of five. */
#ifndef HOST_DENSITY_HEAPING_H
#define HOST_DENSITY_HEAPING_H

#include "host/density/sample.h"

typedef struct value_heaping {
    double step;      /* between the heaps; 0 if `bandwidth` hides any that there are */
    double bandwidth; /* the least that hides them */
} value_heaping;

/* Raises the bandwidth that `heaping` starts with. The sample is sorted, and has no weights. If it holds logarithms,
 * the bandwidth is in their units and the step is not. It takes a pass or two, and three more for each step that has
 * heaps. */
mixkde_status find_heaping(const value_sample *sample, bool of_logarithms, value_heaping *heaping);

#endif
