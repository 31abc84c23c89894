#include "heap/trail.h"

/* Finds the first level whose container is also at an earlier one. */
static bool trail_find_cycle(const struct wv_trail *trail, size_t *first, size_t *again)
{
    for (*again = 1; *again <= trail->depth; ++*again) {
        WValue v = *again < trail->depth ? trail->steps[*again].container : trail->culprit;
        for (*first = 0; *first < *again; ++*first) {
            if (trail->steps[*first].container == v)
                return true;
        }
    }
    return false;
}

void wv_trail_explain(const struct wv_trail *trail, const wv_heap *heap, size_t top,
                      wv_status status, const char *cause, wv_error *error)
{
    size_t first = 0;
    size_t again = 0;
    if (error == NULL)
        return;
    bool is_cycle = trail->kept_out && trail_find_cycle(trail, &first, &again);
    error->message[0] = '\0';
    wv_error_add_path(error, heap, top, trail->steps, is_cycle ? again : trail->depth);
    wv_error_add(error, ": ");
    if (is_cycle) {
        wv_error_add(error, "a cycle leads back to ");
        wv_error_add_path(error, heap, top, trail->steps, first);
    } else if (trail->kept_out && trail->depth == WV_MAX_DEPTH) {
        wv_error_add_limit(error, WV_LIMIT_DEPTH, WV_MAX_DEPTH);
    } else if (trail->kept_out) {
        wv_error_add_limit(error, WV_LIMIT_VISITS, trail->visits.limit);
    } else if (cause != NULL) {
        wv_error_add(error, "%s", cause);
    } else {
        wv_error_add_refusal(error, trail->culprit, status);
    }
}
