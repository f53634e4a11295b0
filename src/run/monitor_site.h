/* The points at which a monitor looks, on this rank: cell centres along the free axes. */
#pragma once

#include "case/case.h"
#include "physics/sampling/sampler.h"
#include "run/monitor_cover.h"

typedef struct {
    Lattice lattice;
    Box side_box;
    const double *covered; /* over side_box: nonzero on a named part; NULL for all the points */
    Cover cover;
} Site;

/* Local; exhausts the arena if memory runs out. */
void site_create(Site *site, const Case *spec, const MonitorSpec *monitor, Fields *fields,
                 Arena *arena);

/* Replaces by `blank` the values of a row at points outside a named part, a region or what holes
 * leave. */
void site_blank(const Site *site, const Row *row, double blank, double *values);

/* The same, and also at points that lie in a hole though their cells are partly open. */
void site_blank_hidden(const Site *site, const Row *row, double blank, double *values);

/* The volume, area or length that each point of a row stands for. */
void site_measures(const Site *site, const Row *row, double *measures);
