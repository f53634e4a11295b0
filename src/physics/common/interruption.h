/* How a step that is getting nowhere learns that the run is wanted to stop. */
#pragma once

typedef struct {
    /* Collective; may be NULL. Returns what asks the run to stop, or NULL. */
    const char *(*cause)(void *owner);
    void *owner;
} Interruption;
