/* The files that a user names. */
#pragma once

#include "base/arena.h"
#include "base/error.h"

/* Refuses what is missing or unreadable, a folder, a device, and a pipe unless it may be one. */
bool input_check(const char *path, bool may_be_pipe, Origin origin, Error *error);

/* The path itself if it exists. Otherwise that of the one file which Windows, or a reader of the
 * text, would take it for: with '\' between folders, in another letter case, or with the spaces
 * and signs that text_decode makes plain. Failing that, the path itself; NULL if memory ran out. */
const char *input_locate(const char *path, Arena *arena);
