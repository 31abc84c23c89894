/* Which instruction set the calls on arrays use. The code for one instruction set is a backend. The
 * library picks the best one on first use, so most programs need none of this. The environment
 * variable WVCODEC_BACKEND overrides that first choice; a name that cannot run here is ignored.
 * Every backend gives the same results. */
#ifndef WV_BACKEND_H
#define WV_BACKEND_H

#include "base.h"

WV_BEGIN_DECLS_

/* Returns the name of the backend in use: "scalar", "avx2" or "neon". */
WV_API const char *wv_backend(void);

/* Switches the whole process to the named backend, or with NULL to the best one. It may be called
 * at any time and from any thread. A name that is unknown or cannot run here is WV_ERR_UNSUPPORTED,
 * and changes nothing. */
WV_API wv_status wv_backend_use(const char *name);

WV_END_DECLS_

#endif
