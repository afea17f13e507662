/* Dates, times and weekly windows as policies write them. */
#ifndef LI_VALUES_CALENDAR_H
#define LI_VALUES_CALENDAR_H

#include "engine/base/text.h"
#include "engine/values/zone.h"

/* Reads 2027-03-31[T18:00[:00]][Z|+01:00]. Returns NULL, or what is wrong with the text. */
const char *li_time_parse(const char *text, size_t length, struct li_zone zone, int64_t *time);

/* Local time, as short as li_time_parse reads back exactly. */
void li_time_print(struct li_text *out, struct li_zone zone, int64_t time);

enum {
    LI_TIME_ZONE_BYTES = 48
};

/* A window whose end is not after its start runs into the next day. */
struct li_window {
    uint8_t days;                  /* on which it starts; bit 0 is Monday */
    uint16_t start, end;           /* minutes of the day, the end excluded and at most 1440 */
    char zone[LI_TIME_ZONE_BYTES]; /* "UTC" or as in "Europe/Paris"; empty for the local one */
};

/* Reads "Mon-Fri 08:00-18:00 [ZONE]". Returns NULL, or what is wrong with the text. */
const char *li_window_parse(const char *text, struct li_window *window);

/* The zone to read it in: `local`, UTC, or one of a catalogue. False if that lacks it. */
bool li_zone_of_window(const struct li_window *window, struct li_zone local, const void *catalogue,
                       size_t length, struct li_zone *zone);

/* `minute` counts from Monday 00:00. */
bool li_window_has_minute(struct li_window window, unsigned minute);

/* The answer is the same at least until `*until`, which is later than `time`. */
bool li_window_has_time(struct li_window window, struct li_zone zone, int64_t time, int64_t *until);

/* The first instant of the local day of `time`. It is the same at least until `*until`. */
int64_t li_start_of_day(struct li_zone zone, int64_t time, int64_t *until);

#endif
