/* fields.xdmf, which presents the field files to ParaView and VisIt as a time series. For one rank
 * alone. */
#pragma once

#include "case/case.h"

/* Drops the entries from field file number `kept` on, and the file itself if none is left. */
bool xdmf_rewind(const char *folder, int64_t kept, Error *error);

/* Adds an entry at the end, starting the file if there is none. */
bool xdmf_append(const char *folder, int64_t number, double time, const Block *block,
                 const OutputSpec *output, Error *error);
