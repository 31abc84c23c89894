/* A family of kernels is a struct of function pointers, declared in src/scalar/<family>.h, with
 * one constant instance for each backend in <backend>/<family>.c. */
#ifndef WV_SCALAR_FAMILY_H
#define WV_SCALAR_FAMILY_H

#include "internal.h"

#define WV_DECLARE_FAMILY(family)                                           \
    extern WV_HIDDEN const struct wv_##family##_kernels wv_scalar_##family; \
    extern WV_HIDDEN const struct wv_##family##_kernels wv_avx2_##family;   \
    extern WV_HIDDEN const struct wv_##family##_kernels wv_neon_##family

#endif
