/* The choice of backend, and each family's table for it. Only files in this folder include this
 * header: the tests build them a second time, with the other architecture's kernels too. */
#ifndef WV_DISPATCH_DISPATCH_H
#define WV_DISPATCH_DISPATCH_H

#include "internal.h"

#include <stdatomic.h>

/* The build says which kernels it compiled. */
#ifdef WV_HAVE_AVX2
#define WV_IF_AVX2(table) (table)
#else
#define WV_IF_AVX2(table) NULL
#endif
#ifdef WV_HAVE_NEON
#define WV_IF_NEON(table) (table)
#else
#define WV_IF_NEON(table) NULL
#endif

enum wv_backend_id {
    WV_BACKEND_UNCHOSEN,
    WV_BACKEND_SCALAR,
    WV_BACKEND_AVX2,
    WV_BACKEND_NEON,
    WV_BACKEND_END
};

/* The library's only mutable global. It publishes nothing but itself, so relaxed order will do. */
extern WV_HIDDEN atomic_uint wv_backend_chosen;

WV_COLD unsigned wv_backend_choose(void);

WV_INLINE unsigned wv_backend_id(void)
{
    unsigned id = atomic_load_explicit(&wv_backend_chosen, memory_order_relaxed);
    return WV_LIKELY(id != WV_BACKEND_UNCHOSEN) ? id : wv_backend_choose();
}

/* Defines wv_pick_<family>(), which returns the family's kernels for the backend in use. */
#define WV_DISPATCH(family)                                                             \
    WV_INLINE const struct wv_##family##_kernels *wv_pick_##family(void)                \
    {                                                                                   \
        static const struct wv_##family##_kernels *const by_backend[WV_BACKEND_END] = { \
            [WV_BACKEND_SCALAR] = &wv_scalar_##family,                                  \
            [WV_BACKEND_AVX2] = WV_IF_AVX2(&wv_avx2_##family),                          \
            [WV_BACKEND_NEON] = WV_IF_NEON(&wv_neon_##family)};                         \
        return by_backend[wv_backend_id()];                                             \
    }

/* Can this CPU, under this operating system, run the AVX2 kernels as they were compiled? */
bool wv_cpu_runs_avx2(void);

#endif
