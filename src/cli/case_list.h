/* The case files that a command line names, directly or by their folders. */
#pragma once

#include "grid/team.h"

typedef struct {
    int count;
    const char **paths;
    bool from_folder; /* some operand was a folder */
} CaseList;

/* Collective. A folder gives its .yaml and .yml files, and those of its subfolders, in the order of
 * their names. Hidden folders and result folders are passed over. */
bool case_list_gather(CaseList *list, const char *const *operands, int count, const Team *team,
                      Arena *arena, Error *error);

/* The same for one folder, without MPI: the paths, each ended by a zero, for the caller to free. */
char *case_list_search(const char *folder, size_t *bytes, Error *error);
