#include "case/reader.h"

#include "base/text.h"
#include "case/tree_faults.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

Words axis_names = {"x", "y", "z", NULL};
Words side_names = {"x_min", "x_max", "y_min", "y_max", "z_min", "z_max", NULL};
Words velocity_names = {"u", "v", "w", NULL};

static Origin key_origin(Reader *reader, const Node *node)
{
    Origin origin = node->key ? node->key_place : node->place;
    origin.path = node_path(node, reader->arena);
    return origin;
}

/* A map's own place is that of its first key, which would mislead. */
Origin origin_of(Reader *reader, const Node *node)
{
    Origin origin = key_origin(reader, node);
    if (node->kind == NODE_TEXT || node->bracketed)
        return (Origin){node->place.file, node->place.line, node->place.column, origin.path};
    return origin;
}

__attribute__((format(printf, 3, 0))) static void refuse_at(Reader *reader, Origin origin,
                                                            const char *format, va_list arguments)
{
    char what[sizeof reader->error->message];
    vsnprintf(what, sizeof what, format, arguments);
    fail_at(reader->error, origin, "%s", what);
}

bool refuse(Reader *reader, const Node *node, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (reading(reader))
        refuse_at(reader, origin_of(reader, node), format, arguments);
    va_end(arguments);
    return false;
}

bool refuse_key(Reader *reader, const Node *node, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (reading(reader))
        refuse_at(reader, key_origin(reader, node), format, arguments);
    va_end(arguments);
    return false;
}

bool refuse_later(Reader *reader, const Node *node, const char *feature, const char *cure)
{
    return refuse_key(reader, node, "%s is not available in this version; %s", feature, cure);
}

bool reader_agree(Reader *reader)
{
    if (!reader->error_is_shared)
        reader->error_is_shared = !team_allocated(reader->team, reader->arena, reader->error);
    return !reader->error_is_shared;
}

static int find_by(Words words, const char *word, int (*compare)(const char *, const char *))
{
    for (int n = 0; words && words[n]; n++)
        if (compare(words[n], word) == 0)
            return n;
    return -1;
}

int find_word(Words words, const char *word)
{
    return find_by(words, word, strcasecmp);
}

/* Names the cause where YAML has made a key of something that was meant otherwise. */
static bool check_is_key(Reader *reader, const Node *entry)
{
    if (entry->kind != NODE_EMPTY || !entry->parent->bracketed)
        return true;
    if (entry->follows_digit_and_comma)
        return refuse_key(reader, entry,
                          "a comma splits the number that ends in ',%.40s'; write a decimal point, "
                          "not a decimal comma, and no thousands separators",
                          entry->key);
    if (strpbrk(entry->key, ":=") || strstr(entry->key, "："))
        return refuse_key(reader, entry,
                          "this is read as one word; write 'key: value', with a "
                          "space after the colon");
    return true;
}

/* The same where it has made a single value of what were meant as keys. */
static bool check_not_keys(Reader *reader, const Node *node)
{
    const char *fault = entry_fault(node->text);
    return !fault || refuse(reader, node, "%s", fault);
}

static bool refuse_unknown_key(Reader *reader, const Node *entry, Keys keys)
{
    Spelling spelling = {.word = entry->key};
    spelling_offer_all(&spelling, keys.names);
    spelling_offer_all(&spelling, keys.known);
    if (!spelling.best && entry->kind == NODE_EMPTY && entry->parent->bracketed && entry->index > 0)
        return refuse_key(reader, entry,
                          "this is read as a key, since inside {} a comma ends a value; put quotes "
                          "round a value that holds a comma");
    return refuse_key(reader, entry, "unknown key '%.100s'; %s", entry->key,
                      spelling_advice(&spelling, "remove it"));
}

bool check_not_repeated(Reader *reader, const Node *entry)
{
    return node_find_any_case(entry->parent, entry->key) == entry ||
           refuse_key(reader, entry,
                      "the key is repeated, as letter case does not count; keep one of them");
}

static bool read_key(Reader *reader, Node *entry, Keys keys)
{
    if (find_by(keys.names, entry->key, strcmp) >= 0)
        return true;
    const int known = find_word(keys.known, entry->key);
    if (known < 0)
        return check_is_key(reader, entry) && refuse_unknown_key(reader, entry, keys);
    if (!check_not_repeated(reader, entry))
        return false;
    entry->key = keys.known[known];
    return true;
}

bool read_keys(Reader *reader, Node *node, Keys keys)
{
    if (!node || !reading(reader) || !check_not_keys(reader, node))
        return false;
    if (!node_is_map(node)) {
        Spelling spelling = {.word = ""};
        spelling_offer_all(&spelling, keys.names);
        spelling_offer_all(&spelling, keys.known);
        return refuse(reader, node, "expected keys, not %s; write 'key: value' with keys from: %s",
                      node->kind == NODE_LIST ? "a list" : "a single value", spelling.choices);
    }
    FOR_CHILDREN (entry, node)
        if (!read_key(reader, entry, keys))
            return false;
    return true;
}

void *read_entries(Reader *reader, const Node *node, size_t size)
{
    if (!node || !reading(reader) || !check_not_keys(reader, node))
        return NULL;
    if (!node_is_map(node))
        refuse(reader, node, "expected named entries, not %s; write 'name: ...' for each%s",
               node->kind == NODE_LIST ? "a list" : "a single value",
               node->kind == NODE_LIST ? ", with no dash" : "");
    else
        FOR_CHILDREN (entry, node)
            check_is_key(reader, entry);
    return reading(reader) ? arena_allocate(reader->arena, (size_t)node->count, size) : NULL;
}

Node *optional_section(const Reader *reader, const char *key)
{
    Node *section = node_find(reader->root, key);
    return is_keyword(section, "none") ? NULL : section;
}

Node *require(Reader *reader, const Node *map, const char *key, const char *example)
{
    Node *entry = node_find(map, key);
    if (!entry)
        refuse(reader, map, "'%s' is missing; add it, as in '%s: %s'", key, key, example);
    return entry;
}

Node *one_of(Reader *reader, const Node *map, Words keys)
{
    Node *found = NULL;
    FOR_CHILDREN (entry, map) {
        if (!entry->key || find_by(keys, entry->key, strcmp) < 0)
            continue;
        if (found)
            refuse_key(reader, entry, "'%s' and '%s' exclude each other; keep one of them",
                       found->key, entry->key);
        else
            found = entry;
    }
    return found;
}

void forbid(Reader *reader, const Node *map, Words keys, const char *why)
{
    FOR_CHILDREN (entry, map)
        if (entry->key && find_by(keys, entry->key, strcmp) >= 0)
            refuse_key(reader, entry, "'%s' %s", entry->key, why);
}

const char *read_text(Reader *reader, const Node *node, const char *otherwise)
{
    if (node && node->kind == NODE_EMPTY)
        refuse(reader, node, "there is no value; give one, or remove the key");
    else if (node && node->kind != NODE_TEXT)
        refuse(reader, node, "expected a single value, not %s; %s",
               node->kind == NODE_LIST ? "a list" : "keys",
               node->bracketed ? "remove the brackets" : "check the indentation");
    return node && reading(reader) ? node->text : otherwise;
}

bool is_keyword(Node *node, const char *keyword)
{
    if (!node || strcasecmp(node->text, keyword) != 0)
        return false;
    node->text = keyword;
    return true;
}

int read_keyword(Reader *reader, Node *node, Keys keywords, int otherwise)
{
    const char *word = read_text(reader, node, NULL);
    if (!word)
        return otherwise;
    for (int n = 0; keywords.known[n]; n++)
        if (is_keyword(node, keywords.known[n]))
            return n;
    Spelling spelling = {.word = word};
    spelling_offer_all(&spelling, keywords.known);
    refuse(reader, node, "unknown choice '%.100s'; %s", word, spelling_advice(&spelling, ""));
    return otherwise;
}

bool read_flag(Reader *reader, Node *node, bool otherwise)
{
    Keys keywords = {.known = WORDS("false", "true", "no", "yes", "off", "on")};
    return read_keyword(reader, node, keywords, otherwise) % 2;
}

const char *decimal_comma_hint(const Node *list)
{
    FOR_CHILDREN (item, list)
        if (item->follows_digit_and_comma)
            return ", with decimal points, since a decimal comma splits a number";
    return "";
}

bool read_components(Reader *reader, const Node *node, const Node *components[AXES])
{
    static Words forms = {"[x]", "[x, y]", "[x, y, z]"};
    if (!node || !reading(reader))
        return false;
    int wanted = dimensions(reader);
    if (wanted == 1 && node->kind == NODE_TEXT) {
        components[0] = node;
        return true;
    }
    if (node->kind != NODE_LIST)
        return refuse(reader, node, "expected a list with a component for each axis; write %s",
                      forms[wanted - 1]);
    if (node->count != wanted)
        return refuse(reader, node, "the list has %d component%s, but the grid is %dD; write %s%s",
                      node->count, node->count == 1 ? "" : "s", wanted, forms[wanted - 1],
                      decimal_comma_hint(node));
    FOR_CHILDREN (item, node)
        components[item->index] = item;
    return true;
}

/* A spreadsheet takes a heading that starts with one of these for a formula. */
#define SPREADSHEET_FORMULA "=+-@"

static bool check_characters(Reader *reader, const Node *entry, const char *nowhere,
                             const char *not_first)
{
    const char *name = entry->key, *cure = "use letters, digits and '_'";
    if (!*name || strlen(name) > NAME_MAX_LENGTH)
        return refuse_key(reader, entry, "a name has 1 to %d bytes; choose another",
                          NAME_MAX_LENGTH);
    if (strchr(not_first, *name))
        return refuse_key(reader, entry, "the name cannot start with '%c'; %s", *name, cure);
    for (const char *c = name; *c; c++) {
        if (text_is_control(text_character(c, &(int){0})))
            return refuse_key(reader, entry, "the name holds a control character; %s", cure);
        if (c[0] == ';' && c[1] && strchr(SPREADSHEET_FORMULA, c[1]))
            return refuse_key(reader, entry,
                              "a spreadsheet would take what follows the ';' for a formula; %s",
                              cure);
        if (strchr(nowhere, *c))
            return refuse_key(reader, entry,
                              "the name goes into result files, and cannot hold '%c'; %s", *c,
                              cure);
    }
    return true;
}

bool check_label(Reader *reader, const Node *entry)
{
    return check_characters(reader, entry, ",\"\\", " " SPREADSHEET_FORMULA);
}

bool check_file_label(Reader *reader, const Node *entry)
{
    return check_characters(reader, entry, ",\"\\/:<>&'", " ." SPREADSHEET_FORMULA);
}
