#include "cli/startup.h"

#include "base/numbers.h"
#include "buran/version.h"
#include "io/files.h"
#include "io/machine.h"
#include "io/mpi_io.h"
#include "io/sentry.h"
#include "linear/fourier.h"

#include <hdf5.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static long variable_count(const char *name)
{
    const char *text = getenv(name);
    return text ? strtol(text, NULL, 10) : 0;
}

bool startup_launched(void)
{
    return getenv("OMPI_COMM_WORLD_SIZE") || getenv("PMIX_RANK") || getenv("PMI_RANK") ||
           getenv("SLURM_STEP_NUM_TASKS");
}

/* These mean nothing to other MPIs, and none replaces what the user has set. */
static void tune_open_mpi(void)
{
    mpi_io_forbid_sieving();

    /* Probing for networks takes longer than many a small run, and one node needs none. */
    long ranks = variable_count("OMPI_COMM_WORLD_SIZE");
    if (!startup_launched() || (ranks > 0 && ranks == variable_count("OMPI_COMM_WORLD_LOCAL_SIZE")))
        setenv("OMPI_MCA_pml", "ob1", 0);
    if (!startup_launched()) {
        setenv("OMPI_MCA_btl", "self", 0);
        setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
        /* Lone runs would all share one session folder, and remove it under each other. */
        const char *temporary = getenv("TMPDIR");
        setenv(
            "OMPI_MCA_orte_top_session_dir",
            path_format("%s/buran.%d", temporary && *temporary ? temporary : "/tmp", getpid()).text,
            0);
    }
}

void startup_mpi(Team *team)
{
    tune_open_mpi();
    sentry_allow();
    /* HDF5's own clean-up can crash on a file that failed to close. It runs at exit, and in
     * MPI_Finalize if MPI was started first. */
    H5dont_atexit();
    H5open();
    int provided = MPI_THREAD_SINGLE;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    team_create(team, MPI_COMM_WORLD);
}

void startup_finish(Team *team)
{
    /* The launcher ends the job when one rank exits with an error: let rank 0 speak first. */
    fflush(NULL);
    MPI_Barrier(team->comm);
    team_destroy(team);
    MPI_Finalize();
}

/* MPICH puts a proxy between the launcher and its ranks. */
static int launcher_process(Arena *arena)
{
    static const char proxy[] = "(hydra_pmi_proxy) ";
    const char *status = file_read(path_format("/proc/%d/stat", getppid()).text, arena);
    const char *name = status ? strstr(status, proxy) : NULL;
    /* After the name come a letter for the state, and the parent. */
    return name ? (int)strtol(name + sizeof proxy, NULL, 10) : getppid();
}

/* A rank writes to a pseudo-terminal or a pipe, so what counts is the output of mpirun itself. */
static bool launcher_on_terminal(void)
{
    Arena arena = {0};
    const int process = launcher_process(&arena);
    const char *name = file_read(path_format("/proc/%d/comm", process).text, &arena);
    bool launcher = name && (strncmp(name, "mpi", 3) == 0 || strstr(name, "rterun"));
    arena_free(&arena);
    char target[16] = "";
    return launcher &&
           readlink(path_format("/proc/%d/fd/1", process).text, target, sizeof target - 1) > 0 &&
           (strstr(target, "/dev/pts/") || strstr(target, "/dev/tty"));
}

Console startup_console(int rank, bool quiet)
{
    if (rank > 0)
        return (Console){0};
    const char *kind = getenv("TERM");
    const bool forwarded = getenv("OMPI_COMM_WORLD_SIZE") || getenv("MPI_LOCALRANKID");
    bool terminal = forwarded ? launcher_on_terminal() : isatty(STDOUT_FILENO);
    return (Console){.report = quiet ? NULL : stdout,
                     .progress = quiet ? NULL : stdout,
                     .warnings = stderr,
                     .terminal = terminal && !(kind && strcmp(kind, "dumb") == 0)};
}

void startup_threads(const Team *team, const Console *console)
{
    /* Shares of cores are fractions, whose sum may fall just short. */
    double cores = -team_max(team, -machine_survey(team).cores);
    int fitting = greater_int(1, (int)(cores + 1e-6)), provided = MPI_THREAD_SINGLE;
    long granted = variable_count("SLURM_CPUS_PER_TASK");
    if (variable_count("OMP_NUM_THREADS") < 1)
        omp_set_num_threads(granted > 0 && granted < fitting ? (int)granted : fitting);

    int threads = omp_get_max_threads();
    MPI_Query_thread(&provided);
    if (threads > 1 && provided < MPI_THREAD_FUNNELED) {
        omp_set_num_threads(1);
        say(console->warnings, "warning: this MPI allows no threads, so each rank has one\n");
    } else if (threads > fitting) {
        say(console->warnings,
            "warning: %d threads of a rank share %.3g core%s, which is slow; set "
            "OMP_NUM_THREADS=%d, or give each rank more cores (mpirun --map-by slot:PE=%d, or srun "
            "--cpus-per-task=%d)\n",
            threads, cores, cores == 1 ? "" : "s", fitting, threads, threads);
    }
}

void startup_print_version(FILE *stream)
{
    char mpi[MPI_MAX_LIBRARY_VERSION_STRING];
    int length = 0;
    MPI_Get_library_version(mpi, &length);
    unsigned major = 0, minor = 0, release = 0;
    H5get_libversion(&major, &minor, &release);
    say(stream, "%s\nMPI: %.*s\nHDF5: %u.%u.%u, parallel\nOpenMP: %d\nFFTW: %s\n", buran_build(),
        (int)strcspn(mpi, ",\n"), mpi, major, minor, release, _OPENMP,
        fourier_library() ? fourier_library() : "none");
}
