#include "case/tree.h"

#include "base/text.h"
#include "case/tree_faults.h"

#include <ctype.h>
#include <search.h>
#include <string.h>
#include <yaml.h>

enum { MAX_ANCHORS = 256, MAX_DIRECTIVES = 256, MAX_TEXT_BYTES = 8 << 20 };

typedef struct {
    const char *name;
    const Node *node;
} Anchor;

typedef struct {
    yaml_parser_t yaml;
    yaml_event_t event;
    yaml_mark_t digit_end; /* of the last plain scalar that ended in a digit */
    const char *text, *file;
    bool numbered;
    Arena *arena;
    Error *error;
    size_t nodes, bytes; /* so far, with aliases expanded */
    int anchor_count;
    Anchor anchors[MAX_ANCHORS];
} Parser;

static Origin place_of(const Parser *parser, yaml_mark_t mark)
{
    return (Origin){parser->file, parser->numbered ? (int)mark.line + 1 : 0, (int)mark.column + 1,
                    NULL};
}

static Origin with_path(const Parser *parser, Origin place, const Node *node)
{
    place.path = node_path(node, parser->arena);
    return place;
}

static bool refuse_syntax(const Parser *parser)
{
    const yaml_parser_t *yaml = &parser->yaml;
    if (!yaml->problem)
        return false;
    Origin place = place_of(parser, yaml->problem_mark);
    size_t line = yaml->problem_mark.line;
    const char *fault = line_fault(parser->text, &line);
    if (fault && line != yaml->problem_mark.line)
        place = place_of(parser, (yaml_mark_t){.line = line});
    if (fault)
        return fail_at(parser->error, place, "%s", fault);
    if (yaml->context && parser->numbered && yaml->context_mark.line != yaml->problem_mark.line)
        return fail_at(parser->error, place, "not valid YAML: %s, %s that starts on line %zu; %s",
                       yaml->problem, yaml->context, yaml->context_mark.line + 1,
                       syntax_cure(yaml->problem));
    return fail_at(parser->error, place, "not valid YAML: %s; %s", yaml->problem,
                   syntax_cure(yaml->problem));
}

static bool advance(Parser *parser)
{
    yaml_event_delete(&parser->event);
    return yaml_parser_parse(&parser->yaml, &parser->event) || refuse_syntax(parser);
}

static Origin here(const Parser *parser)
{
    return place_of(parser, parser->event.start_mark);
}

static bool within_limits(Parser *parser, const Node *node, int depth)
{
    parser->bytes += strlen(node->text) + (node->key ? strlen(node->key) : 0);
    if (depth > TREE_MAX_DEPTH)
        return fail_at(parser->error, here(parser),
                       "the nesting is deeper than the limit of %d; check the brackets",
                       TREE_MAX_DEPTH);
    if (++parser->nodes > TREE_MAX_NODES || parser->bytes > MAX_TEXT_BYTES)
        return fail_at(parser->error, here(parser),
                       "with its aliases expanded, the case exceeds the limit of %d values or %d "
                       "MiB; move long tables to CSV files",
                       TREE_MAX_NODES, MAX_TEXT_BYTES >> 20);
    return true;
}

static Node *add_child(Parser *parser, Node *parent, Origin place)
{
    Node *child = node_create(place, parser->arena);
    if (child)
        node_append(parent, child);
    return child;
}

static bool copy_into(Parser *parser, Node *node, const Node *original, int depth)
{
    node->kind = original->kind;
    node->text = original->text;
    node->bracketed = original->bracketed;
    if (!within_limits(parser, node, depth))
        return false;
    FOR_CHILDREN (source, original) {
        Node *child = add_child(parser, node, source->place);
        if (!child)
            return false;
        child->key = source->key;
        child->key_place = source->key_place;
        if (!copy_into(parser, child, source, depth + 1))
            return false;
    }
    return true;
}

static bool parse_alias(Parser *parser, Node *node, int depth)
{
    const char *name = (const char *)parser->event.data.alias.anchor;
    for (int n = parser->anchor_count - 1; n >= 0; n--)
        if (strcmp(parser->anchors[n].name, name) == 0)
            return copy_into(parser, node, parser->anchors[n].node, depth);
    return fail_at(parser->error, with_path(parser, node->place, node),
                   "the alias '*%s' names no earlier, complete value; mark one with '&%s'", name,
                   name);
}

/* Whether a value is prose, which is only ever shown. */
static bool is_prose(const Node *node)
{
    const Node *map = node->parent, *section = map ? map->parent : NULL;
    if (!map || !node->key)
        return false;
    if (!section)
        return strcasecmp(node->key, "title") == 0;
    return section->key && strcasecmp(section->key, "expect") == 0 &&
           strcasecmp(node->key, "source") == 0;
}

/* The text of the present scalar, or NULL. Notes on the node how it adjoins the one before. */
static const char *take_scalar(Parser *parser, Node *node)
{
    const yaml_event_t *event = &parser->event;
    const char *text = (const char *)event->data.scalar.value;
    size_t length = event->data.scalar.length;
    node->follows_digit_and_comma |= isdigit((unsigned char)text[0]) &&
                                     parser->digit_end.column > 0 &&
                                     event->start_mark.line == parser->digit_end.line &&
                                     event->start_mark.column == parser->digit_end.column + 1;
    if (length > 0 && isdigit((unsigned char)text[length - 1]))
        parser->digit_end = event->end_mark;
    if (strstr(text, TEXT_UNDECODED) && !is_prose(node))
        fail_at(parser->error, here(parser),
                "this text is in an unknown code page; save the file as UTF-8");
    else if (strlen(text) != length)
        fail_at(parser->error, here(parser), "the text holds a null character; remove it");
    else
        return arena_format(parser->arena, "%s", text);
    return NULL;
}

static int unclosed_brackets(const char *text)
{
    int open = 0;
    for (; *text; text++)
        open += (*text == '(') - (*text == ')');
    return open;
}

static bool is_typographic_quote(const char *text, int *length)
{
    const uint32_t code = text_character(text, length);
    return (code >= 0x2018 && code <= 0x201F) || code == 0xAB || code == 0xBB;
}

/* A word processor puts its own quotes round a value, and YAML takes them for text. */
static const char *unquote(Parser *parser, const char *text)
{
    int open = 0, length = 0;
    if (!is_typographic_quote(text, &open))
        return text;
    for (const char *at = text + open; *at; at += length)
        if (is_typographic_quote(at, &length))
            return at[length]
                       ? text
                       : arena_format(parser->arena, "%.*s", (int)(at - text) - open, text + open);
    return text;
}

static bool parse_scalar(Parser *parser, Node *node, int depth)
{
    const char *text = take_scalar(parser, node);
    bool plain = parser->event.data.scalar.style == YAML_PLAIN_SCALAR_STYLE;
    if (text && plain && !is_prose(node))
        text = unquote(parser, text);
    if (!text)
        return false;
    if (!plain || (*text && strcmp(text, "~") != 0 && strcasecmp(text, "null") != 0)) {
        node->kind = NODE_TEXT;
        node->text = text;
    }
    if (plain && node->parent && node->parent->bracketed && unclosed_brackets(text) > 0)
        return fail_at(parser->error, with_path(parser, node->place, node),
                       "'%.200s' ends with a '(' still open, and inside {} or [] a comma ends a "
                       "value; put %squotes round the whole value, or add the missing ')'",
                       text, is_typographic_quote(text, &(int){0}) ? "plain " : "");
    return within_limits(parser, node, depth);
}

static bool check_entries(Parser *parser, const Node *map, Origin place)
{
    return map->count <= TREE_MAX_KEYS ||
           fail_at(parser->error, with_path(parser, place, map),
                   "there are more entries than the limit of %d; remove some", TREE_MAX_KEYS);
}

static int compare_keys(const void *one, const void *other)
{
    return strcmp(((const Node *)one)->key, ((const Node *)other)->key);
}

/* Adds an entry to the search tree of its map. Gives the first with its key, or NULL if memory ran
 * out. */
static const Node *first_with_key(void **keys, const Node *entry)
{
    const Node *const *first = (const Node *const *)tsearch(entry, keys, compare_keys);
    return first ? *first : NULL;
}

static void keep_node(void *node)
{
    (void)node;
}

static bool parse_key(Parser *parser, Node *entry, void **keys)
{
    Node *map = entry->parent;
    if (parser->event.type != YAML_SCALAR_EVENT)
        return fail_at(parser->error, with_path(parser, entry->place, map),
                       "a key must be a plain name; check the brackets");
    if (!(entry->key = take_scalar(parser, entry)))
        return false;
    if (!check_entries(parser, map, entry->place))
        return false;
    /* The pieces of a number that a decimal comma has split are reported by the reader. */
    const Node *earlier = first_with_key(keys, entry);
    if (!earlier)
        return false;
    if (earlier != entry && !entry->follows_digit_and_comma)
        return fail_at(parser->error, with_path(parser, entry->place, entry),
                       "the key is repeated, after line %d; keep one of them",
                       earlier->key_place.line);
    return advance(parser);
}

static bool merge_map(Parser *parser, Node *into, Node *from, void **keys)
{
    for (Node *rest = from->first; rest;) {
        Node *entry = rest;
        rest = rest->next;
        const Node *first = first_with_key(keys, entry);
        if (!first)
            return false;
        if (first == entry)
            node_append(into, entry);
    }
    return check_entries(parser, into, from->place);
}

/* "<<: *other" brings in the entries of other maps that this one lacks. */
static bool apply_merge_key(Parser *parser, Node *map, void **keys)
{
    Node *merge = node_find(map, "<<");
    if (!merge || merge->kind == NODE_TEXT)
        return true;
    if (merge->kind == NODE_LIST)
        FOR_CHILDREN (item, merge)
            if (item->kind != NODE_MAP)
                return true;
    node_remove(merge);
    if (merge->kind != NODE_LIST)
        return merge_map(parser, map, merge, keys);
    FOR_CHILDREN (item, merge)
        if (!merge_map(parser, map, item, keys))
            return false;
    return true;
}

static bool parse_node(Parser *parser, Node *node, int depth);

static bool parse_children(Parser *parser, Node *node, int depth, void **keys)
{
    const yaml_event_t *event = &parser->event;
    while (advance(parser)) {
        if (event->type == YAML_MAPPING_END_EVENT || event->type == YAML_SEQUENCE_END_EVENT)
            return apply_merge_key(parser, node, keys);
        Node *child = add_child(parser, node, here(parser));
        if (!child || (node->kind == NODE_MAP && !parse_key(parser, child, keys)) ||
            !parse_node(parser, child, depth + 1))
            break;
    }
    return false;
}

static bool parse_collection(Parser *parser, Node *node, int depth)
{
    const yaml_event_t *event = &parser->event;
    bool is_map = event->type == YAML_MAPPING_START_EVENT;
    node->kind = is_map ? NODE_MAP : NODE_LIST;
    node->bracketed = is_map ? event->data.mapping_start.style == YAML_FLOW_MAPPING_STYLE
                             : event->data.sequence_start.style == YAML_FLOW_SEQUENCE_STYLE;
    void *keys = NULL;
    const bool parsed =
        within_limits(parser, node, depth) && parse_children(parser, node, depth, &keys);
    tdestroy(keys, keep_node);
    return parsed;
}

static bool parse_node(Parser *parser, Node *node, int depth)
{
    node->place = here(parser);
    if (parser->event.type == YAML_ALIAS_EVENT)
        return parse_alias(parser, node, depth);

    /* The data of scalars, sequences and mappings all begin with the anchor and the tag. */
    const char *tag = (const char *)parser->event.data.scalar.tag;
    const char *anchor = (const char *)parser->event.data.scalar.anchor;
    if (tag && !strstr(tag, "tag:yaml.org,2002:"))
        return fail_at(parser->error, with_path(parser, node->place, node),
                       "'%.100s' is a YAML tag, which a case does not use; remove it, and start "
                       "comments with #",
                       tag);
    if (anchor && !(anchor = arena_format(parser->arena, "%s", anchor)))
        return false;
    if (!(parser->event.type == YAML_SCALAR_EVENT ? parse_scalar : parse_collection)(parser, node,
                                                                                     depth))
        return false;
    if (anchor && parser->anchor_count == MAX_ANCHORS)
        return fail_at(parser->error, node->place,
                       "there are more anchors than the limit of %d; use parameters", MAX_ANCHORS);
    if (anchor)
        parser->anchors[parser->anchor_count++] = (Anchor){anchor, node};
    return true;
}

static bool parse_stream(Parser *parser, Node *root)
{
    while (advance(parser)) {
        const yaml_event_t *event = &parser->event;
        if (event->type == YAML_STREAM_END_EVENT)
            return true;
        if (event->type != YAML_DOCUMENT_START_EVENT)
            continue;
        if (!advance(parser))
            break;
        if (root->kind == NODE_EMPTY) {
            if (!parse_node(parser, root, 0))
                break;
        } else if (event->type != YAML_SCALAR_EVENT || event->data.scalar.length > 0) {
            return fail_at(parser->error, here(parser),
                           "a second YAML document starts here; remove the '---' above, and keep "
                           "one case in a file");
        }
    }
    return false;
}

/* libyaml refuses a tab even where it indents nothing, or only a comment. */
static void blank_harmless_tabs(char *text)
{
    for (char *line = text; *line;) {
        size_t indent = strspn(line, " \t");
        if (strchr("#\n", line[indent]))
            memset(line, ' ', indent);
        line = strchrnul(line, '\n');
        line += *line != '\0';
    }
}

/* libyaml compares each %TAG with all before it. */
static bool check_directives(const Parser *parser)
{
    int count = 0;
    for (const char *at = parser->text; (at = strstr(at, "\n%TAG")); at++)
        count++;
    return count <= MAX_DIRECTIVES ||
           fail_at(parser->error, here(parser),
                   "there are more %%TAG lines than the limit of %d; a case needs none",
                   MAX_DIRECTIVES);
}

Node *tree_parse(const char *text, const char *file, bool numbered, Arena *arena, Error *error)
{
    char *copy = arena_format(arena, "%s", text);
    Parser parser = {
        .text = copy, .file = file, .numbered = numbered, .arena = arena, .error = error};
    Node *root = node_create(here(&parser), arena);
    bool parsed = false;
    if (copy && root && check_directives(&parser) && yaml_parser_initialize(&parser.yaml)) {
        blank_harmless_tabs(copy);
        yaml_parser_set_input_string(&parser.yaml, (const unsigned char *)copy, strlen(copy));
        parsed = parse_stream(&parser, root);
        yaml_event_delete(&parser.event);
        yaml_parser_delete(&parser.yaml);
    }
    if (!parsed)
        fail(error, STATUS_SYSTEM, "out of memory while reading %s", file);
    return parsed ? root : NULL;
}
