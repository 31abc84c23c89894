/* A mock runtime that keeps every kind of object itself, in layouts unlike the library's. */
#ifndef TESTS_SUPPORT_HOST_H
#define TESTS_SUPPORT_HOST_H

#include <wvcodec/heap.h>

typedef struct mock_host {
    wv_host hooks; /* pass this to the library */
    size_t made;
    size_t fail_at;  /* the object, counted from 1, that gets WV_ERR_NO_MEMORY; 0 for none */
    uint64_t damage; /* bits to flip in every word made */
    struct mock_object **objects;
    size_t count, capacity;
} mock_host;

mock_host *mock_host_new(void);
void mock_host_free(mock_host *host);

/* A moving collection: every object gets a new address, and the old one is wiped and freed. */
void mock_host_move(mock_host *host, WValue *roots, size_t n);

#endif
