/* Every limit on bytes, values or visits is counted by a meter, which allows just as much as the
 * limit says. */
#ifndef WV_BASE_METER_H
#define WV_BASE_METER_H

#include "base/error.h"

#define WV_DEFAULT_VISIT_LIMIT (UINT64_C(1) << 26)
#define WV_DEFAULT_MAX_VALUES (UINT64_C(1) << 27)
#define WV_DEFAULT_MAX_BYTES (UINT64_C(1) << 31)
/* Roughly the bytes that an object takes beyond its contents. */
#define WV_OBJECT_COST 32

struct wv_meter {
    uint64_t left, limit;
    bool ran_out; /* so a WV_ERR_LIMIT is this meter's */
};

WV_INLINE struct wv_meter wv_meter_of(uint64_t limit)
{
    return (struct wv_meter){limit, limit, false};
}
#define WV_UNLIMITED wv_meter_of(UINT64_MAX)

WV_INLINE uint64_t wv_meter_used(const struct wv_meter *meter)
{
    return meter->limit - meter->left;
}

WV_INLINE wv_status wv_meter_refuse(struct wv_meter *meter)
{
    meter->ran_out = true;
    return WV_ERR_LIMIT;
}

/* A charge that is refused takes nothing. */
WV_INLINE wv_status wv_charge(struct wv_meter *meter, uint64_t amount)
{
    if (WV_UNLIKELY(amount > meter->left))
        return wv_meter_refuse(meter);
    meter->left -= amount;
    return WV_OK;
}

WV_INLINE void wv_refund(struct wv_meter *meter, uint64_t amount) { meter->left += amount; }

/* ---- The words for a limit that is reached ---- */

enum wv_limit { WV_LIMIT_DEPTH, WV_LIMIT_VALUES, WV_LIMIT_VISITS, WV_LIMIT_BYTES, WV_LIMIT_HEAP };

WV_COLD void wv_error_add_limit(wv_error *error, enum wv_limit which, uint64_t limit);

#endif
