/* A scratch folder, which is the working directory from setup to teardown. */
#ifndef TESTS_SUPPORT_FOLDER_H
#define TESTS_SUPPORT_FOLDER_H

#include <stddef.h>

int folder_setup(void **state);
int folder_teardown(void **state);

#define FOLDER_TEST(test) cmocka_unit_test_setup_teardown(test, folder_setup, folder_teardown)

/* The absolute path of `name`, which lasts until teardown. */
const char *folder_path(const char *name);

/* Each fails the test if it cannot do its work. A file is rewritten in place. */
void folder_write(const char *name, const char *text);
void folder_write_bytes(const char *name, const void *bytes, size_t length);
void folder_make(const char *name);

/* Leaves out "." and "..". */
size_t folder_count(const char *name);

#endif
