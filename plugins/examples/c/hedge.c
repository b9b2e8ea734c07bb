/* A Spinney modifier in C: cuts off all the wood above a height.
 *
 *     cc -shared -fPIC -I FOLDER_OF_SPINNEY_H hedge.c -lm -o libhedge.so
 *     spinney hedge.ron --plugin-dir .
 */
#include "spinney_modify.h"

#define TEXT(literal) {(const uint8_t *)(literal), sizeof(literal) - 1}

/* The node's parameters. They are only lent to `prepare`, so `run` needs a copy. */
typedef struct Hedge {
    SpinneyPlant plant;
    double height;
} Hedge;

static void destroy(void *state) {
    Hedge *hedge = state;
    spinney_plant_free(&hedge->plant);
    free(hedge);
}

static bool prepare(const SpinneyHost *host, SpinneyTable parameters, void **state) {
    (void)host;
    Hedge *hedge = malloc(sizeof *hedge);
    if (!hedge) {
        return false;
    }
    hedge->height = *(const double *)spinney_find_column(parameters, "height")->bytes.items;
    if (!spinney_plant_read(parameters, "plant.", &hedge->plant)) {
        destroy(hedge);
        return false;
    }
    *state = hedge;
    return true;
}

static bool cut(SpinneyPlant *plant, double height) {
    /* An attribute is a number for each segment. Try `--color-by distance`. */
    float *distances = spinney_plant_attribute(plant, "segments.distance");
    bool *removed = calloc(plant->segment_count + 1, sizeof *removed);
    bool succeeded = distances && removed;
    if (succeeded) {
        spinney_distances_from_root(plant, distances);
        for (size_t index = 0; index < plant->segment_count; index++) {
            removed[index] = plant->segments[index].end.y > height;
        }
        succeeded = spinney_remove_subtrees(plant, removed);
    }
    free(removed);
    return succeeded;
}

/* Several runs may share one state, so each changes a copy of the plant. */
static bool run(const SpinneyHost *host, const void *state, uint64_t seed, SpinneyTable hints) {
    (void)seed;
    (void)hints;
    const Hedge *hedge = state;
    SpinneyPlant plant;
    const bool succeeded = spinney_plant_copy(&hedge->plant, &plant) && cut(&plant, hedge->height) &&
                           spinney_plant_output(host, 0, &plant);
    spinney_plant_free(&plant);
    return succeeded;
}

/* What the plugin offers: one node type, with an input, a parameter and an output. */
static const SpinneyParameter input = {
    .size = sizeof input,
    .kind = SPINNEY_KIND_INPUT,
    .name = TEXT("plant"),
    .help = TEXT("The plant to cut."),
    .options = TEXT("Plant"),
};
static const SpinneyParameter height = {
    .size = sizeof height,
    .kind = SPINNEY_KIND_NUMBER,
    .name = TEXT("height"),
    .help = TEXT("No wood is left above this."),
    .unit = TEXT("m"),
    .default_ = TEXT("7"),
    .min = 0,
    .max = 200,
};
static const SpinneyPort output = {sizeof output, TEXT("plant"), TEXT("Plant")};
static const SpinneyParameter *const parameters[] = {&input, &height};
static const SpinneyPort *const outputs[] = {&output};
static const SpinneyNode node = {
    .size = sizeof node,
    .name = TEXT("Hedge"),
    .help = TEXT("Cuts off all the wood above a height."),
    .parameters = {parameters, 2},
    .outputs = {outputs, 1},
    .prepare = prepare,
    .run = run,
    .destroy = destroy,
};
static const SpinneyNode *const nodes[] = {&node};
static const SpinneyPlugin plugin = {
    .size = sizeof plugin,
    .abi_version = SPINNEY_ABI_VERSION,
    .name = TEXT("hedge"),
    .version = TEXT("1.0"),
    .nodes = {nodes, 1},
};

SPINNEY_EXPORT const SpinneyPlugin *spinney_plugin(void) { return &plugin; }
