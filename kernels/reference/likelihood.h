/* The reference's pass over the models in likelihood.h. */
#ifndef KERNELS_REFERENCE_LIKELIHOOD_H
#define KERNELS_REFERENCE_LIKELIHOOD_H

#include "kernels/backend.h"

mixkde_status reference_likelihood(const kernel_run *run, const likelihood_request *request, double *total);

#endif
