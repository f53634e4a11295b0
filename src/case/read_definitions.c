/* Parameters and tables. A table is read when it is first used, so that each may use the other. */
#include "base/csv.h"
#include "case/sections.h"

#include <string.h>

enum { TABLE_MAX_BYTES = 64 << 20 };

static const char unsorted[] = "the table is not sorted: %.9g follows %.9g; list the points in "
                               "strictly increasing order of the argument";

static void read_points(Reader *reader, const Node *points, Table *table)
{
    if (points->kind != NODE_LIST || points->count < 2) {
        refuse(reader, points,
               "a table needs a list of two points or more; write [[x, y], [x, y]]");
        return;
    }
    double *x = arena_allocate(reader->arena, (size_t)points->count, sizeof *x);
    double *y = arena_allocate(reader->arena, (size_t)points->count, sizeof *y);
    FOR_CHILDREN (point, points) {
        if (point->kind != NODE_LIST || point->count != 2)
            refuse(reader, point, "a point is a pair of numbers; write [x, y]%s",
                   decimal_comma_hint(point));
        if (!reading(reader))
            return;
        int n = table->count++;
        x[n] = read_number(reader, point->first, 0);
        y[n] = read_number(reader, point->last, 0);
        if (n > 0 && x[n] <= x[n - 1])
            refuse(reader, point, unsorted, x[n], x[n - 1]);
    }
    table->x = x;
    table->y = y;
}

static void reverse(double *values, int count)
{
    for (int low = 0, high = count - 1; low < high; low++, high--) {
        const double value = values[low];
        values[low] = values[high];
        values[high] = value;
    }
}

/* A sounding is often listed from the top down. */
static void reverse_if_descending(Csv *csv)
{
    const double *x = csv->columns[0].values;
    for (int n = 1; n < csv->row_count; n++)
        if (x[n] >= x[n - 1])
            return;
    for (int c = 0; c < csv->column_count; c++)
        reverse(csv->columns[c].values, csv->row_count);
}

static void read_table_file(Reader *reader, Node *node, Table *table)
{
    Csv csv = {.column_count = 2};
    for (int c = 0; c < csv.column_count; c++) {
        const Node *heading = node_find(node, axis_names[c]);
        csv.columns[c].heading = read_text(reader, heading, NULL);
        csv.columns[c].origin = origin_of(reader, heading ? heading : node);
    }
    if (!csv.columns[0].heading != !csv.columns[1].heading)
        refuse(reader, node,
               "only one column is named; give both x and y, or neither for the first two");
    Node *file = node_find(node, "file");
    const char *text = read_named_file(reader, file, TABLE_MAX_BYTES, &csv.file);
    if (!text || !csv_read(&csv, text, reader->arena, reader->error))
        return;
    reverse_if_descending(&csv);
    table->count = csv.row_count;
    table->x = csv.columns[0].values;
    table->y = csv.columns[1].values;
    int n = table_first_unsorted(table);
    if (table->count < 2)
        refuse(reader, file, "%s has one row of numbers; a table needs two or more", csv.file);
    else if (n > 0)
        fail_at(reader->error, (Origin){csv.file, csv.lines[n], 1, node_path(node, reader->arena)},
                unsorted, table->x[n], table->x[n - 1]);
}

static bool is_reading_a_table(const Reader *reader)
{
    for (const Name *name = reader->names; name; name = name->older)
        if (name->being_read)
            return true;
    return false;
}

void read_table(Reader *reader, Name *name)
{
    Node *node = name->node;
    if (name->symbol.table || is_reading_a_table(reader) ||
        !read_keys(reader, node, (Keys){.known = WORDS("points", "file", "x", "y", "outside")}))
        return;
    Table *table = arena_allocate(reader->arena, 1, sizeof *table);
    const Node *source = one_of(reader, node, WORDS("points", "file"));
    if (!source)
        refuse(reader, node,
               "the table has no data; give 'points: [[x, y], ...]' or 'file: NAME.csv'");
    if (!source || !table)
        return;
    table->name = name->text;
    table->outside =
        read_keyword(reader, node_find(node, "outside"),
                     (Keys){.known = WORDS("error", "hold", "periodic")}, OUTSIDE_ERROR);
    name->being_read = true;
    if (strcmp(source->key, "points") == 0) {
        forbid(reader, node, WORDS("x", "y"), "names a column of a file; remove it");
        read_points(reader, source, table);
    } else {
        read_table_file(reader, node, table);
    }
    name->being_read = false;
    if (reading(reader))
        name->symbol = (Symbol){.kind = SYMBOL_TABLE, .table = table};
}

static Name **declare_section(Reader *reader, const Node *section, NameKind kind)
{
    Name **names = read_entries(reader, section, sizeof(Name *));
    FOR_CHILDREN (entry, section)
        if (names && reading(reader))
            names[entry->index] = declare_name(reader, entry, kind);
    return names;
}

static void read_tables(Reader *reader, const Node *section, Name **names)
{
    const Table **tables = read_entries(reader, section, sizeof(Table *));
    reader->spec->tables = tables;
    FOR_CHILDREN (entry, section)
        if (tables && reading(reader)) {
            read_table(reader, names[entry->index]);
            tables[reader->spec->table_count++] = names[entry->index]->symbol.table;
        }
}

void read_definitions(Reader *reader)
{
    const Node *parameters = node_find(reader->root, "parameters");
    const Node *tables = node_find(reader->root, "tables");
    Name **parameter_names = declare_section(reader, parameters, NAME_PARAMETER);
    Name **table_names = declare_section(reader, tables, NAME_TABLE);
    FOR_CHILDREN (entry, parameters) {
        double value = read_number(reader, entry, 0);
        if (reading(reader))
            parameter_names[entry->index]->symbol =
                (Symbol){.kind = SYMBOL_CONSTANT, .value = value};
    }
    read_tables(reader, tables, table_names);
}
