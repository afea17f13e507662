/*
 * Compiled policies on disk. Nothing here can fail a load: trouble is reported as a warning with
 * the code LI_CODE_CACHE, and costs only the time to compile.
 */
#ifndef LI_SYSTEM_IMAGE_CACHE_H
#define LI_SYSTEM_IMAGE_CACHE_H

#include "engine/lithium.h"

/* The trusted and intact image kept for these options, or NULL. Its sources may have changed. */
struct li_policy *li_image_cache_fetch(const struct li_load_options *options);

bool li_image_cache_is_writable(const struct li_load_options *options);
void li_image_cache_store(const struct li_load_options *options, const struct li_policy *policy);

#endif
