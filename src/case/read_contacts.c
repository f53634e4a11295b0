/* Contact resistances between pairs of materials. */
#include "base/spelling.h"
#include "case/sections.h"

#include <string.h>

static int read_partner(Reader *reader, const Node *node)
{
    const Case *spec = reader->spec;
    Spelling spelling = {.word = read_text(reader, node, "")};
    for (int m = 0; m < spec->material_count; m++) {
        if (strcmp(spec->materials[m].name, spelling.word) == 0)
            return m;
        spelling_offer(&spelling, spec->materials[m].name);
    }
    refuse(reader, node, "'%.60s' is not a material; %s", spelling.word,
           spelling_advice(&spelling, ""));
    return 0;
}

static void read_contact(Reader *reader, Node *entry, ContactSpec *contact)
{
    if (!read_keys(reader, entry, (Keys){.known = WORDS("between", "resistance")}))
        return;
    const Node *between = require(reader, entry, "between", "[steel, copper]");
    const Formula *resistance =
        read_formula(reader, require(reader, entry, "resistance", "1e-4"), OF_NOTHING);
    check_sign(reader, resistance, true);
    if (!reading(reader))
        return;
    if (between->kind != NODE_LIST || between->count != 2) {
        refuse(reader, between, "expected the names of two materials; write [steel, copper]");
        return;
    }
    int pair[2] = {0};
    FOR_CHILDREN (item, between)
        pair[item->index] = read_partner(reader, item);
    if (pair[0] == pair[1])
        refuse(reader, between,
               "a contact lies between two different materials; give each part a material of its "
               "own, which may have the same properties");
    const bool swapped = pair[0] > pair[1];
    *contact = (ContactSpec){entry->key, {pair[swapped], pair[!swapped]}, resistance->value};
    for (const ContactSpec *earlier = reader->spec->contacts; earlier < contact; earlier++)
        if (memcmp(earlier->between, contact->between, sizeof pair) == 0)
            refuse(reader, between, "'%s' joins these materials already; keep one of the two",
                   earlier->name);
}

void read_contacts(Reader *reader)
{
    Case *spec = reader->spec;
    const Node *section = node_find(reader->root, "contacts");
    ContactSpec *contacts = read_entries(reader, section, sizeof *contacts);
    if (!contacts)
        return;
    if (section->count > 0 && !solves_heat(reader))
        refuse_key(reader, section,
                   "a contact resists heat, which is not solved; add a heat section, or remove it");
    spec->contacts = contacts;
    FOR_CHILDREN (entry, section)
        read_contact(reader, entry, &contacts[spec->contact_count++]);
}
