/*
 * The input is a policy and, after a NUL or else from its start, injuries to its image. That is
 * adopted exactly if it is unchanged, and then decides as the original does.
 */
#include <string.h>

#include "tests/fuzz/fuzz.h"

enum {
    INJURY_BYTES = 3 /* an offset, and the bits to flip there; with none, the new length */
};

static void release(struct li_bytes image)
{
    free((void *)image.start);
}

/* The copy has its exact size, so that the sanitizer sees any read past its end. */
static struct li_policy *adopt_copy(const void *bytes, size_t length)
{
    void *copy = malloc(length ? length : 1);
    REQUIRE(copy);
    memcpy(copy, bytes, length);
    struct li_policy *policy = li_policy_adopt((struct li_bytes){copy, length}, release);
    if (!policy)
        free(copy);
    return policy;
}

static void compare(struct li_program *program, const struct li_policy *original)
{
    struct li_bytes image = li_policy_image(original);
    struct li_policy *adopted = adopt_copy(image.start, image.length);
    REQUIRE(adopted);
    struct li_arena arena = {0};
    struct li_decider *decider = li_decider_new(&fuzz_accounts, 0);
    size_t count = 0;
    const struct li_request *requests = fuzz_requests(program, &arena, &count);
    for (size_t i = 0; i < count; i++) {
        struct li_decision decision;
        enum li_verdict verdict = li_decide(decider, original, &requests[i], &decision);
        REQUIRE(li_decide(decider, adopted, &requests[i], &decision) == verdict);
    }
    li_decider_free(decider);
    li_arena_free(&arena);
    li_policy_release(adopted);
}

static void injure(struct li_bytes image, const uint8_t *injuries, size_t size)
{
    LI_AUTO_TEXT damaged = {0};
    li_text_bytes(&damaged, image.start, image.length);
    for (; size >= INJURY_BYTES && damaged.count; size -= INJURY_BYTES, injuries += INJURY_BYTES) {
        size_t offset = (injuries[0] | (size_t)injuries[1] << 8) % damaged.count;
        damaged.items[offset] = (char)(damaged.items[offset] ^ injuries[2]);
        damaged.count = injuries[2] ? damaged.count : offset;
    }
    li_text_bytes(&damaged, injuries, size);

    struct li_policy *adopted = adopt_copy(damaged.items, damaged.count);
    bool is_intact =
        damaged.count == image.length && memcmp(damaged.items, image.start, image.length) == 0;
    REQUIRE((adopted != NULL) == is_intact);
    li_policy_release(adopted);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    REQUIRE(!adopt_copy(data, size));

    size_t length = strnlen((const char *)data, size);
    size_t injuries = length < size ? length + 1 : 0;
    struct li_program *program =
        li_program_parse("fuzz.li", (const char *)data, length, (struct li_reporter){0});
    struct li_policy *policy =
        program ? li_compile(program, program->statements.items, program->statements.count) : NULL;
    if (policy) {
        compare(program, policy);
        injure(li_policy_image(policy), data + injuries, size - injuries);
    }
    li_policy_release(policy);
    li_program_free(program);
    return 0;
}
