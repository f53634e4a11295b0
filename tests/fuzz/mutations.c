#include "mutations.h"

#include "case/tree.h"

#include <stdlib.h>
#include <string.h>

#define ANY(list, seed) (list)[pick(seed, sizeof(list) / sizeof *(list))]

static const char *const awkward[] = {
    "0",     "-0",     "1",      "-1",    "2",          "0.5",          "0.3333333333333333",
    "1e-9",  "1e9",    "1e-39",  "3e38",  "1e17",       "-1e17",        "1.0000000000000002",
    "1e150", "-1e150", "1e-150", "1e308", "-1.7e308",   "5e-324",       "2147483648",
    "nan",   "inf",    "-9999",  "0,5",   "2147483647", "0.50000000001"};

/* The sandbox would judge the mutant.
 * NOLINTNEXTLINE(bugprone-reserved-identifier,cert-dcl*) */
__typeof__(tree_write) __real_tree_write;

static size_t pick(unsigned *seed, size_t count)
{
    return (size_t)rand_r(seed) % count;
}

static size_t replace(char *bytes, size_t room, const char *text)
{
    return text && strlen(text) < room ? (size_t)(stpcpy(bytes, text) - bytes) : 0;
}

/* In a binary STL file, whose facets of 50 bytes follow a header of 84. */
static size_t mutate_float(char *bytes, size_t size, unsigned seed)
{
    if (size < 84 + 50)
        return 0;
    char old[sizeof(float)];
    const float value = strtof(ANY(awkward, &seed), NULL);
    const size_t facet = pick(&seed, (size - 84) / 50);
    memcpy(old, bytes + 84 + 50 * facet + sizeof old * pick(&seed, 12), sizeof old);
    for (size_t at = 84; at + 50 <= size; at += 50)
        for (char *word = bytes + at; word < bytes + at + 48; word += sizeof old)
            if (memcmp(word, old, sizeof old) == 0)
                memcpy(word, &value, sizeof value);
    return size;
}

size_t mutate_number(char *bytes, size_t size, size_t room, unsigned seed)
{
    static const char digits[] = "0123456789.-";
    if (size == 0 || memchr(bytes, 0, size))
        return mutate_float(bytes, size, seed);
    Arena arena = {0};
    const char *text = arena_format(&arena, "%.*s", (int)size, bytes);
    const char *value = ANY(awkward, &seed), *old = text + pick(&seed, size);
    old += strcspn(old, digits);
    while (old > text && strchr(digits, old[-1]))
        old--;
    const size_t length = strspn(old, digits);
    const bool everywhere = pick(&seed, 2);
    char *changed = arena_allocate(&arena, size + 1, strlen(value) + 1), *end = changed;
    for (const char *at = text; *at;) {
        const size_t run = strspn(at, digits), taken = run ? run : 1;
        const bool chosen =
            at == old || (everywhere && run && run == length && !memcmp(at, old, run));
        end = chosen ? stpcpy(end, value) : mempcpy(end, at, taken);
        at += taken;
    }
    size = replace(bytes, room, changed);
    arena_free(&arena);
    return size;
}

static Node *parse(const char *bytes, size_t size, Arena *arena)
{
    return tree_parse(arena_format(arena, "%.*s", (int)size, bytes), "", false, arena, &(Error){0});
}

static Node *any_child(const Node *parent, unsigned *seed)
{
    Node *child = parent->first;
    for (size_t n = pick(seed, (size_t)parent->count); n > 0; n--)
        child = child->next;
    return child;
}

static Node *any_node(Node *node, unsigned *seed)
{
    do
        node = any_child(node, seed);
    while (node->count > 0 && pick(seed, 4));
    return node;
}

static void take_value(Node *node, const Node *from)
{
    *node = (Node){.kind = from->kind,
                   .text = from->text,
                   .key = node->key,
                   .count = from->count,
                   .parent = node->parent,
                   .first = from->first,
                   .next = node->next};
}

/* Goes down both trees by the same keys, so that the graft is likely to be in its place. */
static void graft(Node *node, const Node *donor, unsigned *seed)
{
    Node *scion = any_child(donor, seed), *stock = scion->key ? node_find(node, scion->key) : NULL;
    if (!stock && node->count > 0 && node->parent && pick(seed, 2))
        stock = any_child(node, seed);
    if (stock && stock->kind == scion->kind && scion->count > 0 && pick(seed, 4))
        graft(stock, scion, seed);
    else if (stock)
        take_value(stock, scion);
    else
        node_append(node, scion);
}

size_t mutate_tree(char *bytes, size_t size, size_t room, const char *donor, size_t donor_size,
                   unsigned seed)
{
    Arena arena = {0};
    Node *root = parse(bytes, size, &arena), *other = parse(donor, donor_size, &arena);
    size = 0;
    if (root && other && root->kind == other->kind && root->count > 0 && other->count > 0) {
        Node *node = any_node(root, &seed), *from = any_node(other, &seed);
        const size_t choice = pick(&seed, 8);
        if (choice == 0)
            node_remove(node);
        else if (choice == 1)
            take_value(node, from);
        else if (choice == 2)
            take_value(node,
                       &(Node){.kind = from->key ? NODE_TEXT : NODE_EMPTY, .text = from->key});
        else if (choice == 3)
            take_value(node, &(Node){.kind = (NodeKind)pick(&seed, NODE_MAP + 1), .text = "none"});
        else
            graft(root, other, &seed);
        size = replace(bytes, room, __real_tree_write(root, &arena));
    }
    arena_free(&arena);
    return size;
}
