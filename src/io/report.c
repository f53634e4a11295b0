#include "io/report.h"

#include "io/files.h"

#include <string.h>
#include <unistd.h>

/* As python/buran/plot/files.py writes them: this heading, and then a line for each picture. */
#define HEADING "<!DOCTYPE html><!-- Written by buran-plot, with:\n"
#define PICTURES "pictures/"

static void remove_pictures(FILE *report, const char *folder, Error *error)
{
    const size_t prefix = strlen(PICTURES);
    Path line;
    while (fgets(line.text, sizeof line.text, report) &&
           strncmp(line.text, PICTURES, prefix) == 0) {
        char *end = line.text + prefix + strcspn(line.text + prefix, "/\n");
        if (strcmp(end - strlen(".png"), ".png\n") != 0)
            break;
        *end = '\0';
        file_remove(path_join(folder, line.text).text, error);
    }
    rmdir(path_join(folder, PICTURES).text);
}

bool report_remove(const char *folder, Error *error)
{
    const Path path = path_join(folder, "report.html");
    FILE *report = fopen(path.text, "r");
    if (!report)
        return true;
    char heading[sizeof HEADING];
    const bool own = fgets(heading, sizeof heading, report) && strcmp(heading, HEADING) == 0;
    if (own)
        remove_pictures(report, folder, error);
    fclose(report);
    return !failed(error) && (!own || file_remove(path.text, error));
}
