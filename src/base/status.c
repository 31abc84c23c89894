#include <wvcodec/base.h>

const char *wv_status_text(wv_status status)
{
    switch (status) {
    case WV_OK: return "success";
    case WV_ERR_TYPE: return "wrong type";
    case WV_ERR_RANGE: return "out of range";
    case WV_ERR_MALFORMED: return "malformed value or input";
    case WV_ERR_INEXACT: return "would need rounding";
    case WV_ERR_REFERENCE: return "a reference into another runtime";
    case WV_ERR_NO_TWIN: return "no such value in the other layout";
    case WV_ERR_NEEDS_HEAP: return "needs a heap";
    case WV_ERR_NO_MEMORY: return "out of memory";
    case WV_ERR_NO_SPACE: return "output buffer too small";
    case WV_ERR_LIMIT: return "limit exceeded";
    case WV_ERR_UNSUPPORTED: return "not supported";
    case WV_ERR_TRUNCATED: return "stream ends early";
    case WV_ERR_CORRUPT: return "stream is corrupt";
    case WV_ERR_UNORDERED: return "values have no order";
    case WV_ERR_IO: return "a system call failed";
    }
    return "unknown status";
}

int wv_version_number(void) { return WV_VERSION_NUMBER; }

#define WV_DOTTED(a, b, c) #a "." #b "." #c
#define WV_EXPAND_DOTTED(a, b, c) WV_DOTTED(a, b, c)

const char *wv_version_text(void)
{
    return WV_EXPAND_DOTTED(WV_VERSION_MAJOR, WV_VERSION_MINOR, WV_VERSION_PATCH);
}
