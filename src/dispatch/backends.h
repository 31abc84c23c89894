/* The backends. Dispatch, the tests and the benchmark expand this list, and src/CMakeLists.txt and
 * tools/bundle.py read its rows as text. */
#ifndef WV_DISPATCH_BACKENDS_H
#define WV_DISPATCH_BACKENDS_H

/* From the plainest to the best. A row has the backend's name, which is also its folder; the
 * architecture that it is for; the instruction set to turn on for its files; and its test of the
 * CPU. */
#define WV_BACKENDS(ROW, x)                          \
    ROW(x, scalar, ANY, "", true)                    \
    ROW(x, avx2, X86_64, "avx2", wv_cpu_runs_avx2()) \
    ROW(x, neon, AARCH64, "", true)

#define WV_ON_ANY 1
#ifdef __x86_64__
#define WV_ON_X86_64 1
#else
#define WV_ON_X86_64 0
#endif
#ifdef __AARCH64EL__
#define WV_ON_AARCH64 1
#else
#define WV_ON_AARCH64 0
#endif

/* A backend that has no file for a family leaves it to the one below, by a line here. */
#define wv_neon_checksum wv_scalar_checksum

/* An initialiser for an array of the names. */
#define WV_BACKEND_NAMES {WV_BACKENDS(WV_BACKEND_NAME, )}
#define WV_BACKEND_NAME(x, name, ...) #name,

#endif
