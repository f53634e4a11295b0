#include "base/table.h"

#include <math.h>

bool table_covers(const Table *table, double x)
{
    double first = table->x[0], last = table->x[table->count - 1], slack = 1e-6 * (last - first);
    return table->outside != OUTSIDE_ERROR || !(x < first - slack || x > last + slack);
}

double table_value(const Table *table, double x)
{
    int low = 0, high = table->count - 1;
    double first = table->x[low], last = table->x[high];
    if (table->outside == OUTSIDE_PERIODIC && (x < first || x > last))
        x -= (last - first) * floor((x - first) / (last - first));
    if (x <= first)
        return table->y[low];
    if (x >= last)
        return table->y[high];
    while (high - low > 1) {
        int middle = low + (high - low) / 2;
        if (table->x[middle] <= x)
            low = middle;
        else
            high = middle;
    }
    double fraction = (x - table->x[low]) / (table->x[high] - table->x[low]);
    return table->y[low] + fraction * (table->y[high] - table->y[low]);
}

int table_first_unsorted(const Table *table)
{
    for (int n = 1; n < table->count; n++)
        if (table->x[n] <= table->x[n - 1])
            return n;
    return 0;
}
