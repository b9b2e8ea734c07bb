/* Spinney's plugin ABI. `./dev docs` makes this file from the SDK; docs/plugins.md has the contract, and
 * docs/data.md the columns of each kind of data. */

#ifndef SPINNEY_H
#define SPINNEY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef _WIN32
#define SPINNEY_EXPORT __declspec(dllexport)
#else
#define SPINNEY_EXPORT __attribute__((visibility("default")))
#endif

typedef struct SpinneyVec3 {
  float x, y, z;
} SpinneyVec3;

/** A quaternion as X, Y, Z and W, a place and a size. What it places grows along its +Y and faces its +Z. */
typedef struct SpinneyFrame {
  float rotation[4];
  SpinneyVec3 position;
  float scale;
} SpinneyFrame;

/** A borrowed array. It comes first because a parameter holds one. */
typedef struct SpinneySlice_Parameter {
  const struct SpinneyParameter *const *items;
  size_t count;
} SpinneySlice_Parameter;

/**
 * The port of an output that only the node itself gets back. Its next run with the same seed and files may find the
 * table among its hints, nested under `memory`, with the parameters that have changed since, separated by `|`, as
 * `changed`. It is there to save work: the result must be the same without it.
 */
#define SPINNEY_MEMORY_PORT 4294967295

/**
 * The version of this ABI.
 */
#define SPINNEY_ABI_VERSION 1

/**
 * Why the node failed.
 */
#define SPINNEY_SEVERITY_ERROR 0

/**
 * Probably a mistake.
 */
#define SPINNEY_SEVERITY_WARNING 1

/**
 * Worth knowing.
 */
#define SPINNEY_SEVERITY_NOTE 2

/**
 * One `B`, 0 or 1.
 */
#define SPINNEY_KIND_BOOL 1

/**
 * One `q`. With the one option `Species` it is the index of a species, which a scene may write as the name of a
 * node in an instancer's `species`.
 */
#define SPINNEY_KIND_INTEGER 2

/**
 * One `d`, finite.
 */
#define SPINNEY_KIND_NUMBER 3

/**
 * UTF-8 as `B`.
 */
#define SPINNEY_KIND_TEXT 4

/**
 * The chosen option, as text.
 */
#define SPINNEY_KIND_CHOICE 5

/**
 * A path for `SpinneyHost.read_file`, as text.
 */
#define SPINNEY_KIND_FILE 6

/**
 * One `fff`: sRGB from 0 to 1.
 */
#define SPINNEY_KIND_COLOR 7

/**
 * Another node's output, nested under the parameter's name.
 */
#define SPINNEY_KIND_INPUT 8

/**
 * An `I` for each generator node named: a handle for `SpinneyHost.grow`.
 */
#define SPINNEY_KIND_SPECIES 9

/**
 * One `fff`, each within the range.
 */
#define SPINNEY_KIND_VECTOR 10

/**
 * Numbers by name: one `d` for each, nested under the parameter's name.
 */
#define SPINNEY_KIND_NUMBERS 11

/**
 * A `d` for each number of a list, each within the range.
 */
#define SPINNEY_KIND_LIST 12

/**
 * A list of records, whose name in scenes is the one option. The fields of the first are nested under
 * `NAME.0`, and so on; each record has at least the column `NAME.0` itself, which is empty.
 */
#define SPINNEY_KIND_RECORDS 13

/**
 * A list of other nodes' outputs, nested under `NAME.0`, `NAME.1` and so on. If it accepts a Drawable, anything
 * that can be shown arrives as one.
 */
#define SPINNEY_KIND_INPUTS 14

/**
 * A borrowed array. `items` may be null when `count` is 0.
 */
typedef struct SpinneySlice_u8 {
  /**
   * The first item.
   */
  const uint8_t *items;
  /**
   * How many there are.
   */
  size_t count;
} SpinneySlice_u8;

/**
 * UTF-8 with no terminator.
 */
typedef struct SpinneySlice_u8 SpinneyStr;

/**
 * A parameter or an input. The host checks each value against this before the plugin sees it.
 */
typedef struct SpinneyParameter {
  /**
   * The size of this struct in bytes.
   */
  uint32_t size;
  /**
   * One of `SPINNEY_KIND_*`.
   */
  uint32_t kind;
  /**
   * Its name in scenes.
   */
  SpinneyStr name;
  /**
   * What it does.
   */
  SpinneyStr help;
  /**
   * Its unit, or nothing.
   */
  SpinneyStr unit;
  /**
   * Its default as a scene would write it; `None` if it may stay unset; nothing if a scene must give it.
   */
  SpinneyStr default_;
  /**
   * The choices, or the kinds of data that an input accepts, separated by `|`.
   */
  SpinneyStr options;
  /**
   * The least number allowed.
   */
  double min;
  /**
   * The greatest number allowed. If both are 0, the range is that of an `f32`, or for an integer of an `i32`.
   */
  double max;
  /**
   * For a list of records, the fields of each: any kind but inputs, species and records.
   */
  SpinneySlice_Parameter fields;
} SpinneyParameter;

/**
 * An output.
 */
typedef struct SpinneyPort {
  /**
   * The size of this struct in bytes.
   */
  uint32_t size;
  /**
   * What follows the dot in `"node.port"`.
   */
  SpinneyStr name;
  /**
   * The kind of data, such as `Plant`.
   */
  SpinneyStr kind;
} SpinneyPort;

/**
 * A borrowed array. `items` may be null when `count` is 0.
 */
typedef struct SpinneySlice_Port {
  /**
   * The first item.
   */
  const struct SpinneyPort *const *items;
  /**
   * How many there are.
   */
  size_t count;
} SpinneySlice_Port;

/**
 * An immutable array of records.
 */
typedef struct SpinneyColumn {
  /**
   * Its name in the table.
   */
  SpinneyStr name;
  /**
   * One letter for each scalar of a record, with no padding: `B` u8, `H` u16, `I` u32, `Q` u64, `i` i32,
   * `q` i64, `f` f32, `d` f64.
   */
  SpinneyStr layout;
  /**
   * The records, aligned to their widest scalar.
   */
  struct SpinneySlice_u8 bytes;
  /**
   * The argument of `retain` and `release`.
   */
  const void *owner;
  /**
   * Keeps `bytes` alive until a matching `release`. If it is null, a receiver that keeps the column copies it.
   */
  void (*retain)(const void *owner);
  /**
   * Undoes one `retain`.
   */
  void (*release)(const void *owner);
} SpinneyColumn;

/**
 * A borrowed array. `items` may be null when `count` is 0.
 */
typedef struct SpinneySlice_Column {
  /**
   * The first item.
   */
  const struct SpinneyColumn *items;
  /**
   * How many there are.
   */
  size_t count;
} SpinneySlice_Column;

/**
 * Columns with distinct names. A dot nests one table in another: `terrain.heights`.
 */
typedef struct SpinneySlice_Column SpinneyTable;

/**
 * Where the host delivers a table: at most once, on the calling thread, before the call returns.
 */
typedef struct SpinneyReceiver {
  /**
   * The first argument of `receive`.
   */
  void *target;
  /**
   * Takes the table.
   */
  void (*receive)(void *target, SpinneyTable table);
} SpinneyReceiver;

/**
 * A message for the user. With neither `file` nor `parameter` it points at the node.
 */
typedef struct SpinneyReport {
  /**
   * The size of this struct in bytes.
   */
  uint32_t size;
  /**
   * One of `SPINNEY_SEVERITY_*`.
   */
  uint32_t severity;
  /**
   * What happened.
   */
  SpinneyStr message;
  /**
   * What to do about it, or nothing.
   */
  SpinneyStr help;
  /**
   * The parameter that it is about, or nothing.
   */
  SpinneyStr parameter;
  /**
   * The text file that it is about, or nothing.
   */
  SpinneyStr file;
  /**
   * Where in the file's UTF-8 text it starts, in bytes.
   */
  size_t start;
  /**
   * Where it ends.
   */
  size_t end;
} SpinneyReport;

/**
 * The host's services. Each takes `context` first.
 */
typedef struct SpinneyHost {
  /**
   * The size of this struct in bytes.
   */
  uint32_t size;
  /**
   * The host's own state.
   */
  const void *context;
  /**
   * Reads a file, which the host then watches. `to` receives a column `bytes`, or `error` with the reason.
   * With `as_text`, the bytes are UTF-8 whatever the file's encoding.
   */
  void (*read_file)(const void *context, SpinneyStr path, bool as_text, struct SpinneyReceiver to);
  /**
   * Calls `task` with every index below `count`, on the host's threads, and returns when all have returned.
   */
  void (*parallel_for)(const void *context,
                       size_t count,
                       void (*task)(const void *argument, size_t index),
                       const void *argument);
  /**
   * Tells how much of the work is done, from 0 to 1.
   */
  void (*progress)(const void *context, float fraction);
  /**
   * Whether the result is no longer wanted. If so, return `false` soon, without a report.
   */
  bool (*cancelled)(const void *context);
  /**
   * Tells the user something.
   */
  void (*report)(const void *context, const struct SpinneyReport *report);
  /**
   * Adds a figure to the node's `stats`.
   */
  void (*stat)(const void *context, SpinneyStr name, double value);
  /**
   * Whether the output with this index must be made.
   */
  bool (*wants)(const void *context, uint32_t port);
  /**
   * Hands over the output with this index. Its column `kind` names its kind.
   */
  void (*output)(const void *context, uint32_t port, SpinneyTable table);
  /**
   * Runs a species again; `to` receives its output. On `false` the host has already reported why.
   */
  bool (*grow)(const void *context,
               uint32_t species,
               uint64_t seed,
               SpinneyTable hints,
               struct SpinneyReceiver to);
} SpinneyHost;

/**
 * A node type: a pure function of its parameters, inputs, files and seed.
 */
typedef struct SpinneyNode {
  /**
   * The size of this struct in bytes.
   */
  uint32_t size;
  /**
   * If not 0, this type is used without being named on the outputs that its first parameter accepts: to show them if
   * it gives a Drawable, and in every comparison if it gives Measurements.
   */
  uint32_t default_view;
  /**
   * Its name in scenes.
   */
  SpinneyStr name;
  /**
   * What it does, in a sentence or two.
   */
  SpinneyStr help;
  /**
   * Extensions, separated by `|`, of files that stand for a scene of this one node. The file becomes the first
   * parameter. An entry such as `xml:arbaro` takes only the files with that XML root element, and comes before another
   * node type's plain `xml`.
   */
  SpinneyStr opens;
  /**
   * Its parameters and inputs.
   */
  SpinneySlice_Parameter parameters;
  /**
   * Its outputs: at least one.
   */
  struct SpinneySlice_Port outputs;
  /**
   * Does the work that needs no seed, and stores in `state` what `run` needs. `parameters` has a column for each
   * parameter that has a value.
   */
  bool (*prepare)(const struct SpinneyHost *host, SpinneyTable parameters, void **state);
  /**
   * Makes the outputs. When the node is a species it is called many times on one `state`, also at once, with
   * other seeds and with `hints`, which it may ignore.
   */
  bool (*run)(const struct SpinneyHost *host, const void *state, uint64_t seed, SpinneyTable hints);
  /**
   * Frees the `state` of a successful `prepare`, after its last `run`. May be null.
   */
  void (*destroy)(void *state);
} SpinneyNode;

/**
 * A borrowed array. `items` may be null when `count` is 0.
 */
typedef struct SpinneySlice_Node {
  /**
   * The first item.
   */
  const struct SpinneyNode *const *items;
  /**
   * How many there are.
   */
  size_t count;
} SpinneySlice_Node;

/**
 * A set of node types.
 */
typedef struct SpinneyPlugin {
  /**
   * The size of this struct in bytes.
   */
  uint32_t size;
  /**
   * The `SPINNEY_ABI_VERSION` that the plugin was built against.
   */
  uint32_t abi_version;
  /**
   * Its name. A library replaces an earlier plugin of the same name.
   */
  SpinneyStr name;
  /**
   * Its own version, for people.
   */
  SpinneyStr version;
  /**
   * Its node types.
   */
  struct SpinneySlice_Node nodes;
} SpinneyPlugin;

/**
 * A straight piece of wood.
 */
typedef struct SpinneySegment {
  /**
   * The end toward the root.
   */
  SpinneyVec3 start;
  /**
   * The other end.
   */
  SpinneyVec3 end;
  /**
   * The radius at `start`.
   */
  float radius;
  /**
   * The index of the earlier segment that it grows from, or -1.
   */
  int32_t parent;
} SpinneySegment;

/**
 * A leaf or another organ.
 */
typedef struct SpinneyLeaf {
  /**
   * Where its stalk starts. The scale is its length.
   */
  SpinneyFrame frame;
  /**
   * The index of the segment that it grows from, or -1.
   */
  int32_t parent;
  /**
   * `SPINNEY_ORGAN_LEAF`, `SPINNEY_ORGAN_FLOWER` or `SPINNEY_ORGAN_FRUIT`; or a facet, as docs/data.md describes.
   */
  uint32_t organ;
} SpinneyLeaf;
/**
 * The organ that is a leaf.
 */
#define SPINNEY_ORGAN_LEAF 0
/**
 * The organ that is a flower.
 */
#define SPINNEY_ORGAN_FLOWER 1
/**
 * The organ that is a fruit.
 */
#define SPINNEY_ORGAN_FRUIT 2

#endif  /* SPINNEY_H */


#ifdef __cplusplus
extern "C"
#endif
/** The one function that a plugin defines. */
SPINNEY_EXPORT const SpinneyPlugin *spinney_plugin(void);
