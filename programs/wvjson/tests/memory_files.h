/* For the fuzzers, the linker sends wvjson's reading, writing and messages here. */
#ifndef WVJSON_TESTS_MEMORY_FILES_H
#define WVJSON_TESTS_MEMORY_FILES_H

#include "input.h"
#include "output.h"

#define CHECK(condition) ((condition) ? (void)0 : abort())

extern buffer written, reported;

/* Empties those two. Each read from the result gives at most `piece` bytes. */
input *memory_file(const void *bytes, size_t size, size_t piece);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#endif
