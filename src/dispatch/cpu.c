#include "dispatch/dispatch.h"

#if defined(__x86_64__)
#include <cpuid.h>

bool wv_cpu_runs_avx2(void)
{
    unsigned eax = 0;
    unsigned ebx = 0;
    unsigned ecx = 0;
    unsigned edx = 0;

    /* -mavx2 also lets the compiler use POPCNT. */
    unsigned needed = bit_OSXSAVE | bit_AVX | bit_POPCNT;
    if (!__get_cpuid(1, &eax, &ebx, &ecx, &edx) || (ecx & needed) != needed)
        return false;

    /* The operating system must save both halves of the vector registers. XGETBV faults without
     * OSXSAVE, so `volatile` keeps it below that test. */
    unsigned xmm_and_ymm = 0x6;
    __asm__ volatile("xgetbv" : "=a"(eax), "=d"(edx) : "c"(0));
    if ((eax & xmm_and_ymm) != xmm_and_ymm)
        return false;

    return __get_cpuid_count(7, 0, &eax, &ebx, &ecx, &edx) && (ebx & bit_AVX2) != 0;
}
#else
/* Elsewhere SIMDe compiles them to the host's own instructions. */
bool wv_cpu_runs_avx2(void) { return true; }
#endif
