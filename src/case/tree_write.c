#include "case/tree.h"

#include "base/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <yaml.h>

/* Text that grows in memory. */
typedef struct {
    FILE *file;
    char *text;
    size_t size;
} Page;

static bool page_open(Page *page)
{
    *page = (Page){0};
    page->file = open_memstream(&page->text, &page->size);
    return page->file;
}

static const char *page_close(Page *page, bool complete, Arena *arena)
{
    complete &= fclose(page->file) == 0;
    return arena_adopt(arena, page->text, free) && complete ? page->text : NULL;
}

static bool survives_decoding(const char *text)
{
    for (int length = 0; *text; text += length)
        if (!text_decode_keeps(text_character(text, &length)))
            return false;
    return true;
}

static bool emit_text(yaml_emitter_t *emitter, const char *text, bool plain)
{
    yaml_event_t event;
    yaml_scalar_style_t style = plain ? YAML_ANY_SCALAR_STYLE : YAML_SINGLE_QUOTED_SCALAR_STYLE;
    if (!survives_decoding(text))
        style = YAML_DOUBLE_QUOTED_SCALAR_STYLE;
    return yaml_scalar_event_initialize(&event, NULL, NULL, (const yaml_char_t *)text, -1, plain,
                                        true, style) &&
           yaml_emitter_emit(emitter, &event);
}

/* A path may hold a no-break space, which would be read back as a plain one. emit_text has put such
 * characters between double quotes, where they can be escaped. */
static int write_escaped(void *file, unsigned char *bytes, size_t size)
{
    for (size_t at = 0; at < size;) {
        uint32_t code = 0;
        const size_t length = (size_t)utf8_read((const char *)bytes + at, size - at, &code);
        if (length == 0)
            return false;
        if (text_decode_keeps(code))
            fwrite(bytes + at, 1, length, file);
        else
            fprintf(file, "\\u%04X", code);
        at += length;
    }
    return !ferror(file);
}

/* Whether the text, written bare, would be read back as something else. */
static bool needs_quotes(const Node *node)
{
    const char *text = node->text, *open = strrchr(text, '(');
    if (!*text || strcmp(text, "~") == 0 || strcasecmp(text, "null") == 0)
        return true;
    if ((unsigned char)*text >= 0x80 && !text_name_length(text)) /* a typographic quote, perhaps */
        return true;
    return open && node->parent && node->parent->bracketed;
}

static bool emit_node(yaml_emitter_t *emitter, const Node *node)
{
    if (node->kind == NODE_EMPTY)
        return emit_text(emitter, "null", true);
    if (node->kind == NODE_TEXT)
        return emit_text(emitter, node->text, !needs_quotes(node));

    yaml_event_t event;
    bool is_map = node->kind == NODE_MAP;
    if (is_map)
        yaml_mapping_start_event_initialize(&event, NULL, NULL, true,
                                            node->bracketed ? YAML_FLOW_MAPPING_STYLE
                                                            : YAML_BLOCK_MAPPING_STYLE);
    else
        yaml_sequence_start_event_initialize(&event, NULL, NULL, true,
                                             node->bracketed ? YAML_FLOW_SEQUENCE_STYLE
                                                             : YAML_BLOCK_SEQUENCE_STYLE);
    if (!yaml_emitter_emit(emitter, &event))
        return false;
    FOR_CHILDREN (child, node)
        if ((is_map && !emit_text(emitter, child->key, true)) || !emit_node(emitter, child))
            return false;
    (is_map ? yaml_mapping_end_event_initialize : yaml_sequence_end_event_initialize)(&event);
    return yaml_emitter_emit(emitter, &event);
}

static bool emit_document(yaml_emitter_t *emitter, const Node *root)
{
    yaml_event_t event;
    return yaml_stream_start_event_initialize(&event, YAML_UTF8_ENCODING) &&
           yaml_emitter_emit(emitter, &event) &&
           yaml_document_start_event_initialize(&event, NULL, NULL, NULL, true) &&
           yaml_emitter_emit(emitter, &event) && emit_node(emitter, root) &&
           yaml_document_end_event_initialize(&event, true) && yaml_emitter_emit(emitter, &event) &&
           yaml_emitter_flush(emitter);
}

const char *tree_write(const Node *root, Arena *arena)
{
    Page page;
    yaml_emitter_t emitter;
    if (!page_open(&page))
        return NULL;
    if (!yaml_emitter_initialize(&emitter))
        return page_close(&page, false, arena);
    yaml_emitter_set_output(&emitter, write_escaped, page.file);
    yaml_emitter_set_unicode(&emitter, true);
    yaml_emitter_set_width(&emitter, -1);
    bool complete = emit_document(&emitter, root);
    yaml_emitter_delete(&emitter);
    return page_close(&page, complete, arena);
}

static void print_value(FILE *file, const Node *node)
{
    if (!node) {
        fputs("(not given)", file);
    } else if (node->kind == NODE_TEXT) {
        for (const char *c = node->text; *c; c++)
            fputc(*c == '\n' ? ' ' : *c, file);
    } else {
        fputc(node->kind == NODE_LIST ? '[' : '{', file);
        FOR_CHILDREN (child, node) {
            fprintf(file, "%s%s%s", child->index ? ", " : "", child->key ? child->key : "",
                    child->key ? ": " : "");
            print_value(file, child);
        }
        fputc(node->kind == NODE_LIST ? ']' : '}', file);
    }
}

static void print_changes(FILE *file, const Node *before, const Node *after, Arena *arena)
{
    bool both = before && after;
    if (node_is_map(before) && node_is_map(after)) {
        FOR_CHILDREN (entry, after)
            print_changes(file, node_find(before, entry->key), entry, arena);
        FOR_CHILDREN (entry, before)
            if (!node_find(after, entry->key))
                print_changes(file, entry, NULL, arena);
    } else if (both && before->kind == NODE_LIST && after->kind == NODE_LIST &&
               before->count == after->count) {
        for (const Node *a = before->first, *b = after->first; a && b; a = a->next, b = b->next)
            print_changes(file, a, b, arena);
    } else if (!both || before->kind != NODE_TEXT || after->kind != NODE_TEXT ||
               strcmp(before->text, after->text) != 0) {
        fprintf(file, "%s: ", node_path(after ? after : before, arena));
        print_value(file, before);
        fputs(" -> ", file);
        print_value(file, after);
        fputc('\n', file);
    }
}

const char *tree_changes(const Node *before, const Node *after, Arena *arena)
{
    Page page;
    if (!page_open(&page))
        return NULL;
    print_changes(page.file, before, after, arena);
    return page_close(&page, true, arena);
}
