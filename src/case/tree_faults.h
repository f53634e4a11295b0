/* The causes of YAML that does not say what its writer meant. */
#pragma once

#include <stddef.h>

/* "what is wrong; how to mend it" for a line, or a value, that was meant as 'key: value' or as an
 * item of a list; or NULL. */
const char *entry_fault(const char *line);

/* The same for the line, counted from 0, on which libyaml gave up. The cause may be on the one
 * before, and `line` is then moved there. */
const char *line_fault(const char *text, size_t *line);

/* How to mend a problem that libyaml names. */
const char *syntax_cure(const char *problem);
