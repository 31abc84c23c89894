#include "dispatch/dispatch.h"

#include <wvcodec/backend.h>

#include <stdlib.h>

atomic_uint wv_backend_chosen;

static const char *const backend_names[] = WV_BACKEND_NAMES;

#define BACKEND_IS_NATIVE(x, name, architecture, ...) WV_ON_##architecture,
#define BACKEND_RUNS(x, name, architecture, instructions, cpu_test) \
    (strcmp(x, #name) == 0 && WV_IS_BUILT(architecture) && (cpu_test)) ||

/* 0 if there is no such backend, or it cannot run here. */
static unsigned backend_named(const char *name)
{
    unsigned id = WV_BACKENDS(BACKEND_RUNS, name) false ? WV_LENGTH(backend_names) : 0;
    while (id != 0 && strcmp(name, backend_names[id - 1]) != 0)
        id--;
    return id;
}

static unsigned backend_best(void)
{
    static const bool is_native[] = {WV_BACKENDS(BACKEND_IS_NATIVE, )};
    unsigned id = WV_LENGTH(backend_names);
    while (id > 1 && !(is_native[id - 1] && backend_named(backend_names[id - 1]) != 0))
        id--;
    return id;
}

unsigned wv_backend_choose(void)
{
    const char *wish = getenv("WVCODEC_BACKEND");
    unsigned id = wish != NULL ? backend_named(wish) : 0;
    if (id == 0)
        id = backend_best();

    /* Another thread may have chosen meanwhile, perhaps by wv_backend_use; its choice stands. */
    unsigned earlier = 0;
    return atomic_compare_exchange_strong(&wv_backend_chosen, &earlier, id) ? id : earlier;
}

const char *wv_backend(void) { return backend_names[wv_backend_id() - 1]; }

wv_status wv_backend_use(const char *name)
{
    unsigned id = name != NULL ? backend_named(name) : backend_best();
    if (id == 0)
        return WV_ERR_UNSUPPORTED;
    atomic_store(&wv_backend_chosen, id);
    return WV_OK;
}
