/* The choice of backend, and each family's table for it. Only files in this folder include this
 * header: the tests build them a second time, with WV_WITH_FOREIGN and the other architecture's
 * kernels. */
#ifndef WV_DISPATCH_DISPATCH_H
#define WV_DISPATCH_DISPATCH_H

#include "base/internal.h"
#include "dispatch/backends.h"

#include <stdatomic.h>

#ifndef WV_WITH_FOREIGN
#define WV_WITH_FOREIGN 0
#endif
#define WV_IS_BUILT(architecture) (WV_ON_##architecture || WV_WITH_FOREIGN)

/* The place of the backend in the list, counted from 1; 0 until it is chosen. This is the library's
 * only mutable global. It publishes nothing but itself, so relaxed order will do. */
extern WV_HIDDEN atomic_uint wv_backend_chosen;

WV_COLD unsigned wv_backend_choose(void);

WV_INLINE unsigned wv_backend_id(void)
{
    unsigned id = atomic_load_explicit(&wv_backend_chosen, memory_order_relaxed);
    return WV_LIKELY(id != 0) ? id : wv_backend_choose();
}

#define WV_TABLE_DECLARATION(family, name, ...) \
    extern WV_HIDDEN const struct wv_##family##_kernels wv_##name##_##family;
#define WV_TABLE_ADDRESS(family, name, architecture, ...) \
    WV_IS_BUILT(architecture) ? &wv_##name##_##family : NULL,

/* Defines wv_pick_<family>(), which returns the family's kernels for the backend in use. */
#define WV_DISPATCH(family)                                               \
    WV_BACKENDS(WV_TABLE_DECLARATION, family)                             \
    WV_INLINE const struct wv_##family##_kernels *wv_pick_##family(void)  \
    {                                                                     \
        static const struct wv_##family##_kernels *const by_backend[] = { \
            NULL, WV_BACKENDS(WV_TABLE_ADDRESS, family)};                 \
        return by_backend[wv_backend_id()];                               \
    }

/* Can this CPU, under this operating system, run the AVX2 kernels as they were compiled? */
bool wv_cpu_runs_avx2(void);

#endif
