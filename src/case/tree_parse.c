#include "case/tree.h"

#include "base/text.h"

#include <ctype.h>
#include <string.h>
#include <yaml.h>

enum { MAX_ANCHORS = 256, MAX_TEXT_BYTES = 8 << 20 };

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

static const char *after_indent(const char *text, size_t line)
{
    for (; line > 0 && *text; text++)
        line -= *text == '\n';
    return text + strspn(text, " ");
}

static const char *syntax_cure(const char *problem)
{
    if (strstr(problem, "mapping values"))
        return "line up the keys of a section, put a space after each key's colon, and put quotes "
               "round text that holds ': '";
    if (strstr(problem, "','"))
        return "close each bracket, and separate its entries by commas";
    if (strstr(problem, "expected key") || strstr(problem, "expected '-'"))
        return "line up the keys of a section, and check the brackets and quotes";
    if (strstr(problem, "expected ':'"))
        return "write 'key: value', with a space after the colon";
    if (strstr(problem, "escape") || strstr(problem, "hexdecimal"))
        return "use single quotes round text that holds a backslash";
    return "check the brackets and quotes, and put quotes round a value that starts with a symbol";
}

static bool refuse_syntax(const Parser *parser)
{
    const yaml_parser_t *yaml = &parser->yaml;
    if (!yaml->problem)
        return false;
    Origin place = place_of(parser, yaml->problem_mark);
    const char *line = after_indent(parser->text, yaml->problem_mark.line);
    if (strncmp(line, "```", 3) == 0)
        return fail_at(parser->error, place, "this is a Markdown fence, not YAML; remove the line");
    if (*line == '\t')
        return fail_at(parser->error, place,
                       "this line is indented with a tab; indent with spaces");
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
    if (strstr(text, TEXT_UNDECODED))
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

static bool parse_scalar(Parser *parser, Node *node, int depth)
{
    const char *text = take_scalar(parser, node);
    if (!text)
        return false;
    bool plain = parser->event.data.scalar.style == YAML_PLAIN_SCALAR_STYLE;
    if (!plain || (*text && strcmp(text, "~") != 0 && strcasecmp(text, "null") != 0)) {
        node->kind = NODE_TEXT;
        node->text = text;
    }
    if (plain && node->parent && node->parent->bracketed && unclosed_brackets(text) > 0)
        return fail_at(parser->error, with_path(parser, node->place, node),
                       "'%.200s' ends with a '(' still open, and inside {} or [] a comma ends a "
                       "value; put quotes round the whole value, or add the missing ')'",
                       text);
    return within_limits(parser, node, depth);
}

static bool parse_key(Parser *parser, Node *entry)
{
    Node *map = entry->parent;
    if (parser->event.type != YAML_SCALAR_EVENT)
        return fail_at(parser->error, with_path(parser, entry->place, map),
                       "a key must be a plain name; check the brackets");
    if (!(entry->key = take_scalar(parser, entry)))
        return false;
    if (map->count > TREE_MAX_KEYS)
        return fail_at(parser->error, with_path(parser, entry->place, map),
                       "there are more entries than the limit of %d; remove some", TREE_MAX_KEYS);
    /* The pieces of a number that a decimal comma has split are reported by the reader. */
    const Node *earlier = node_find(map, entry->key);
    if (earlier != entry && !entry->follows_digit_and_comma)
        return fail_at(parser->error, with_path(parser, entry->place, entry),
                       "the key is repeated, after line %d; keep one of them",
                       earlier->key_place.line);
    return advance(parser);
}

static void merge_map(Node *into, Node *from)
{
    for (Node *rest = from->first; rest;) {
        Node *entry = rest;
        rest = rest->next;
        if (!node_find(into, entry->key))
            node_append(into, entry);
    }
}

/* "<<: *other" brings in the entries of other maps that this one lacks. */
static void apply_merge_key(Node *map)
{
    Node *merge = node_find(map, "<<");
    if (!merge || merge->kind == NODE_TEXT)
        return;
    if (merge->kind == NODE_LIST) {
        FOR_CHILDREN (item, merge)
            if (item->kind != NODE_MAP)
                return;
        FOR_CHILDREN (item, merge)
            merge_map(map, item);
    } else {
        merge_map(map, merge);
    }
    node_remove(merge);
}

static bool parse_node(Parser *parser, Node *node, int depth);

static bool parse_collection(Parser *parser, Node *node, int depth)
{
    const yaml_event_t *event = &parser->event;
    bool is_map = event->type == YAML_MAPPING_START_EVENT;
    node->kind = is_map ? NODE_MAP : NODE_LIST;
    node->bracketed = is_map ? event->data.mapping_start.style == YAML_FLOW_MAPPING_STYLE
                             : event->data.sequence_start.style == YAML_FLOW_SEQUENCE_STYLE;
    if (!within_limits(parser, node, depth))
        return false;
    while (advance(parser)) {
        if (event->type == YAML_MAPPING_END_EVENT || event->type == YAML_SEQUENCE_END_EVENT) {
            apply_merge_key(node);
            return true;
        }
        Node *child = add_child(parser, node, here(parser));
        if (!child || (is_map && !parse_key(parser, child)) ||
            !parse_node(parser, child, depth + 1))
            break;
    }
    return false;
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

Node *tree_parse(const char *text, const char *file, bool numbered, Arena *arena, Error *error)
{
    char *copy = arena_format(arena, "%s", text);
    Parser parser = {
        .text = copy, .file = file, .numbered = numbered, .arena = arena, .error = error};
    Node *root = node_create(here(&parser), arena);
    bool parsed = false;
    if (copy && root && yaml_parser_initialize(&parser.yaml)) {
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
