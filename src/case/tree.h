/* A YAML document as a tree whose nodes know where they were written. */
#pragma once

#include "base/arena.h"
#include "base/error.h"

enum { TREE_MAX_DEPTH = 32, TREE_MAX_KEYS = 5000, TREE_MAX_NODES = 200000 };

typedef enum { NODE_EMPTY, NODE_TEXT, NODE_LIST, NODE_MAP } NodeKind;

typedef struct Node Node;
struct Node {
    NodeKind kind;
    const char *text;             /* "" unless it is NODE_TEXT */
    const char *key;              /* NULL unless the parent is a map */
    Origin place, key_place;      /* with no path */
    bool bracketed;               /* a list or map written in [] or {} */
    bool follows_digit_and_comma; /* as the 5 of [0,5] does */
    int index, count;             /* its place in the parent, and the number of its children */
    Node *parent, *first, *last, *next;
};

/* The children of a node that may be NULL. `child` is declared, so it takes no brackets.
 * NOLINTBEGIN(bugprone-macro-parentheses) */
#define FOR_CHILDREN(child, node)                                                                  \
    for (Node *child = (node) ? (node)->first : NULL; child; child = child->next)
/* NOLINTEND(bugprone-macro-parentheses) */

/* Parses decoded text. `file` must outlive the tree. Nodes have lines if `numbered`. */
Node *tree_parse(const char *text, const char *file, bool numbered, Arena *arena, Error *error);

/* YAML that parses to the same tree, or NULL if memory ran out. */
const char *tree_write(const Node *root, Arena *arena);

/* A line for each difference, as "key.path: old -> new"; NULL if memory ran out. */
const char *tree_changes(const Node *before, const Node *after, Arena *arena);

/* An empty node counts as a map with no entries. */
static inline bool node_is_map(const Node *node)
{
    return node && (node->kind == NODE_MAP || node->kind == NODE_EMPTY);
}

/* An empty node, or NULL. */
Node *node_create(Origin place, Arena *arena);
void node_append(Node *parent, Node *child);
void node_remove(Node *node);

/* The entry of a map, which may be NULL, with exactly this key. */
Node *node_find(const Node *map, const char *key);
Node *node_find_any_case(const Node *map, const char *key);

/* Such as "grid.z[1].cells". */
const char *node_path(const Node *node, Arena *arena);
