#include "case/tree_faults.h"

#include "base/text.h"

#include <string.h>

const char *entry_fault(const char *line)
{
    const int dash = text_minus_length(line);
    if (dash > 1 && line[dash] == ' ')
        return "this dash is a typographic one; start an item of a list with a plain '-'";
    if (line[0] == '-' && line[1] == ' ')
        line += 1 + strspn(line + 1, " ");
    const int name = text_name_length(line);
    const char *after = line + name + strspn(line + name, " "), *wide = strstr(line, "：");
    if (wide && wide < after)
        return "this colon is a full-width one; write 'key: value', with a plain colon and a space";
    if (name > 0 && after[0] == ':' && !strchr(" \t\n", after[1]))
        return "there is no space after the colon, so this is read as one word; write 'key: value'";
    if (name > 0 && after[0] == '=' && after[1] != '=')
        return "a key takes a colon, not '='; write 'key: value', with a space after the colon";
    return NULL;
}

static const char *after_indent(const char *text, size_t line)
{
    for (; line > 0 && *text; text++)
        line -= *text == '\n';
    return text + strspn(text, " ");
}

static const char *own_fault(const char *line)
{
    if (strncmp(line, "```", 3) == 0)
        return "this is a Markdown fence, not YAML; remove the line";
    if (*line == '\t')
        return "this line is indented with a tab; indent with spaces";
    if (strncmp(line, "//", 2) == 0 || *line == ';' || *line == '%')
        return "this is no comment in YAML; start comments with #";
    if (strncmp(line, "<<<<<<<", 7) == 0)
        return "this is the mark of a merge conflict; resolve it, and remove the marks";
    return entry_fault(line);
}

const char *line_fault(const char *text, size_t *line)
{
    enum { LOOK_BACK = 20 };
    const char *fault = own_fault(after_indent(text, *line));
    for (size_t back = 1; !fault && back <= *line && back <= LOOK_BACK; back++) {
        const char *earlier = after_indent(text, *line - back);
        if (*earlier == '\n' || *earlier == '#')
            continue;
        if (!(fault = own_fault(earlier)))
            break;
        *line -= back;
    }
    return fault;
}

const char *syntax_cure(const char *problem)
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
