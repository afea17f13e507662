/* Turns a fuzzer's input into a stored file. */
#ifndef TESTS_FUZZ_STORED_H
#define TESTS_FUZZ_STORED_H

#include "engine/system/descriptor.h"
#include "engine/system/state/records.h"
#include "tests/fuzz/fuzz.h"

/*
 * An open file in memory. No fuzzer would guess a checksum, so each line is given its own, unless
 * it begins with "!".
 */
int fuzz_stored_file(const uint8_t *data, size_t size, int64_t *length);

#endif
