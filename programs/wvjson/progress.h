/* A line on the terminal that says how much has been read, once work has taken a second. */
#ifndef WVJSON_PROGRESS_H
#define WVJSON_PROGRESS_H

#include <stdint.h>

/* Does nothing unless standard error is a terminal. */
void progress_start(void);
void progress_stop(void);

/* Counts from 0 again, for another file. The size is 0 if it is not known. */
void progress_expect(uint64_t size);
void progress_reach(uint64_t offset);

/* Makes way for a message. The caller holds the lock of stderr. */
void progress_erase(void);

#endif
