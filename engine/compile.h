/* From checked statements to a policy, and between a policy and its bytes. */
#ifndef LI_COMPILE_H
#define LI_COMPILE_H

#include "engine/syntax/program.h"

/*
 * Compiles `statements`, which belong to `program`: usually all of its own, but a caller may add
 * facts or leave some out. The policy does not refer to the program. NULL after reporting.
 */
struct li_policy *li_compile(const struct li_program *program,
                             struct li_statement *const *statements, size_t count);

/* Compiles all of the program, which it frees half way, so that less memory is needed at once. */
struct li_policy *li_compile_and_free(struct li_program *program);

struct li_bytes {
    const void *start;
    size_t length;
};

/* The pointer-free image, which carries its own format and checksum. */
struct li_bytes li_policy_image(const struct li_policy *policy);

/* The manifest of the sources that the policy was made from. */
struct li_bytes li_policy_manifest(const struct li_policy *policy);

/*
 * Makes a policy of an image that is aligned to 8 bytes, and calls `release` on it when the policy
 * is gone. NULL, without that call, unless the image is intact and of this build's format.
 */
struct li_policy *li_policy_adopt(struct li_bytes image, void (*release)(struct li_bytes image));

#endif
