/* The format is RFC 8536. The bytes are read where they lie, so a zone needs no memory. */
#include "engine/values/zone.h"

#include "engine/values/civil.h"
#include "engine/values/zone_rule.h"

#include <endian.h>
#include <string.h>

enum {
    VERSION_AT = 4,
    COUNTS_AT = 20,
    HEADER_BYTES = 44,
    TYPE_BYTES = 6,
    MAX_OFFSET = 26 * LI_HOUR,
    MAX_LEAP_CORRECTION = LI_HOUR
};

/* Records that each begin with a time, in ascending order. */
struct timeline {
    const uint8_t *records;
    size_t count, time_bytes, record_bytes;
};

struct layout {
    struct timeline transitions, leaps;
    const uint8_t *transition_types, *types;
    size_t type_count;
    struct li_cursor footer;
};

static int32_t read32(const uint8_t *bytes)
{
    uint32_t value;
    memcpy(&value, bytes, sizeof value);
    return (int32_t)be32toh(value);
}

static int64_t read64(const uint8_t *bytes)
{
    uint64_t value;
    memcpy(&value, bytes, sizeof value);
    return (int64_t)be64toh(value);
}

static int64_t time_at(const struct timeline *timeline, size_t index)
{
    const uint8_t *record = timeline->records + index * timeline->record_bytes;
    return timeline->time_bytes == sizeof(int32_t) ? read32(record) : read64(record);
}

static int32_t leap_correction(const struct timeline *leaps, size_t index)
{
    return read32(leaps->records + index * leaps->record_bytes + leaps->time_bytes);
}

static int32_t type_offset(const struct layout *layout, size_t type)
{
    return read32(layout->types + type * TYPE_BYTES);
}

/* Lays out one header with its data. Returns their length, or 0 if they are not all there. */
static size_t read_block(const uint8_t *bytes, size_t length, size_t time_bytes,
                         struct layout *layout)
{
    enum {
        UTC_FLAGS,
        STANDARD_FLAGS,
        LEAPS,
        TRANSITIONS,
        TYPES,
        NAME_BYTES,
        COUNTS
    };
    if (length < HEADER_BYTES || memcmp(bytes, "TZif", VERSION_AT) != 0)
        return 0;
    uint64_t count[COUNTS];
    for (size_t i = 0; i < COUNTS; i++)
        count[i] = (uint32_t)read32(bytes + COUNTS_AT + i * sizeof(int32_t));

    size_t leap_bytes = time_bytes + sizeof(int32_t);
    uint64_t transition_types_at = HEADER_BYTES + count[TRANSITIONS] * time_bytes;
    uint64_t types_at = transition_types_at + count[TRANSITIONS];
    uint64_t leaps_at = types_at + count[TYPES] * TYPE_BYTES + count[NAME_BYTES];
    uint64_t end = leaps_at + count[LEAPS] * leap_bytes + count[STANDARD_FLAGS] + count[UTC_FLAGS];
    if (end > length)
        return 0;
    *layout = (struct layout){
        .transitions = {bytes + HEADER_BYTES, (size_t)count[TRANSITIONS], time_bytes, time_bytes},
        .leaps = {bytes + leaps_at, (size_t)count[LEAPS], time_bytes, leap_bytes},
        .transition_types = bytes + transition_types_at,
        .types = bytes + types_at,
        .type_count = (size_t)count[TYPES],
    };
    return (size_t)end;
}

/* From version 2, a block of 32-bit times is followed by one of 64-bit times and a footer line. */
static bool read_layout(struct li_zone zone, struct layout *layout)
{
    const uint8_t *bytes = zone.bytes;
    size_t first = read_block(bytes, zone.length, sizeof(int32_t), layout);
    if (first == 0 || bytes[VERSION_AT] == 0)
        return first != 0;
    size_t second = read_block(bytes + first, zone.length - first, sizeof(int64_t), layout);
    struct li_cursor rest = {(const char *)bytes + first + second,
                             (const char *)bytes + zone.length};
    if (second == 0 || !li_cursor_take(&rest, '\n'))
        return false;
    layout->footer =
        (struct li_cursor){rest.at, memchr(rest.at, '\n', (size_t)(rest.end - rest.at))};
    return layout->footer.end != NULL;
}

static bool is_ascending(const struct timeline *timeline)
{
    for (size_t i = 1; i < timeline->count; i++)
        if (time_at(timeline, i - 1) >= time_at(timeline, i))
            return false;
    return true;
}

static bool is_within(int32_t value, int32_t bound)
{
    return value >= -bound && value <= bound;
}

bool li_zone_is_valid(struct li_zone zone)
{
    if (zone.length == 0)
        return true;
    struct layout layout;
    if (!read_layout(zone, &layout) || layout.type_count == 0)
        return false;
    for (size_t i = 0; i < layout.transitions.count; i++)
        if (layout.transition_types[i] >= layout.type_count)
            return false;
    for (size_t i = 0; i < layout.type_count; i++)
        if (!is_within(type_offset(&layout, i), MAX_OFFSET))
            return false;
    for (size_t i = 0; i < layout.leaps.count; i++)
        if (!is_within(leap_correction(&layout.leaps, i), MAX_LEAP_CORRECTION))
            return false;
    struct li_zone_rule rule;
    return is_ascending(&layout.transitions) && is_ascending(&layout.leaps) &&
           (li_cursor_is_done(&layout.footer) || li_zone_rule_parse(layout.footer, &rule));
}

/* How many records are not after `time`. Lowers `*until` to the time of the next. */
static size_t count_passed(const struct timeline *timeline, int64_t time, int64_t *until)
{
    size_t low = 0;
    size_t high = timeline->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (time_at(timeline, middle) <= time)
            low = middle + 1;
        else
            high = middle;
    }
    if (low < timeline->count && time_at(timeline, low) < *until)
        *until = time_at(timeline, low);
    return low;
}

int32_t li_zone_offset(struct li_zone zone, int64_t time, int64_t *until)
{
    *until = INT64_MAX;
    struct layout layout;
    if (!read_layout(zone, &layout))
        return 0;

    size_t passed = count_passed(&layout.transitions, time, until);
    struct li_zone_rule rule;
    int32_t offset;
    if (passed == layout.transitions.count && li_zone_rule_parse(layout.footer, &rule))
        offset = li_zone_rule_offset(&rule, time, until);
    else
        offset = type_offset(&layout, passed ? layout.transition_types[passed - 1] : 0);

    /* A zone with leap seconds belongs to a machine whose clock counts them. */
    size_t leaps = count_passed(&layout.leaps, time, until);
    return leaps ? offset - leap_correction(&layout.leaps, leaps - 1) : offset;
}

int64_t li_zone_instant(struct li_zone zone, int64_t local)
{
    local = li_time_clamp(local);
    for (int64_t from = local - MAX_OFFSET - MAX_LEAP_CORRECTION;;) {
        int64_t until;
        int64_t instant = local - li_zone_offset(zone, from, &until);
        if (instant < until)
            return instant > from ? instant : from;
        from = until;
    }
}
