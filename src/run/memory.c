#include "run/memory.h"

#include "base/say.h"
#include "io/machine.h"
#include "physics/beds/bedload.h"
#include "physics/flow/fft_outlook.h"
#include "physics/model.h"
#include "physics/stepping/flow_implicit.h"
#include "run/console.h"

#include <math.h>

/* Every rank holds the metrics of whole axes, which counts on a long and thin grid. */
enum { AXIS_BYTES_PER_CELL = 9 * sizeof(double) };

double planned_cells(const GridPlan *plan)
{
    double cells = 1;
    for (int a = 0; a < plan->dimensions; a++)
        cells *= (double)axis_plan_cells(&plan->axes[a]);
    return cells;
}

/* With the ghosts and the last faces of blocks that come from halving the longest side. */
static double stored_cells(const GridPlan *plan, int ranks)
{
    double sides[AXES] = {0}, share = ranks, cells = ranks;
    for (int a = 0; a < plan->dimensions; a++)
        sides[a] = (double)axis_plan_cells(&plan->axes[a]);
    while (share > 1) {
        int longest = 0;
        for (int a = 1; a < plan->dimensions; a++)
            longest = sides[a] > sides[longest] ? a : longest;
        sides[longest] /= fmin(share, 2);
        share /= 2;
    }
    for (int a = 0; a < plan->dimensions; a++)
        cells *= sides[a] + 2 * GHOSTS + 1;
    return cells;
}

static double bytes_needed(const Case *spec, int ranks)
{
    const bool pencils = ranks > 1 && fft_outlook_of_case(spec) != OUTLOOK_NONE;
    double bytes = stored_cells(&spec->grid, ranks) * (model_bytes_per_cell(spec) + 8.0 * pencils);
    for (int a = 0; a < spec->grid.dimensions; a++)
        bytes += (double)axis_plan_cells(&spec->grid.axes[a]) * AXIS_BYTES_PER_CELL * ranks;
    return bytes + bedload_bytes(spec) * ranks;
}

/* A flow that chooses its scheme step by step takes the memory of implicit steps at the first. */
static double least_bytes_needed(const Case *spec, int ranks)
{
    Case lean = *spec;
    if (spec->flow.kind == FLOW_SOLVED && !spec->time.steady && spec->time.scheme == SCHEME_AUTO &&
        !flow_implicit_is_asked(spec))
        lean.time.scheme = SCHEME_EXPLICIT;
    return fmin(bytes_needed(&lean, ranks), bytes_needed(spec, ranks));
}

void memory_describe(FILE *report, const Case *spec, int ranks)
{
    const double least = least_bytes_needed(spec, ranks), most = bytes_needed(spec, ranks);
    const double cells = planned_cells(&spec->grid);
    say(report, "Memory: about %s, or %.0f bytes a cell", phrase_bytes(least).text, least / cells);
    if (most > least)
        say(report, "; %s, or %.0f, if a step is implicit", phrase_bytes(most).text, most / cells);
    say(report, "\n");
}

bool memory_suffices(const Case *spec, const Team *team, FILE *warnings, Error *error)
{
    Machine machine = machine_survey(team);
    double needed = least_bytes_needed(spec, team->size), share = needed / team->size;
    if (share > machine.memory)
        fail_at(error, spec->grid_origin,
                "%.4g cells need about %s of memory, %s of it on a node that allows %s; use fewer "
                "cells, or at least %.0f such nodes",
                planned_cells(&spec->grid), phrase_bytes(needed).text,
                phrase_bytes(share * machine.node_ranks).text,
                phrase_bytes(machine.memory * machine.node_ranks).text,
                ceil(needed / (machine.memory * machine.node_ranks)));
    if (!team_agree(team, error))
        return false;
    const double most = bytes_needed(spec, team->size);
    if (team_max(team, most / team->size - machine.memory) > 0)
        say(warnings,
            "warning: explicit steps fit in memory, but an implicit one would need about %s, which "
            "does not; to rule that out, set time.scheme to explicit\n",
            phrase_bytes(most).text);
    return true;
}
