/* What a modifier in C or C++ needs: a plant that it can change, and the tools of the Rust SDK's `modify` module.
 * Nothing here is a part of the ABI. Link with the maths library.
 *
 * A function that returns `bool` or a pointer fails only if memory runs out, unless it says more. */

#ifndef SPINNEY_MODIFY_H
#define SPINNEY_MODIFY_H

#include "spinney.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* ---- Tables ---- */

static inline SpinneyStr spinney_str(const char *text) {
    const SpinneyStr str = {(const uint8_t *)text, strlen(text)};
    return str;
}

static inline bool spinney_starts_with(SpinneyStr text, const char *start) {
    return text.count >= strlen(start) && memcmp(text.items, start, strlen(start)) == 0;
}

static inline bool spinney_equals(SpinneyStr text, const char *other) {
    return text.count == strlen(other) && spinney_starts_with(text, other);
}

/* The column with this name, or null. */
static inline const SpinneyColumn *spinney_find_column(SpinneyTable table, const char *name) {
    for (size_t index = 0; index < table.count; index++) {
        if (spinney_equals(table.items[index].name, name)) {
            return &table.items[index];
        }
    }
    return NULL;
}

/* ---- A plant that owns its memory ---- */

/* All the columns of a Plant, those that this header does not know included. */
typedef struct SpinneyPlant {
    SpinneySegment *segments;
    size_t segment_count;
    SpinneyLeaf *leaves;
    size_t leaf_count;
    /* Every other column: the kind, the look, the attributes. */
    SpinneyColumn *others;
    size_t other_count;
} SpinneyPlant;

/* A copy in memory from `malloc`. `source` may be null, for zeros. */
static inline uint8_t *spinney_copy(const void *source, size_t size) {
    uint8_t *copy = (uint8_t *)calloc(size + 1, 1);
    if (copy && source) {
        memcpy(copy, source, size);
    }
    return copy;
}

/* Adds a copy of a column to the plant's `others`, and returns the copy's records. */
static inline void *spinney_plant_add_column(SpinneyPlant *plant, SpinneyStr name, SpinneyStr layout,
                                             const void *records, size_t size) {
    const size_t list_size = (plant->other_count + 1) * sizeof(SpinneyColumn);
    SpinneyColumn *others = (SpinneyColumn *)realloc(plant->others, list_size);
    if (!others) {
        return NULL;
    }
    plant->others = others;

    SpinneyColumn *column = &others[plant->other_count++];
    memset(column, 0, sizeof *column);
    column->name.items = spinney_copy(name.items, name.count);
    column->layout.items = spinney_copy(layout.items, layout.count);
    column->bytes.items = spinney_copy(records, size);
    if (!column->name.items || !column->layout.items || !column->bytes.items) {
        return NULL;
    }
    column->name.count = name.count;
    column->layout.count = layout.count;
    column->bytes.count = size;
    return (void *)column->bytes.items;
}

static inline void spinney_plant_free(SpinneyPlant *plant) {
    for (size_t index = 0; index < plant->other_count; index++) {
        free((void *)plant->others[index].name.items);
        free((void *)plant->others[index].layout.items);
        free((void *)plant->others[index].bytes.items);
    }
    free(plant->others);
    free(plant->segments);
    free(plant->leaves);
    memset(plant, 0, sizeof *plant);
}

/* Copies the plant of an input from a node's `parameters`. `prefix` is the input's name and a dot, such as "plant.".
 * It also fails if the input is unset. Free the plant whether or not it succeeds. */
static inline bool spinney_plant_read(SpinneyTable parameters, const char *prefix, SpinneyPlant *plant) {
    memset(plant, 0, sizeof *plant);
    for (size_t index = 0; index < parameters.count; index++) {
        const SpinneyColumn *column = &parameters.items[index];
        if (!spinney_starts_with(column->name, prefix)) {
            continue;
        }
        const SpinneyStr name = {column->name.items + strlen(prefix), column->name.count - strlen(prefix)};
        const uint8_t *records = column->bytes.items;
        const size_t size = column->bytes.count;
        if (spinney_equals(name, "segments")) {
            plant->segments = (SpinneySegment *)spinney_copy(records, size);
            plant->segment_count = size / sizeof(SpinneySegment);
        } else if (spinney_equals(name, "leaves")) {
            plant->leaves = (SpinneyLeaf *)spinney_copy(records, size);
            plant->leaf_count = size / sizeof(SpinneyLeaf);
        } else if (!spinney_plant_add_column(plant, name, column->layout, records, size)) {
            return false;
        }
    }
    return plant->segments && plant->leaves;
}

/* Makes `copy` a plant of its own. Free it whether or not that succeeds. */
static inline bool spinney_plant_copy(const SpinneyPlant *plant, SpinneyPlant *copy) {
    const SpinneyTable others = {plant->others, plant->other_count};
    spinney_plant_read(others, "", copy);
    copy->segments = (SpinneySegment *)spinney_copy(plant->segments, plant->segment_count * sizeof(SpinneySegment));
    copy->segment_count = plant->segment_count;
    copy->leaves = (SpinneyLeaf *)spinney_copy(plant->leaves, plant->leaf_count * sizeof(SpinneyLeaf));
    copy->leaf_count = plant->leaf_count;
    return copy->segments && copy->leaves && copy->other_count == plant->other_count;
}

/* A column with no `retain`, which the host therefore copies. */
static inline SpinneyColumn spinney_lend(const char *name, const char *layout, const void *records, size_t size) {
    const SpinneyColumn column = {spinney_str(name), spinney_str(layout), {(const uint8_t *)records, size}, NULL, NULL, NULL};
    return column;
}

/* Hands the plant to the host as the output `port`. The caller still frees it. */
static inline bool spinney_plant_output(const SpinneyHost *host, uint32_t port, const SpinneyPlant *plant) {
    const size_t count = plant->other_count + 3;
    SpinneyColumn *columns = (SpinneyColumn *)malloc(count * sizeof(SpinneyColumn));
    if (!columns) {
        return false;
    }
    columns[0] = spinney_lend("segments", "fffffffi", plant->segments, plant->segment_count * sizeof(SpinneySegment));
    columns[1] = spinney_lend("leaves", "ffffffffiI", plant->leaves, plant->leaf_count * sizeof(SpinneyLeaf));
    columns[2] = spinney_lend("complete", "B", NULL, 0);
    memcpy(columns + 3, plant->others, plant->other_count * sizeof(SpinneyColumn));

    const SpinneyTable table = {columns, count};
    host->output(host->context, port, table);
    free(columns);
    return true;
}

/* The values of an attribute such as "segments.age" or "leaves.light", to be read or written. If the plant does not
 * have it, it is added with zeros. It also fails if the column is of another layout. */
static inline float *spinney_plant_attribute(SpinneyPlant *plant, const char *name) {
    const SpinneyTable others = {plant->others, plant->other_count};
    const SpinneyColumn *column = spinney_find_column(others, name);
    if (column) {
        return spinney_equals(column->layout, "f") ? (float *)column->bytes.items : NULL;
    }
    const bool is_of_leaves = spinney_starts_with(spinney_str(name), "leaves.");
    const size_t rows = is_of_leaves ? plant->leaf_count : plant->segment_count;
    return (float *)spinney_plant_add_column(plant, spinney_str(name), spinney_str("f"), NULL, rows * sizeof(float));
}

/* ---- Vectors ---- */

static inline SpinneyVec3 spinney_add_scaled(SpinneyVec3 a, SpinneyVec3 b, float factor) {
    const SpinneyVec3 sum = {a.x + factor * b.x, a.y + factor * b.y, a.z + factor * b.z};
    return sum;
}

static inline float spinney_dot(SpinneyVec3 a, SpinneyVec3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }

static inline SpinneyVec3 spinney_cross(SpinneyVec3 a, SpinneyVec3 b) {
    const SpinneyVec3 product = {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
    return product;
}

/* Where `frame` takes `point`. */
static inline SpinneyVec3 spinney_frame_point(const SpinneyFrame *frame, SpinneyVec3 point) {
    const SpinneyVec3 axis = {frame->rotation[0], frame->rotation[1], frame->rotation[2]};
    const SpinneyVec3 inner = spinney_add_scaled(spinney_cross(axis, point), point, frame->rotation[3]);
    const SpinneyVec3 turned = spinney_add_scaled(point, spinney_cross(axis, inner), 2);
    return spinney_add_scaled(frame->position, turned, frame->scale);
}

/* Where `outer` takes the frame `inner`. */
static inline SpinneyFrame spinney_frame_frame(const SpinneyFrame *outer, const SpinneyFrame *inner) {
    const float *a = outer->rotation;
    const float *b = inner->rotation;
    const SpinneyFrame frame = {
        {
            a[3] * b[0] + a[0] * b[3] + a[1] * b[2] - a[2] * b[1],
            a[3] * b[1] - a[0] * b[2] + a[1] * b[3] + a[2] * b[0],
            a[3] * b[2] + a[0] * b[1] - a[1] * b[0] + a[2] * b[3],
            a[3] * b[3] - a[0] * b[0] - a[1] * b[1] - a[2] * b[2],
        },
        spinney_frame_point(outer, inner->position),
        outer->scale * inner->scale,
    };
    return frame;
}

/* The frame that scales about `pivot`, and turns about the unit vector `axis` through it. */
static inline SpinneyFrame spinney_frame_about(SpinneyVec3 pivot, SpinneyVec3 axis, float radians, float scale) {
    const float sine = sinf(radians / 2);
    SpinneyFrame frame = {{sine * axis.x, sine * axis.y, sine * axis.z, cosf(radians / 2)}, {0, 0, 0}, scale};
    frame.position = spinney_add_scaled(pivot, spinney_frame_point(&frame, pivot), -1);
    return frame;
}

static inline float spinney_segment_length(const SpinneySegment *segment) {
    const SpinneyVec3 step = spinney_add_scaled(segment->end, segment->start, -1);
    return sqrtf(spinney_dot(step, step));
}

/* The cosine of the angle between two segments, or 0 if one has no length. */
static inline float spinney_straightness(const SpinneySegment *a, const SpinneySegment *b) {
    const float lengths = spinney_segment_length(a) * spinney_segment_length(b);
    const float dot = spinney_dot(spinney_add_scaled(a->end, a->start, -1), spinney_add_scaled(b->end, b->start, -1));
    return lengths > 0 ? dot / lengths : 0;
}

/* The share of `parent`'s length that lies before `child` starts. It is 1 unless the child starts midway: on its parent's
 * axis, and before its end. */
static inline float spinney_share_before(const SpinneySegment *parent, const SpinneySegment *child) {
    /* In lengths of the parent: how near a point must be to count as on the axis, or at the end. */
    const float nearness = 2e-3f;

    const SpinneyVec3 chord = spinney_add_scaled(parent->end, parent->start, -1);
    const SpinneyVec3 to_child = spinney_add_scaled(child->start, parent->start, -1);
    const SpinneyVec3 across = spinney_cross(to_child, chord);
    const float squared_length = spinney_dot(chord, chord);
    const float along = spinney_dot(to_child, chord);
    const bool is_before_end = along < (1 - nearness) * squared_length;
    const bool is_on_axis = sqrtf(spinney_dot(across, across)) <= nearness * squared_length;
    return is_before_end && is_on_axis ? fmaxf(along / squared_length, 0) : 1;
}

/* ---- How the segments hang together. Each array has an item for every segment. ---- */

/* Links each segment's children into a list: `first_child[s]`, `next_sibling` of that, and so on until -1. */
static inline void spinney_children(const SpinneyPlant *plant, int32_t *first_child, int32_t *next_sibling) {
    for (size_t index = 0; index < plant->segment_count; index++) {
        first_child[index] = -1;
        next_sibling[index] = -1;
    }
    for (size_t index = plant->segment_count; index-- > 0;) {
        const int32_t parent = plant->segments[index].parent;
        if (parent >= 0) {
            next_sibling[index] = first_child[parent];
            first_child[parent] = (int32_t)index;
        }
    }
}

/* Marks all that grows from a segment that is marked already. */
static inline void spinney_mark_subtrees(const SpinneyPlant *plant, bool *marks) {
    for (size_t index = 0; index < plant->segment_count; index++) {
        const int32_t parent = plant->segments[index].parent;
        marks[index] = marks[index] || (parent >= 0 && marks[parent]);
    }
}

/* The length of the wood between the root and each segment's end. */
static inline void spinney_distances_from_root(const SpinneyPlant *plant, float *distances) {
    for (size_t index = 0; index < plant->segment_count; index++) {
        const SpinneySegment *segment = &plant->segments[index];
        float to_start = 0;
        if (segment->parent >= 0) {
            const SpinneySegment *parent = &plant->segments[segment->parent];
            const float share_beyond = 1 - spinney_share_before(parent, segment);
            to_start = distances[segment->parent] - share_beyond * spinney_segment_length(parent);
        }
        distances[index] = to_start + spinney_segment_length(segment);
    }
}

/* The branch order of each segment: 0 for the trunk, 1 for a branch on it, and so on. A branch goes on in its thickest
 * child, and of those in the straightest, but never in one that starts midway. */
static inline bool spinney_branch_orders(const SpinneyPlant *plant, uint32_t *orders) {
    /* A child comes after its parent, so 0 can stand for none. */
    size_t *main_child = (size_t *)calloc(plant->segment_count + 1, sizeof(size_t));
    if (!main_child) {
        return false;
    }
    for (size_t index = 0; index < plant->segment_count; index++) {
        const SpinneySegment *child = &plant->segments[index];
        if (child->parent < 0 || spinney_share_before(&plant->segments[child->parent], child) < 1) {
            continue;
        }
        const SpinneySegment *parent = &plant->segments[child->parent];
        const SpinneySegment *best = &plant->segments[main_child[child->parent]];
        /* The margin keeps rounding from choosing between the arms of a symmetrical fork. */
        const bool is_straighter = spinney_straightness(child, parent) > spinney_straightness(best, parent) + 1e-4f;
        const bool is_better = child->radius > best->radius || (child->radius == best->radius && is_straighter);
        if (main_child[child->parent] == 0 || is_better) {
            main_child[child->parent] = index;
        }
    }
    for (size_t index = 0; index < plant->segment_count; index++) {
        const int32_t parent = plant->segments[index].parent;
        orders[index] = parent < 0 ? 0 : orders[parent] + (main_child[parent] != index);
    }
    free(main_child);
    return true;
}

/* ---- Changes ---- */

/* Takes the `removed` rows out of each column whose name starts with `list`, which has `row_count` rows. */
static inline void spinney_remove_rows(SpinneyPlant *plant, const char *list, const bool *removed, size_t row_count) {
    for (size_t index = 0; index < plant->other_count && row_count > 0; index++) {
        SpinneyColumn *column = &plant->others[index];
        if (!spinney_starts_with(column->name, list)) {
            continue;
        }
        uint8_t *records = (uint8_t *)column->bytes.items;
        const size_t size = column->bytes.count / row_count;
        size_t kept = 0;
        for (size_t row = 0; row < row_count; row++) {
            if (!removed[row]) {
                memmove(records + size * kept++, records + size * row, size);
            }
        }
        column->bytes.count = size * kept;
    }
}

/* Removes each segment that is marked in `removed`, with all the wood, leaves and attributes that grow from it. */
static inline bool spinney_remove_subtrees(SpinneyPlant *plant, bool *removed) {
    int32_t *new_index = (int32_t *)calloc(plant->segment_count + 1, sizeof(int32_t));
    bool *removed_leaves = (bool *)calloc(plant->leaf_count + 1, sizeof(bool));
    if (!new_index || !removed_leaves) {
        free(new_index);
        free(removed_leaves);
        return false;
    }
    spinney_mark_subtrees(plant, removed);

    size_t kept_segments = 0;
    for (size_t index = 0; index < plant->segment_count; index++) {
        if (!removed[index]) {
            SpinneySegment segment = plant->segments[index];
            segment.parent = segment.parent < 0 ? -1 : new_index[segment.parent];
            new_index[index] = (int32_t)kept_segments;
            plant->segments[kept_segments++] = segment;
        }
    }
    size_t kept_leaves = 0;
    for (size_t index = 0; index < plant->leaf_count; index++) {
        SpinneyLeaf leaf = plant->leaves[index];
        removed_leaves[index] = leaf.parent >= 0 && removed[leaf.parent];
        if (!removed_leaves[index]) {
            leaf.parent = leaf.parent < 0 ? -1 : new_index[leaf.parent];
            plant->leaves[kept_leaves++] = leaf;
        }
    }

    spinney_remove_rows(plant, "segments.", removed, plant->segment_count);
    spinney_remove_rows(plant, "leaves.", removed_leaves, plant->leaf_count);
    plant->segment_count = kept_segments;
    plant->leaf_count = kept_leaves;
    free(new_index);
    free(removed_leaves);
    return true;
}

/* Moves a segment by `frame`, with all the wood and leaves that grow from it. No gap opens at its joint if the frame is
 * `spinney_frame_about` its start. */
static inline bool spinney_move_subtree(SpinneyPlant *plant, size_t root, const SpinneyFrame *frame) {
    bool *moved = (bool *)calloc(plant->segment_count, sizeof(bool));
    if (!moved) {
        return false;
    }
    moved[root] = true;
    spinney_mark_subtrees(plant, moved);

    for (size_t index = root; index < plant->segment_count; index++) {
        SpinneySegment *segment = &plant->segments[index];
        if (moved[index]) {
            segment->start = spinney_frame_point(frame, segment->start);
            segment->end = spinney_frame_point(frame, segment->end);
            segment->radius *= frame->scale;
        }
    }
    for (size_t index = 0; index < plant->leaf_count; index++) {
        SpinneyLeaf *leaf = &plant->leaves[index];
        if (leaf->parent >= 0 && moved[leaf->parent]) {
            leaf->frame = spinney_frame_frame(frame, &leaf->frame);
        }
    }
    free(moved);
    return true;
}

/* Sets every radius by the pipe model: a segment's radius to the power `exponent` is the sum of its children's. The root
 * with the most tips gets `trunk_radius`. */
static inline bool spinney_set_pipe_radii(SpinneyPlant *plant, float trunk_radius, float exponent) {
    uint32_t *tips = (uint32_t *)calloc(plant->segment_count + 1, sizeof(uint32_t));
    /* A segment with no child at its end is a tip. */
    bool *goes_on = (bool *)calloc(plant->segment_count + 1, sizeof(bool));
    if (!tips || !goes_on) {
        free(tips);
        free(goes_on);
        return false;
    }
    uint32_t trunk_tips = 1;
    for (size_t index = plant->segment_count; index-- > 0;) {
        const SpinneySegment *segment = &plant->segments[index];
        tips[index] += !goes_on[index];
        trunk_tips = tips[index] > trunk_tips ? tips[index] : trunk_tips;
        if (segment->parent >= 0) {
            tips[segment->parent] += tips[index];
            goes_on[segment->parent] |= spinney_share_before(&plant->segments[segment->parent], segment) == 1;
        }
    }
    free(goes_on);
    for (size_t index = 0; index < plant->segment_count; index++) {
        plant->segments[index].radius = trunk_radius * powf((float)tips[index] / (float)trunk_tips, 1 / exponent);
    }
    free(tips);
    return true;
}

#endif /* SPINNEY_MODIFY_H */
