/* A family of kernels is a struct of function pointers. Its header here is the contract, the file
 * of its name in scalar/ is the definition, and each vector backend has an instance that must
 * agree. */
#ifndef WV_KERNELS_FAMILY_H
#define WV_KERNELS_FAMILY_H

#include "base/internal.h"

/* Declares the scalar kernels, to which the others leave what they cannot do. If code outside
 * dispatch/ needs those of the backend in use, the family's file there defines this call too. */
#define WV_DECLARE_FAMILY(family)                                           \
    extern WV_HIDDEN const struct wv_##family##_kernels wv_scalar_##family; \
    const struct wv_##family##_kernels *wv_##family##_kernels(void)

#endif
