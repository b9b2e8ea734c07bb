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
#define COLUMN(name, layout, items, bytes) {TEXT(name), TEXT(layout), {(const uint8_t *)(items), (bytes)}, NULL, NULL, NULL}

/* The state is the number of branches. The host has checked it against its range. */
static bool prepare(const SpinneyHost *host, SpinneyTable parameters, void **state) {
    (void)host;
    for (size_t index = 0; index < parameters.count; index++) {
        const SpinneyColumn *column = &parameters.items[index];
        if (column->name.count == 8 && memcmp(column->name.items, "branches", 8) == 0) {
            *state = (void *)(intptr_t) * (const int64_t *)column->bytes.items;
        }
    }
    return true;
}

static bool run(const SpinneyHost *host, const void *state, uint64_t seed, SpinneyTable hints) {
    (void)hints;
    const int32_t count = (int32_t)(intptr_t)state;
    SpinneySegment *segments = calloc(2 * (size_t)count, sizeof *segments);
    if (!segments) return false;
    for (int32_t at = 0; at < count; at++) {
        const float left = 1 - (float)at / count, turn = 2.4f * at + (float)(seed % 628) / 100;
        const SpinneyVec3 top = {0, 8.0f * (at + 1) / count, 0};
        const SpinneyVec3 tip = {2.5f * left * cosf(turn), top.y + 0.3f, 2.5f * left * sinf(turn)};
        segments[2 * at] = (SpinneySegment){{0, 8.0f * at / count, 0}, top, 0.15f * left, at ? 2 * at - 2 : -1};
        segments[2 * at + 1] = (SpinneySegment){top, tip, 0.04f * left, 2 * at};
    }
    /* With no `retain`, the host copies the columns before `output` returns. */
    const SpinneyColumn columns[] = {
        COLUMN("kind", "B", "Plant", 5),
        COLUMN("segments", "fffffffi", segments, 2 * (size_t)count * sizeof *segments),
        COLUMN("leaves", "ffffffffiI", NULL, 0),
    };
    host->output(host->context, 0, (SpinneyTable){columns, 3});
    free(segments);
    return true;
}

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
static const SpinneyPlugin plugin = {sizeof plugin, SPINNEY_ABI_VERSION, TEXT("fir"), TEXT("1.0"), {nodes, 1}};

SPINNEY_EXPORT const SpinneyPlugin *spinney_plugin(void) { return &plugin; }
