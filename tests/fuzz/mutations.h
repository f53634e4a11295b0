/* Changes that keep a file well formed, and so reach the checks behind the parser. Each works in
 * place, within `room` bytes, and returns the new size, or 0 if it found nothing to change. */
#pragma once

#include <stddef.h>

/* Gives one number, or every copy of it, an awkward value. A closed surface then stays closed. */
size_t mutate_number(char *bytes, size_t size, size_t room, unsigned seed);

/* Removes an entry of a case, gives it another value, or grafts on an entry of the donor's. */
size_t mutate_tree(char *bytes, size_t size, size_t room, const char *donor, size_t donor_size,
                   unsigned seed);
