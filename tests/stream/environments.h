/* Running a check in each floating-point environment. */
#ifndef TESTS_STREAM_ENVIRONMENTS_H
#define TESTS_STREAM_ENVIRONMENTS_H

#include "support/test.h"

#include <fenv.h>

static inline void flush_to_zero(void)
{
#if defined(__x86_64__)
    __builtin_ia32_ldmxcsr(__builtin_ia32_stmxcsr() | 0x8040); /* subnormal results and operands */
#elif defined(__aarch64__)
    uint64_t control;
    __asm__ volatile("mrs %0, fpcr" : "=r"(control));
    __asm__ volatile("msr fpcr, %0" : : "r"(control | 1 << 24));
#elif defined(__arm__)
    uint32_t control;
    __asm__ volatile("vmrs %0, fpscr" : "=r"(control));
    __asm__ volatile("vmsr fpscr, %0" : : "r"(control | 1 << 24));
#endif
}

/* The four rounding modes, without flush-to-zero and with it, where the CPU has that. */
static inline void in_each_environment(void (*check)(const void *), const void *context)
{
    static const int modes[] = {FE_TONEAREST, FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
    fenv_t saved;
    EXPECT_EQ(fegetenv(&saved), 0);
    for (size_t i = 0; i < 2 * LENGTH(modes); i++) {
        EXPECT_EQ(fesetround(modes[i / 2]), 0);
        if (i % 2 != 0)
            flush_to_zero();
        check(context);
        EXPECT_EQ(fesetenv(&saved), 0);
    }
}

#endif
