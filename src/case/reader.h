/* Typed, checked values from the nodes of a case.
 *
 * The first error is kept, and every function here is harmless after it, so a section reads
 * straight through. A node that is NULL stands for a key that was not given. */
#pragma once

#include "base/formula_compile.h"
#include "case/case.h"
#include "case/tree.h"

/* A list of words that ends with NULL. */
typedef const char *const Words[];
#define WORDS(...) ((Words){__VA_ARGS__, NULL})

extern Words axis_names, velocity_names;

typedef struct Name Name;

enum { NAME_BINS = 1024 };

typedef struct {
    Case *spec;
    Arena *arena;
    Error *error;
    const Team *team;
    bool error_is_shared; /* by all ranks, so that no collective call may follow */
    Node *root;
    Name *names; /* newest first */
    Name *names_by_hash[NAME_BINS];
    const struct AddedSource *added;
} Reader;

static inline bool reading(const Reader *reader)
{
    return !failed(reader->error) && !reader->arena->exhausted;
}

static inline int dimensions(const Reader *reader)
{
    return reader->spec->grid.dimensions;
}

/* On an axisymmetric grid the third is the swirl. */
static inline int velocity_components(const Reader *reader)
{
    return reader->spec->grid.axisymmetric ? AXES : dimensions(reader);
}

static inline bool solves_flow(const Reader *reader)
{
    return reader->spec->flow.kind == FLOW_SOLVED;
}

static inline bool is_turbulent(const Reader *reader)
{
    return reader->spec->flow.turbulence.model != TURBULENCE_NONE;
}

static inline bool has_flow(const Reader *reader)
{
    return reader->spec->flow.kind != FLOW_NONE;
}

static inline bool solves_heat(const Reader *reader)
{
    return node_find(reader->root, "heat");
}

static inline bool has_melting(const Reader *reader)
{
    const Node *materials = node_find(reader->root, "materials");
    FOR_CHILDREN (entry, materials)
        if (node_find_any_case(entry, "melting"))
            return solves_heat(reader);
    return false;
}

Origin origin_of(Reader *reader, const Node *node);

/* These record an error and return false: at a node's value, at its key, or for a feature that
 * this version lacks. */
bool refuse(Reader *reader, const Node *node, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
bool refuse_key(Reader *reader, const Node *node, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
bool refuse_later(Reader *reader, const Node *node, const char *feature, const char *cure);

/* Whether all ranks are still free of errors. Collective, but for ranks that share an error. */
bool reader_agree(Reader *reader);

/* Collective: the decoded text of a file that rank 0 reads. */
const char *read_shared_file(Reader *reader, const char *path, size_t limit, Origin origin);

/* Collective: its bytes, followed by a zero, in `arena`. NULL after a failure. */
const char *read_shared_bytes(Reader *reader, const char *path, size_t limit, Origin origin,
                              size_t *size, Arena *arena);

/* Collective: gives the other ranks, in `arena`, what rank 0 holds. NULL after a failure. */
void *share_bytes(Reader *reader, void *bytes, size_t *size, Arena *arena);

/* Collective: the path of a file that the case names. The node is left with the absolute one. */
const char *read_path(Reader *reader, Node *file);

/* The same for a file that need not exist. */
const char *read_optional_path(Reader *reader, Node *file);

/* Collective: read_path, and then read_shared_file. */
const char *read_named_file(Reader *reader, Node *file, size_t limit, const char **path);

/* The place of a word in a list, ignoring letter case, or -1. */
int find_word(Words words, const char *word);

typedef struct {
    const char *const *known;
    const char *const *names; /* the user's own, whose letter case counts */
} Keys;

/* Checks that the node is a map, or empty, and has only these keys, which it respells as they are
 * listed. False if the node is NULL. */
bool read_keys(Reader *reader, Node *node, Keys keys);

/* Checks that the node is a map, or empty, with keys of the user's choosing, and returns zeroed
 * room for an item of `size` bytes an entry. NULL if the node is. */
void *read_entries(Reader *reader, const Node *node, size_t size);

/* A section of the case, or NULL if it is absent or `none`. */
Node *optional_section(const Reader *reader, const char *key);

/* Refuses an entry whose key an earlier one has in another letter case. */
bool check_not_repeated(Reader *reader, const Node *entry);

/* An entry that must be there; `example` is a value for the message. */
Node *require(Reader *reader, const Node *map, const char *key, const char *example);

/* The one entry that the map has out of these keys, or NULL if it has none. */
Node *one_of(Reader *reader, const Node *map, Words keys);

/* Refuses whichever of these keys the map has. */
void forbid(Reader *reader, const Node *map, Words keys, const char *why);

const char *read_text(Reader *reader, const Node *node, const char *otherwise);

/* Whether the node is this keyword, in any letter case. */
bool is_keyword(Node *node, const char *keyword);

/* The place of the node's keyword among the known ones. */
int read_keyword(Reader *reader, Node *node, Keys keywords, int otherwise);
bool read_flag(Reader *reader, Node *node, bool otherwise);

/* Sets `components` to the items of a list with one for each axis; in 1D a bare value will do. */
bool read_components(Reader *reader, const Node *node, const Node *components[AXES]);

/* What a message about a list's length should add, if a decimal comma may be the cause. */
const char *decimal_comma_hint(const Node *list);

/* Checks a name that goes into CSV and JSON, or one that also names a file or a dataset. */
bool check_label(Reader *reader, const Node *entry);
bool check_file_label(Reader *reader, const Node *entry);
