#include "io/machine.h"

#include "io/files.h"

#include <math.h>
#include <omp.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

/* Where OpenMP binds threads, it has already narrowed the mask of this one to a single place.
 * With OMP_PROC_BIND=master all threads stay there. */
static void mark_own_cores(int own[CPU_SETSIZE])
{
    const int places = omp_get_proc_bind() == omp_proc_bind_master ? 0 : omp_get_num_places();
    for (int place = 0; place < places; place++) {
        int cores[CPU_SETSIZE], count = omp_get_place_num_procs(place);
        if (count > CPU_SETSIZE)
            continue;
        omp_get_place_proc_ids(place, cores);
        for (int n = 0; n < count; n++)
            own[cores[n] % CPU_SETSIZE] = 1;
    }
    cpu_set_t mask;
    bool known = sched_getaffinity(0, sizeof mask, &mask) == 0;
    for (int core = 0; core < CPU_SETSIZE; core++)
        if (known ? CPU_ISSET(core, &mask) : core < omp_get_num_procs())
            own[core] = 1;
}

static double core_share(MPI_Comm node)
{
    int own[CPU_SETSIZE] = {0}, users[CPU_SETSIZE];
    mark_own_cores(own);
    MPI_Allreduce(own, users, CPU_SETSIZE, MPI_INT, MPI_SUM, node);
    double share = 0;
    for (int core = 0; core < CPU_SETSIZE; core++)
        if (own[core])
            share += 1.0 / users[core];
    return share;
}

/* A file of a control group holds "max", a limit, or a quota and its period. */
static double read_limit(const char *path, Arena *arena)
{
    char *text = file_read(path, arena);
    double limit = text ? strtod(text, &text) : 0, period = text ? strtod(text, NULL) : 0;
    return limit > 0 ? limit / (period > 0 ? period : 1) : INFINITY;
}

/* The tightest limit on this process's control group and those above it. `controller` is empty for
 * version 2 of control groups. */
static double group_limit(const char *controller, const char *name)
{
    Arena arena = {0};
    char *groups = file_read("/proc/self/cgroup", &arena);
    Path key = path_format(":%s:/", controller);
    char *group = groups ? strstr(groups, key.text) : NULL;
    double limit = INFINITY;
    if (group)
        group += strlen(key.text) - 1;
    for (char *end = group ? group + strcspn(group, "\n") : NULL; end; end = strrchr(group, '/')) {
        *end = '\0';
        Path path = path_format("/sys/fs/cgroup/%s%s/%s", controller, group, name);
        limit = fmin(limit, read_limit(path.text, &arena));
    }
    arena_free(&arena);
    return limit;
}

static double node_memory(void)
{
    double physical = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    return fmin(physical, fmin(group_limit("", "memory.max"),
                               group_limit("memory", "memory.limit_in_bytes")));
}

Machine machine_survey(const Team *team)
{
    Machine machine;
    MPI_Comm node;
    MPI_Comm_split_type(team->comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Comm_size(node, &machine.node_ranks);
    machine.cores = fmin(core_share(node), group_limit("", "cpu.max") / machine.node_ranks);
    MPI_Comm_free(&node);

    machine.memory = node_memory() / machine.node_ranks;
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        machine.memory = fmin(machine.memory, (double)limit.rlim_cur);
    return machine;
}
