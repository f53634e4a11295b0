#include "case/tree.h"

#include <string.h>

Node *node_create(Origin place, Arena *arena)
{
    Node *node = arena_allocate(arena, 1, sizeof *node);
    if (node)
        *node = (Node){.text = "", .place = place, .key_place = place};
    return node;
}

void node_append(Node *parent, Node *child)
{
    child->parent = parent;
    child->next = NULL;
    child->index = parent->count++;
    *(parent->last ? &parent->last->next : &parent->first) = child;
    parent->last = child;
}

void node_remove(Node *node)
{
    Node *parent = node->parent, *rest = parent->first;
    parent->first = parent->last = NULL;
    parent->count = 0;
    while (rest) {
        Node *child = rest;
        rest = rest->next;
        if (child != node)
            node_append(parent, child);
    }
}

static Node *find(const Node *map, const char *key, int (*compare)(const char *, const char *))
{
    FOR_CHILDREN (child, map)
        if (child->key && compare(child->key, key) == 0)
            return child;
    return NULL;
}

Node *node_find(const Node *map, const char *key)
{
    return find(map, key, strcmp);
}

Node *node_find_any_case(const Node *map, const char *key)
{
    return find(map, key, strcasecmp);
}

const char *node_path(const Node *node, Arena *arena)
{
    if (!node->parent)
        return "";
    const char *above = node_path(node->parent, arena);
    const char *path = node->key
                           ? arena_format(arena, "%s%s%.120s", above, *above ? "." : "", node->key)
                           : arena_format(arena, "%s[%d]", above, node->index);
    return path ? path : "";
}
