#include "fuse_guard/logs/record.h"

#include "engine/base/text.h"

/* JSON cannot hold what is not UTF-8, so KEY gets a likeness, and KEY_hex the exact bytes. */
static int set_undecodable(json_t *record, const char *key, const char *bytes)
{
    LI_AUTO_TEXT likeness = {0}, hex = {0}, hex_key = {0};
    for (; *bytes; bytes++) {
        unsigned char byte = (unsigned char)*bytes;
        if (byte < 0x80)
            li_text_bytes(&likeness, bytes, 1);
        else
            li_text_add(&likeness, u8"\uFFFD");
        li_text_format(&hex, "%02x", byte);
    }
    li_text_format(&hex_key, "%s_hex", key);
    return likeness.failed || hex.failed || hex_key.failed ||
           json_object_set_new(record, key, json_string(likeness.items)) ||
           json_object_set_new(record, hex_key.items, json_string(hex.items));
}

int record_text(json_t *record, const char *key, const char *bytes)
{
    if (!bytes)
        return json_object_set_new(record, key, json_null());
    json_t *value = json_string(bytes);
    return value ? json_object_set_new(record, key, value) : set_undecodable(record, key, bytes);
}

int record_if_given(json_t *record, const char *key, const char *bytes)
{
    return bytes && record_text(record, key, bytes);
}

int record_grounds(json_t *record, const struct li_decision *decision)
{
    LI_AUTO_TEXT place = {0};
    if (decision->rule.file)
        li_text_format(&place, "%s:%u", decision->rule.file, decision->rule.line);
    return place.failed || record_text(record, "rule", place.items) ||
           record_if_given(record, "because", decision->rule.because) ||
           record_if_given(record, "problem",
                           decision->verdict == LI_ERROR ? decision->problem : NULL);
}
