/* The names that a case's formulas know, and the reading of values that may be formulas. */
#pragma once

#include "case/reader.h"

/* What a key's formula may depend on, beside parameters and tables. */
enum {
    OF_NOTHING = 0,
    OF_SPACE = 1 << 0,
    OF_TIME = 1 << 1,
    OF_START = 1 << 2, /* t is 0 */
    OF_NOISE = 1 << 3,
    OF_FIELDS = 1 << 4,      /* the velocity, heat and scalars */
    OF_DIAGNOSTICS = 1 << 5, /* p, and the fields that are computed for results */
    OF_MONITORS = 1 << 6,
    OF_ABSENT = 1 << 7, /* built-in variables that this case lacks, for a value that is not used */
    OF_WALL = 1 << 8,   /* the wall stress */
    OF_STATISTICS = 1 << 9,

    OF_PLACE_AND_TIME = OF_SPACE | OF_TIME,
    OF_INITIAL = OF_SPACE | OF_START | OF_NOISE,
    OF_STATE = OF_PLACE_AND_TIME | OF_NOISE | OF_FIELDS,
    OF_RESULTS = OF_STATE | OF_DIAGNOSTICS,
};

typedef enum {
    NAME_BUILT_IN,
    NAME_PARAMETER,
    NAME_TABLE,
    NAME_SCALAR,
    NAME_STATISTIC,
    NAME_MONITOR,
} NameKind;

struct Name {
    const char *text;
    NameKind kind;
    Symbol symbol;        /* SYMBOL_UNKNOWN until a parameter, table or monitor has been read */
    unsigned needs;       /* one of OF_... */
    const char *reserved; /* what it is, if no user's name may hide it */
    const char *absence;  /* why this case lacks the built-in, and the cure */
    Node *node;           /* the definition */
    bool being_read;
    Name *older, *next_in_bin;
};

/* Declares the coordinates, t and the built-in fields, once the outline of the case is known. */
void declare_built_ins(Reader *reader);

/* Declares the next transported field under a built-in name. */
void declare_solved_field(Reader *reader, const char *text);

/* Declares the key of an entry, unless it clashes; then the result is NULL. */
Name *declare_name(Reader *reader, Node *entry, NameKind kind);

/* Refuses an entry whose key is a coordinate or a solved field. */
bool check_not_reserved(Reader *reader, const Node *entry);

Name *find_name(const Reader *reader, const char *text, NameKind kind);

/* The scalar, statistic or else built-in field of this name, if the case has it. */
const Name *find_field(const Reader *reader, const char *text);

/* NULL on failure. */
const Formula *compile_formula(Reader *reader, const char *text, Origin origin, unsigned of);

/* NULL if the node is, or on failure. */
const Formula *read_formula(Reader *reader, const Node *node, unsigned of);
const Formula *read_formula_or(Reader *reader, const Node *node, unsigned of, double otherwise);
void read_formulas(Reader *reader, const Node *node, unsigned of, const Formula *vector[AXES]);

/* A formula of place, time and all fields, whose text is put together as by printf. */
const Formula *compose_formula(Reader *reader, Origin origin, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* As read_components, but on an axisymmetric grid a third one may give the swirl. */
bool read_with_swirl(Reader *reader, const Node *node, const Node *components[AXES]);
bool gives_swirl(const Reader *reader, const Formula *const vector[AXES]);

double read_number(Reader *reader, const Node *node, double otherwise);
double read_positive(Reader *reader, const Node *node, double otherwise);
int64_t read_count(Reader *reader, const Node *node, int64_t least, int64_t most,
                   int64_t otherwise);

/* Refuses a constant formula that is negative, or also one that is zero. */
void check_sign(Reader *reader, const Formula *formula, bool may_be_zero);
