/* What this machine's name service means for rules that refuse, as `lithium doctor` tells it. */
#ifndef CLI_COMMON_OUTAGES_H
#define CLI_COMMON_OUTAGES_H

/* Faults that someone should mend. The strings last only for the call. */
void find_hidden_outages(void (*report)(void *context, const char *message, const char *cure),
                         void *context);

/* Outages that Lithium cannot see, though nothing is wrong with the machine. */
void note_outage_limits(void (*note)(void *context, const char *message), void *context);

#endif
