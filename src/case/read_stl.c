/* STL shapes, and the placing of shapes from files. */
#include "base/numbers.h"
#include "base/text.h"
#include "case/shapes.h"
#include "geometry/stl.h"

#include <math.h>
#include <string.h>

enum { STL_MAX_BYTES = 1 << 30 };

/* What single precision may be off by. */
static const double ROUNDING = 2e-7;

/* A list of three numbers, or of one for each axis of the grid. */
static void read_triple(Reader *reader, const Node *node, double triple[AXES])
{
    if (!node)
        return;
    if (node->kind == NODE_LIST && node->count == AXES) {
        FOR_CHILDREN (item, node)
            triple[item->index] = read_number(reader, item, 0);
        return;
    }
    double vector[AXES];
    read_vector(reader, node, vector);
    for (int a = 0; a < AXES && a < dimensions(reader); a++)
        triple[a] = vector[a];
}

Placement read_placement(Reader *reader, const Node *map)
{
    const Node *scale = node_find(map, "scale");
    const bool listed = scale && scale->kind == NODE_LIST;
    const double factor = listed ? 1 : read_positive(reader, scale, 1);
    Placement placement = {.scale = {factor, factor, factor}};
    read_triple(reader, listed ? scale : NULL, placement.scale);
    read_triple(reader, node_find(map, "translate"), placement.translate);
    if (placement.scale[0] == 0 || placement.scale[1] == 0 || placement.scale[2] == 0)
        refuse(reader, scale, "a scale of 0 flattens the shape; give 1 to leave an axis as it is");
    return placement;
}

static void read_angles(Reader *reader, const Node *node, double degrees[AXES])
{
    if (node && node->kind == NODE_TEXT && dimensions(reader) == 2)
        degrees[2] = read_number(reader, node, 0);
    else if (node && (node->kind != NODE_LIST || node->count != AXES))
        refuse(reader, node, "expected degrees about x, y and z; write [0, 0, 30]");
    else
        read_triple(reader, node, degrees);
}

/* Right angles are exact, so that faces stay normal to the axes. */
static void turn(Mesh *mesh, int axis, double degrees)
{
    double sine = sin(degrees * (M_PI / 180)), cosine = cos(degrees * (M_PI / 180));
    if (fmod(degrees, 90) == 0) {
        sine = round(sine);
        cosine = round(cosine);
    }
    const int u = (axis + 1) % AXES, v = (axis + 2) % AXES;
    for (size_t n = 0; n < 3 * mesh->count; n++) {
        double *point = mesh->triangles[n / 3].corner[n % 3];
        const double turned = cosine * point[u] - sine * point[v];
        point[v] = sine * point[u] + cosine * point[v];
        point[u] = turned;
    }
}

static void stretch(Mesh *mesh, const double scale[AXES])
{
    for (size_t n = 0; n < 3 * mesh->count; n++)
        for (int a = 0; a < AXES; a++)
            mesh->triangles[n / 3].corner[n % 3][a] *= scale[a];
}

/* A face that misses a side of the domain by rounding would leave a film over that side. */
static void move(Mesh *mesh, const double translate[AXES], const Bounds *domain)
{
    for (size_t n = 0; n < 3 * mesh->count; n++)
        for (int a = 0; a < AXES; a++) {
            double *value = &mesh->triangles[n / 3].corner[n % 3][a];
            const double tolerance =
                lesser(ROUNDING * fabs(*value), 1e-4 * (domain->high[a] - domain->low[a]));
            *value += translate[a];
            if (fabs(*value - domain->low[a]) <= tolerance)
                *value = domain->low[a];
            else if (fabs(*value - domain->high[a]) <= tolerance)
                *value = domain->high[a];
        }
}

static void check_closed(Reader *reader, const Node *file, const char *path, Mesh *mesh,
                         Arena *scratch)
{
    const OpenEdges open = mesh_close(mesh, scratch);
    if (open.count > 0)
        refuse(reader, file,
               "the surface in '%s' is open, so it has no inside: %zu edges have a triangle on one "
               "side only, such as that from (%g, %g, %g) to (%g, %g, %g); close the holes in the "
               "mesh, and export it again",
               path, open.count, open.from[0], open.from[1], open.from[2], open.to[0], open.to[1],
               open.to[2]);
}

static void check_size(Reader *reader, const Node *node, const char *path, const Mesh *mesh)
{
    for (size_t n = 0; n < 9 * mesh->count && reading(reader); n++)
        if (is_too_far(mesh->triangles[n / 9].corner[n / 3 % 3][n % 3]))
            refuse(reader, node,
                   "triangle %zu of '%s' has a coordinate beyond the limit of %g; check the file, "
                   "'scale' and 'translate'",
                   n / 9 + 1, path, SHAPE_FARTHEST);
}

static void check_overlap(Reader *reader, const Node *node, const char *path, const Mesh *mesh)
{
    const Bounds bounds = mesh_bounds(mesh), domain = domain_bounds(reader);
    for (int a = 0; a < AXES; a++) {
        const bool used = a < dimensions(reader);
        if (bounds.high[a] <= domain.low[a] ||
            (used ? bounds.low[a] >= domain.high[a] : bounds.low[a] > 0))
            refuse(reader, node,
                   "the shape in '%s' lies outside the domain: it spans %s, and the domain %s; "
                   "check the file's units, 'scale', and 'translate', which is in the case's units",
                   path, phrase_bounds(reader, &bounds, AXES),
                   phrase_bounds(reader, &domain, AXES));
    }
}

/* ASCII STL as an editor may save it, in UTF-16 for one; anything else stays as it is. */
static const char *decode_if_text(const char *bytes, size_t *size, Arena *scratch)
{
    enum { HEAD_BYTES = 1024 };
    const size_t length = *size < HEAD_BYTES ? *size : HEAD_BYTES;
    const char *head = text_decode(bytes, length, "", scratch, &(Error){0});
    if (!head || !strcasestr(head, "facet") || (!memchr(bytes, 0, length) && text_is_ascii(bytes)))
        return bytes;
    const char *text = text_decode(bytes, *size, "", scratch, &(Error){0});
    *size = text ? strlen(text) : *size;
    return text ? text : bytes;
}

static bool load_mesh(Reader *reader, Node *file, const char *path, Mesh *mesh)
{
    Arena scratch = {0};
    size_t size = 0;
    const Origin origin = origin_of(reader, file);
    const char *bytes = read_shared_bytes(reader, path, STL_MAX_BYTES, origin, &size, &scratch);
    bytes = bytes ? decode_if_text(bytes, &size, &scratch) : NULL;
    if (bytes && stl_parse(bytes, size, path, origin, mesh, reader->arena, reader->error))
        check_closed(reader, file, path, mesh, &scratch);
    reader->arena->exhausted |= scratch.exhausted;
    arena_free(&scratch);
    return reading(reader);
}

const Shape *read_stl(Reader *reader, Node *node)
{
    if (!read_keys(reader, node, (Keys){.known = WORDS("file", "scale", "rotate", "translate")}))
        return NULL;
    const Placement placement = read_placement(reader, node);
    double degrees[AXES] = {0};
    read_angles(reader, node_find(node, "rotate"), degrees);
    Node *file = require(reader, node, "file", "part.stl");
    Mesh mesh = {0};
    const char *path = file ? read_path(reader, file) : NULL;
    if (!file || !load_mesh(reader, file, path, &mesh))
        return NULL;
    const Bounds domain = domain_bounds(reader);
    stretch(&mesh, placement.scale);
    for (int a = 0; a < AXES; a++)
        turn(&mesh, a, degrees[a]);
    move(&mesh, placement.translate, &domain);
    check_size(reader, node, path, &mesh);
    check_overlap(reader, node, path, &mesh);
    return reading(reader) ? shape_mesh(&mesh, dimensions(reader), reader->arena) : NULL;
}
