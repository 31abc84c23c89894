/* What every header shares: the version, the WValue type, and how calls report failure.
 *
 * A "word" in these headers is the 64 bits of one WValue, and a call "refuses" a value by returning
 * a status other than WV_OK. docs/overview.md defines the other terms. Names that end in an
 * underscore are not part of the interface and may change. */
#ifndef WV_BASE_H
#define WV_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define WV_VERSION_MAJOR 2
#define WV_VERSION_MINOR 0
#define WV_VERSION_PATCH 0
#define WV_VERSION_NUMBER (WV_VERSION_MAJOR * 10000 + WV_VERSION_MINOR * 100 + WV_VERSION_PATCH)

#ifndef WV_API
#if defined(WV_BUILDING_SHARED_) && defined(__GNUC__)
#define WV_API __attribute__((visibility("default")))
#else
#define WV_API
#endif
#endif

/* clang-format off */
#ifdef __cplusplus
#define WV_BEGIN_DECLS_ extern "C" {
#define WV_END_DECLS_ }
#else
#define WV_BEGIN_DECLS_
#define WV_END_DECLS_
#endif
/* clang-format on */

WV_BEGIN_DECLS_

typedef uint64_t WValue;

/* The outcome of a call. The numbers never change; later releases may add more. */
typedef enum wv_status {
    WV_OK = 0,
    WV_ERR_TYPE = 1,         /* not of the type that the call takes */
    WV_ERR_RANGE = 2,        /* a number, field or address that does not fit */
    WV_ERR_MALFORMED = 3,    /* not a valid word, or ill-formed input */
    WV_ERR_INEXACT = 4,      /* would need rounding that was not asked for */
    WV_ERR_REFERENCE = 5,    /* a pointer or id that means nothing outside its runtime */
    WV_ERR_NO_TWIN = 6,      /* the target layout has no equivalent of this value */
    WV_ERR_NEEDS_HEAP = 7,   /* the value lives in a heap, and none was given */
    WV_ERR_NO_MEMORY = 8,    /* the allocator failed */
    WV_ERR_NO_SPACE = 9,     /* the caller's buffer is too small */
    WV_ERR_LIMIT = 10,       /* a limit on size, depth, work or memory was reached */
    WV_ERR_UNSUPPORTED = 11, /* an option, format or backend that this build does not have */
    WV_ERR_TRUNCATED = 12,   /* a stream ends early */
    WV_ERR_CORRUPT = 13,     /* a stream is damaged */
    WV_ERR_UNORDERED = 14,   /* neither value is below, equal to or above the other */
    WV_ERR_IO = 15           /* the system refused a call, such as on a file; errno says why */
} wv_status;

/* The outcome of a call on many values. `count` is the number of values done: all of them on
 * success, and on failure the index of the first one that was refused. */
typedef struct wv_result {
    wv_status status;
    size_t count;
} wv_result;

/* The options of some calls can point at one of these. A failure then fills it with one line that
 * gives the place, the cause and any remedy, such as "[3000].tags[2]: a closure has no form as
 * bytes". It is UTF-8 with no control characters, and is for people: the wording may change. A call
 * that succeeds leaves it alone. */
typedef struct wv_error {
    char message[256];
} wv_error;

/* Returns a short English phrase for a status. It is in static storage, and is never NULL. */
WV_API const char *wv_status_text(wv_status status);

/* Returns the version of the library that is linked, in the form of WV_VERSION_NUMBER. */
WV_API int wv_version_number(void);

/* Returns the same version as text in static storage, such as "1.2.3". */
WV_API const char *wv_version_text(void);

WV_END_DECLS_

#endif
