/* What a study has found so far, as a file and as a table. All of it is local. */
#pragma once

#include "study/readings.h"
#include "study/study.h"

typedef enum {
    ENDING_RUNNING,
    ENDING_FINISHED,
    ENDING_TARGET_MET,
    ENDING_TARGET_MISSED,
    ENDING_PAUSED,
    ENDING_FAILED,
} Ending;

typedef struct {
    const Case *spec; /* the coarsest */
    const StudyPlan *plan;
    Ending ending;
    int count; /* of the levels that have ended */
    Readings levels[MOST_LEVELS];
} Findings;

Estimate findings_estimate(const Findings *findings, int monitor);
bool findings_meet_target(const Findings *findings, int monitor);

/* Whether a monitor has settled within a noise that is wider than the target. */
bool findings_tolerance_bars_target(const Findings *findings, int monitor);

bool findings_write(const Findings *findings, const char *folder, Error *error);

/* The table goes to the report, and a warning says which bars are not to be relied on. */
void findings_print(const Findings *findings, const Console *console);
