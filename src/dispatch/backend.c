#include "dispatch/dispatch.h"

#include <wvcodec/backend.h>

#include <stdlib.h>

atomic_uint wv_backend_chosen;

/* NULL for a backend that is not in this build. */
static const char *const backend_names[WV_BACKEND_END] = {
    [WV_BACKEND_SCALAR] = "scalar",
    [WV_BACKEND_AVX2] = WV_IF_AVX2("avx2"),
    [WV_BACKEND_NEON] = WV_IF_NEON("neon"),
};

static bool backend_runs(unsigned id)
{
    return backend_names[id] != NULL && (id != WV_BACKEND_AVX2 || wv_cpu_runs_avx2());
}

static unsigned backend_best(void)
{
#if defined(__aarch64__)
    unsigned native = WV_BACKEND_NEON;
#else
    unsigned native = WV_BACKEND_AVX2;
#endif
    return backend_runs(native) ? native : WV_BACKEND_SCALAR;
}

static unsigned backend_named(const char *name)
{
    for (unsigned id = WV_BACKEND_SCALAR; id < WV_BACKEND_END; id++) {
        if (backend_runs(id) && strcmp(name, backend_names[id]) == 0)
            return id;
    }
    return WV_BACKEND_UNCHOSEN;
}

unsigned wv_backend_choose(void)
{
    const char *wish = getenv("WVCODEC_BACKEND");
    unsigned id = wish != NULL ? backend_named(wish) : WV_BACKEND_UNCHOSEN;
    if (id == WV_BACKEND_UNCHOSEN)
        id = backend_best();

    /* Another thread may have chosen meanwhile, perhaps by wv_backend_use; its choice stands. */
    unsigned earlier = WV_BACKEND_UNCHOSEN;
    return atomic_compare_exchange_strong(&wv_backend_chosen, &earlier, id) ? id : earlier;
}

const char *wv_backend(void) { return backend_names[wv_backend_id()]; }

wv_status wv_backend_use(const char *name)
{
    unsigned id = name != NULL ? backend_named(name) : backend_best();
    if (id == WV_BACKEND_UNCHOSEN)
        return WV_ERR_UNSUPPORTED;
    atomic_store(&wv_backend_chosen, id);
    return WV_OK;
}
