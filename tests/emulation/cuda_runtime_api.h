// Thrust looks for this header too.
#include "cuda_runtime.h"
