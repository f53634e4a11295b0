/* Reads thousands of cases for one start of MPI. Each line of the input is a path, and each line of
 * the output is the reader's error for it, or empty. */
#include "case/case.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>

int main(void)
{
    MPI_Init(NULL, NULL);
    Team team;
    team_create(&team, MPI_COMM_WORLD);
    char path[PATH_MAX];
    while (fgets(path, sizeof path, stdin)) {
        path[strcspn(path, "\n")] = '\0';
        Error error = {0};
        case_free(case_load(&team, path, NULL, 0, &error));
        printf("%.*s\n", (int)strcspn(error.message, "\n"), error.message);
        fflush(stdout);
    }
    team_destroy(&team);
    MPI_Finalize();
    return 0;
}
