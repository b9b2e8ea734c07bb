/* A Spinney generator in C: a stem with branches along a spiral.
 *
 *     cc -shared -fPIC -I FOLDER_OF_SPINNEY_H fir.c -lm -o libfir.so
 *     spinney scene.ron --plugin-dir .
 */
#include "spinney.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define TEXT(literal) {(const uint8_t *)(literal), sizeof(literal) - 1}

/* The tree's measures, in metres. */
static const float HEIGHT = 8.0f;
static const float STEM_RADIUS = 0.15f;
static const float BRANCH_RADIUS = 0.04f;
static const float BRANCH_REACH = 2.5f;
static const float BRANCH_RISE = 0.3f;
/* The turn from one branch to the next, in radians. It keeps branches from lining up. */
static const float GOLDEN_ANGLE = 2.4f;

static bool is_named(const SpinneyColumn *column, const char *name) {
    const size_t length = strlen(name);
    return column->name.count == length && memcmp(column->name.items, name, length) == 0;
}

/* A column with no `retain`, which the host therefore copies before `output` returns. */
static SpinneyColumn make_column(const char *name, const char *layout, const void *records,
                                 size_t bytes) {
    return (SpinneyColumn){
        .name = {(const uint8_t *)name, strlen(name)},
        .layout = {(const uint8_t *)layout, strlen(layout)},
        .bytes = {(const uint8_t *)records, bytes},
    };
}

/* Reads the parameters, which the host has checked against their ranges. All that `run` needs is
 * the number of branches, so that is stored in the state pointer itself and nothing is freed. */
static bool prepare(const SpinneyHost *host, SpinneyTable parameters, void **state) {
    (void)host;
    for (size_t index = 0; index < parameters.count; index++) {
        const SpinneyColumn *column = &parameters.items[index];
        if (is_named(column, "branches")) {
            const int64_t branch_count = *(const int64_t *)column->bytes.items;
            *state = (void *)(intptr_t)branch_count;
        }
    }
    return true;
}

/* Writes two segments for each branch: a piece of the stem, and the branch at its top. */
static void grow(SpinneySegment *segments, int32_t branch_count, uint64_t seed) {
    /* From 0 to a whole turn, in hundredths of a radian. */
    const float first_angle = (float)(seed % 628) / 100;

    for (int32_t branch = 0; branch < branch_count; branch++) {
        const float taper = 1 - (float)branch / branch_count;
        const float angle = GOLDEN_ANGLE * branch + first_angle;
        const float reach = BRANCH_REACH * taper;
        const SpinneyVec3 bottom = {0, HEIGHT * branch / branch_count, 0};
        const SpinneyVec3 top = {0, HEIGHT * (branch + 1) / branch_count, 0};
        const SpinneyVec3 tip = {reach * cosf(angle), top.y + BRANCH_RISE, reach * sinf(angle)};

        const int32_t stem = 2 * branch;
        segments[stem] = (SpinneySegment){
            .start = bottom,
            .end = top,
            .radius = STEM_RADIUS * taper,
            .parent = branch == 0 ? -1 : stem - 2,
        };
        segments[stem + 1] = (SpinneySegment){
            .start = top,
            .end = tip,
            .radius = BRANCH_RADIUS * taper,
            .parent = stem,
        };
    }
}

static bool run(const SpinneyHost *host, const void *state, uint64_t seed, SpinneyTable hints) {
    (void)hints;
    const int32_t branch_count = (int32_t)(intptr_t)state;
    const size_t segment_count = 2 * (size_t)branch_count;
    SpinneySegment *segments = calloc(segment_count, sizeof *segments);
    if (!segments) {
        return false;
    }
    grow(segments, branch_count, seed);

    /* A layout has one letter for each scalar of a record. */
    const SpinneyColumn columns[] = {
        make_column("kind", "B", "Plant", strlen("Plant")),
        make_column("segments", "fffffffi", segments, segment_count * sizeof *segments),
        make_column("leaves", "ffffffffiI", NULL, 0),
    };
    const SpinneyTable table = {columns, sizeof columns / sizeof *columns};
    host->output(host->context, 0, table);
    free(segments);
    return true;
}

/* What the plugin offers: one node type, with one parameter and one output. */
static const SpinneyParameter branches = {
    .size = sizeof branches,
    .kind = SPINNEY_KIND_INTEGER,
    .name = TEXT("branches"),
    .help = TEXT("How many branches the stem has."),
    .default_ = TEXT("60"),
    .min = 1,
    .max = 10000,
};
static const SpinneyPort plant = {sizeof plant, TEXT("plant"), TEXT("Plant")};
static const SpinneyParameter *const parameters[] = {&branches};
static const SpinneyPort *const outputs[] = {&plant};
static const SpinneyNode fir = {
    .size = sizeof fir,
    .name = TEXT("Fir"),
    .help = TEXT("A stem with branches along a spiral."),
    .parameters = {parameters, 1},
    .outputs = {outputs, 1},
    .prepare = prepare,
    .run = run,
};
static const SpinneyNode *const nodes[] = {&fir};
static const SpinneyPlugin plugin = {
    .size = sizeof plugin,
    .abi_version = SPINNEY_ABI_VERSION,
    .name = TEXT("fir"),
    .version = TEXT("1.0"),
    .nodes = {nodes, 1},
};

SPINNEY_EXPORT const SpinneyPlugin *spinney_plugin(void) { return &plugin; }
