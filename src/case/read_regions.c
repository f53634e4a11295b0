/* Regions, and the shapes that the case file itself describes. */
#include "case/shapes.h"

#include <math.h>
#include <string.h>

#define SHAPE_KEYS                                                                                 \
    "box", "sphere", "cylinder", "where", "stl", "terrain", "spheres", "boxes", "cylinders",       \
        "voxels", "deposit", "bed"

int find_region(const Reader *reader, const char *name)
{
    const RegionPlan *plan = &reader->spec->regions;
    for (int r = 0; r < plan->region_count; r++)
        if (strcmp(plan->regions[r].name, name) == 0)
            return r;
    return NO_REGION;
}

void read_vector(Reader *reader, const Node *node, double vector[AXES])
{
    const Node *components[AXES] = {0};
    read_components(reader, node, components);
    for (int a = 0; a < AXES; a++)
        vector[a] = read_number(reader, components[a], 0);
}

static void read_interval(Reader *reader, const Node *node, double *low, double *high)
{
    if (node->kind != NODE_LIST || node->count != 2) {
        refuse(reader, node, "expected the box's two limits along this axis; write [from, to]%s",
               decimal_comma_hint(node));
        return;
    }
    *low = read_number(reader, node->first, 0);
    *high = read_number(reader, node->last, 1);
    if (*low >= *high)
        refuse(reader, node,
               "the box is empty, as %.9g is not below %.9g; give the lower limit first", *low,
               *high);
}

Bounds domain_bounds(const Reader *reader)
{
    Bounds bounds = {0};
    for (int a = 0; a < AXES && a < dimensions(reader); a++) {
        const AxisPlan *axis = &reader->spec->grid.axes[a];
        bounds.low[a] = axis->segments[0].from;
        bounds.high[a] = axis->segments[axis->segment_count - 1].to;
    }
    return bounds;
}

const char *phrase_bounds(Reader *reader, const Bounds *bounds, int axes)
{
    const char *text = "";
    for (int a = 0; a < axes && text; a++)
        text = arena_format(reader->arena, "%s%s%s %.9g to %.9g", text, a > 0 ? ", " : "",
                            axis_names[a], bounds->low[a], bounds->high[a]);
    return text ? text : "";
}

Bounds read_bounds(Reader *reader, Node *node)
{
    Bounds bounds = {{-INFINITY, -INFINITY, -INFINITY}, {INFINITY, INFINITY, INFINITY}};
    if (!read_keys(reader, node, (Keys){.known = axis_names}))
        return bounds;
    FOR_CHILDREN (entry, node) {
        int axis = find_word(axis_names, entry->key);
        if (axis >= dimensions(reader))
            refuse_key(reader, entry, "the grid has no %s axis; remove it", entry->key);
        read_interval(reader, entry, &bounds.low[axis], &bounds.high[axis]);
    }
    return bounds;
}

static const Shape *read_box(Reader *reader, Node *node)
{
    return shape_box(read_bounds(reader, node), reader->arena);
}

static const char *example_point(const Reader *reader)
{
    return WORDS("[0]", "[0, 0]", "[0, 0, 0]")[dimensions(reader) - 1];
}

const char *round_shape_fault(const double point[AXES], const double *end)
{
    const double *other = end ? end : point;
    const double span[AXES] = {other[0] - point[0], other[1] - point[1], other[2] - point[2]};
    if (!(inner_product(point, point) + inner_product(other, other) <= 1e300))
        return "the shape reaches so far that squares of its coordinates overflow";
    return end && inner_product(span, span) < 1e-300 ? "the cylinder's ends coincide" : NULL;
}

static const Shape *read_sphere(Reader *reader, Node *node)
{
    if (!read_keys(reader, node, (Keys){.known = WORDS("center", "radius")}))
        return NULL;
    double centre[AXES];
    read_vector(reader, require(reader, node, "center", example_point(reader)), centre);
    double radius = read_positive(reader, require(reader, node, "radius", "0.1"), 1);
    const char *fault = round_shape_fault(centre, NULL);
    if (fault)
        refuse(reader, node, "%s; move it nearer", fault);
    return shape_sphere(centre, radius, reader->arena);
}

static const Shape *read_cylinder(Reader *reader, Node *node)
{
    if (!read_keys(reader, node, (Keys){.known = WORDS("from", "to", "radius")}))
        return NULL;
    double from[AXES], to[AXES];
    read_vector(reader, require(reader, node, "from", example_point(reader)), from);
    read_vector(reader, require(reader, node, "to", example_point(reader)), to);
    double radius = read_positive(reader, require(reader, node, "radius", "0.1"), 1);
    const char *fault = round_shape_fault(from, to);
    if (fault)
        refuse(reader, node, "%s; move one of the ends, or use 'sphere' for a circle", fault);
    return reading(reader) ? shape_cylinder(from, to, radius, reader->arena) : NULL;
}

static const Shape *read_where(Reader *reader, Node *node)
{
    const Formula *condition = read_formula(reader, node, OF_PLACE_AND_TIME);
    return condition ? shape_where(condition, reader->arena) : NULL;
}

/* Its rule is read with the beds. It may come to lie anywhere. */
static const Shape *stand_in_for_bed(Reader *reader, Node *node)
{
    (void)node;
    return shape_box(read_bounds(reader, NULL), reader->arena);
}

static const Shape *read_shape(Reader *reader, const Node *entry)
{
    static const Shape *(*const readers[])(Reader *, Node *) = {
        read_box,        read_sphere,  read_cylinder,    read_where,
        read_stl,        read_terrain, read_shape_list,  read_shape_list,
        read_shape_list, read_voxels,  stand_in_for_bed, stand_in_for_bed};
    Node *node = one_of(reader, entry, WORDS(SHAPE_KEYS));
    if (!node)
        refuse(reader, entry,
               "the region has no shape; add one of box, sphere, cylinder, where, stl, terrain, "
               "spheres, boxes, cylinders, voxels, deposit or bed");
    return node ? readers[find_word(WORDS(SHAPE_KEYS), node->key)](reader, node) : NULL;
}

int read_material_name(Reader *reader, Node *node)
{
    const Case *spec = reader->spec;
    const char *name = read_text(reader, node, "");
    Spelling spelling = {.word = name};
    int material = HOLE;
    for (int m = 0; m < spec->material_count; m++) {
        if (strcmp(spec->materials[m].name, name) == 0)
            material = m;
        spelling_offer(&spelling, spec->materials[m].name);
    }
    spelling_offer(&spelling, "none");
    if (material == HOLE && !is_keyword(node, "none"))
        refuse(reader, node, "no material is named '%.100s'; %s", name,
               spelling_advice(&spelling, ""));
    return material;
}

/* An entry is one region, unless it is a voxel map that lists materials. */
static const Node *listed_materials(const Node *entry)
{
    return node_find_any_case(node_find_any_case(entry, "voxels"), "materials");
}

/* Returns how many regions it wrote. */
static int read_region(Reader *reader, Node *entry, Region *region)
{
    if (find_word(side_names, entry->key) >= 0 || find_word(WORDS("domain"), entry->key) >= 0)
        refuse_key(reader, entry, "'%s' already names a part of the grid; choose another name",
                   entry->key);
    if (!check_label(reader, entry) ||
        !read_keys(reader, entry, (Keys){.known = WORDS(SHAPE_KEYS, "material", "outside")}))
        return 0;
    if (listed_materials(entry)) {
        one_of(reader, entry, WORDS(SHAPE_KEYS));
        return read_voxel_regions(reader, node_find(entry, "voxels"), region);
    }
    Node *material = node_find(entry, "material");
    *region = (Region){.name = entry->key, .origin = origin_of(reader, entry)};
    region->material = material ? read_material_name(reader, material) : NAMES_ONLY;
    region->outside = read_flag(reader, node_find(entry, "outside"), false);
    region->shape = read_shape(reader, entry);
    return 1;
}

static void read_plan(Reader *reader)
{
    RegionPlan *plan = &reader->spec->regions;
    const Node *section = optional_section(reader, "regions");
    /* A case of scalars alone fills the domain with a material that has no name. */
    plan->material_count = reader->spec->material_count > 0 ? reader->spec->material_count : 1;
    if (!read_entries(reader, section, 1))
        return;
    size_t most = 0;
    FOR_CHILDREN (entry, section)
        most += listed_materials(entry) ? (size_t)listed_materials(entry)->count : 1;
    Region *regions = arena_allocate(reader->arena, most, sizeof *regions);
    plan->regions = regions;
    FOR_CHILDREN (entry, section)
        if (reading(reader))
            plan->region_count += read_region(reader, entry, regions + plan->region_count);
    for (int r = 0; r < plan->region_count && reading(reader); r++)
        if (find_region(reader, regions[r].name) != r)
            fail_at(reader->error, regions[r].origin,
                    "two regions are named '%s', as a voxel map adds its labels to its name; "
                    "rename one of them",
                    regions[r].name);
}

static int as_flow_sees(const Case *spec, int material)
{
    return material >= 0 && !spec->materials[material].viscosity ? HOLE : material;
}

static void choose_lightest_fluid(Case *spec)
{
    for (int m = 0; m < spec->material_count; m++)
        if (case_has_fluid(spec, m) &&
            (!case_has_fluid(spec, spec->flow.fluid) ||
             spec->materials[m].density->value < spec->materials[spec->flow.fluid].density->value))
            spec->flow.fluid = m;
}

static void plan_passage(Reader *reader)
{
    Case *spec = reader->spec;
    RegionPlan *plan = &spec->passage;
    Region *regions =
        arena_allocate(reader->arena, (size_t)spec->regions.region_count + 1, sizeof *regions);
    if (!regions)
        return;
    spec->regions.seals = true;
    *plan = spec->regions;
    plan->regions = regions;
    plan->is_passage = true;
    plan->background = as_flow_sees(spec, 0);
    bool wet = plan->background != HOLE;
    for (int r = 0; r < plan->region_count; r++) {
        regions[r] = spec->regions.regions[r];
        regions[r].material = as_flow_sees(spec, regions[r].material);
        wet = wet || regions[r].material >= 0;
        if (regions[r].material != NAMES_ONLY && regions[r].shape->moves)
            fail_at(reader->error, regions[r].origin,
                    "a region that moves with t in a solved flow is not available in this version; "
                    "keep it in place, and give its surface a 'velocity'");
    }
    choose_lightest_fluid(spec);
    const MaterialSpec *fluid = &spec->materials[spec->flow.fluid];
    if (!wet)
        fail_at(reader->error, fluid->origin,
                "the fluid '%s' lies nowhere, as the first material fills the domain; list it "
                "first, or give it to a region",
                fluid->name);
}

void read_regions(Reader *reader)
{
    read_plan(reader);
    if (solves_flow(reader) && reading(reader))
        plan_passage(reader);
}
