/* Streams made by hand, with good checksums around any contents. */
#ifndef TESTS_STREAM_FORGE_H
#define TESTS_STREAM_FORGE_H

#include <stddef.h>
#include <stdint.h>

enum { FORGE_PREAMBLE_SIZE = 5, FORGE_BLOCK_EXTRA = 21, FORGE_END_SIZE = 5 };
enum { FORGE_PAYLOAD_HEAD = 5, FORGE_SECTION_HEAD = 8, FORGE_SECTION_EXTRA = 12 };

/* Each writes at `at`, and returns the end. Checks are left for forge_checks. */
uint8_t *forge_preamble(uint8_t *at);
uint8_t *forge_block(uint8_t *at, uint32_t count, uint32_t nested, const uint8_t *column,
                     size_t size);
/* The bytes may overlap the section. */
uint8_t *forge_section(uint8_t *at, uint32_t plain, const uint8_t *bytes, size_t size);
uint8_t *forge_end(uint8_t *at);

/* Sets every check that can be found, whatever else is wrong. */
void forge_checks(uint8_t *stream, size_t size);
/* The same, but for those of sections. */
void forge_outer_checks(uint8_t *stream, size_t size);

#endif
