/* Which kernels run. The library picks the best ones on first use, so most programs need none of
 * this. The environment variable WVCODEC_BACKEND overrides that first choice; a name that cannot
 * run here is ignored. Every backend gives the same results. */
#ifndef WV_BACKEND_H
#define WV_BACKEND_H

#include "base.h"

WV_BEGIN_DECLS_

/* "scalar", "avx2" or "neon". */
WV_API const char *wv_backend(void);

/* Switches the whole process, at any time and from any thread. NULL picks the best backend again.
 * A name that is unknown or cannot run here is WV_ERR_UNSUPPORTED, and changes nothing. */
WV_API wv_status wv_backend_use(const char *name);

WV_END_DECLS_

#endif
