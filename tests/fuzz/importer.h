/* What the importers' fuzzers share. Unless an import fails, what it prints must load. */
#ifndef TESTS_FUZZ_IMPORTER_H
#define TESTS_FUZZ_IMPORTER_H

#include "cli/import/import.h"
#include "tests/fuzz/fuzz.h"

/*
 * The first line of the input is a module's arguments, and the rest is every file. A stack is the
 * input up to a form feed, and the rest is every other file.
 */
int fuzz_import_logins(enum import_kind kind, const uint8_t *data, size_t size);

/* sshd_config is the input up to a form feed, and the rest is what any Include finds. */
int fuzz_import_sshd(const uint8_t *data, size_t size);

int fuzz_import_files(const struct import_tree *tree);

#endif
