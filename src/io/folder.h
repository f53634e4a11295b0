/* The result folder: which files in it are buran's, and who may write them. For one rank alone. */
#pragma once

#include "case/case.h"
#include "io/files.h"

#define SUMMARY_FILE "summary.json"
#define VERDICTS_FILE "verification.json"
#define CONVERGENCE_FILE "convergence.json"
#define MONITORS_FILE "monitors.csv"
#define RESIDUALS_FILE "residuals.csv"
#define SERIES_FILE "fields.xdmf"
#define CHECKPOINT_FILE "checkpoint.h5"
#define PREVIOUS_FILE "checkpoint.previous.h5"
#define DAMAGED_FILE "checkpoint.damaged.h5"
#define STOP_FILE "STOP"

/* "fields_000012.h5" */
Path field_file_name(int64_t number);

typedef struct {
    Path path;
    int descriptor;
    bool held;
    int refusal; /* the error number, if the file system has no locks */
} FolderLock;

/* With its parents, if need be. */
bool folder_make(const char *folder, Error *error);

/* Makes the folder if need be, and refuses one that another run holds. The lock dies with the
 * process, so a run that was killed leaves nothing to clean up. */
bool folder_lock(FolderLock *lock, const char *folder, Error *error);
void folder_unlock(FolderLock *lock);

bool folder_holds_results(const char *folder);

/* Removes the results, and nothing else. */
bool folder_clear(const char *folder, Error *error);

/* Removes what describes the end of a run, and the field files from number `fields_kept` on. */
bool folder_rewind(const char *folder, int64_t fields_kept, Error *error);

/* Writes the case as it is run, under a heading that names the subcommand. */
bool folder_write_case(const char *folder, const Case *spec, const char *subcommand, Error *error);
bool folder_remove_case(const char *folder, Error *error);

/* The text that was written so, or NULL. */
const char *folder_read_case(const char *folder, Arena *arena);
bool folder_written_by(const char *folder, const char *subcommand);
