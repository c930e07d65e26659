/* Noiseloom for C and C++. Generated from the crate beside it; do not edit.
 *
 * A call that can fail gives a status, and noiseloom_last_error() then says why. A handle that it was to make is NULL.
 * Text is UTF-8 and ends in a zero. Each pointer must be NULL or valid for its length, buffers must not overlap, and
 * none is kept after the call. NULL is an error, unless its length is 0 or the function says otherwise.
 * Any number of threads may share a sampler. They may share a graph while none changes it.
 *
 * A function that gives text takes a buffer and its capacity, and stores the capacity that it needs, with the zero, in
 * `needed` unless that is NULL. With a NULL buffer and a capacity of 0 it does only that. */

#ifndef NOISELOOM_H
#define NOISELOOM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/**
 * The result of a call.
 */
typedef enum noiseloom_status {
  NOISELOOM_STATUS_OK = 0,
  /**
   * A pointer is NULL, a string is not UTF-8, or another argument is not valid.
   */
  NOISELOOM_STATUS_BAD_ARGUMENT = 1,
  /**
   * The graph, or a change to it, is not valid.
   */
  NOISELOOM_STATUS_BAD_GRAPH = 2,
  /**
   * The graph has no such output or Param.
   */
  NOISELOOM_STATUS_UNKNOWN_NAME = 3,
  /**
   * A buffer has the wrong length.
   */
  NOISELOOM_STATUS_BAD_LENGTH = 4,
  /**
   * A file cannot be read.
   */
  NOISELOOM_STATUS_IO = 5,
  /**
   * The request is not supported for this graph.
   */
  NOISELOOM_STATUS_UNSUPPORTED = 6,
  /**
   * There is not enough memory.
   */
  NOISELOOM_STATUS_TOO_LARGE = 7,
  /**
   * A bug in Noiseloom.
   */
  NOISELOOM_STATUS_INTERNAL = 8,
} noiseloom_status;

/**
 * A noise graph, with its seed and its Params.
 */
typedef struct noiseloom_graph noiseloom_graph;

/**
 * Triangles in metres, with y up. Seen from outside, or from above, their corners run anticlockwise.
 */
typedef struct noiseloom_mesh noiseloom_mesh;

/**
 * An output of a graph, compiled to make meshes. A mesher is immutable, and threads can share it.
 */
typedef struct noiseloom_mesher noiseloom_mesher;

/**
 * One or more outputs of a graph, compiled for this processor. A sampler is immutable.
 */
typedef struct noiseloom_sampler noiseloom_sampler;

/**
 * The arrays of a mesh. They belong to the mesh, and last until it is freed.
 */
typedef struct noiseloom_mesh_arrays {
  size_t vertex_count;
  /**
   * Three numbers for each vertex.
   */
  const float *positions;
  /**
   * Three numbers for each vertex.
   */
  const float *normals;
  /**
   * Two numbers for each vertex.
   */
  const float *uvs;
  /**
   * Four numbers for each vertex, in linear light. NULL if the mesher has no colour.
   */
  const float *colors;
  /**
   * Three times the number of triangles.
   */
  size_t index_count;
  const uint32_t *indices;
} noiseloom_mesh_arrays;

/**
 * The caller's own number for each sample of a call.
 */
typedef struct noiseloom_attribute {
  /**
   * The name of an Attribute node, or NULL for the level of detail.
   */
  const char *name;
  const float *numbers;
  /**
   * It must be the number of samples.
   */
  size_t length;
} noiseloom_attribute;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Returns the message of the last call that failed on this thread. The pointer is never NULL, and stays valid until
 * another call fails on this thread.
 */
const char *noiseloom_last_error(void);

/**
 * Returns the library's version, such as "0.1.0".
 */
const char *noiseloom_version(void);

/**
 * Reads a graph file.
 */
enum noiseloom_status noiseloom_graph_load(const char *path, struct noiseloom_graph **result);

/**
 * Parses the text of a graph file.
 */
enum noiseloom_status noiseloom_graph_parse(const char *source, struct noiseloom_graph **result);

/**
 * Loads a built-in example, such as "island", or a standard graph, such as "std:moss".
 */
enum noiseloom_status noiseloom_graph_example(const char *name, struct noiseloom_graph **result);

/**
 * Frees a graph. Samplers that were made from it stay valid. NULL is allowed.
 */
void noiseloom_graph_free(struct noiseloom_graph *graph);

/**
 * Returns the graph's seed, or 0 if `graph` is NULL.
 */
uint32_t noiseloom_graph_seed(const struct noiseloom_graph *graph);

/**
 * Sets the seed, which picks another variation of the whole graph.
 */
enum noiseloom_status noiseloom_graph_set_seed(struct noiseloom_graph *graph, uint32_t seed);

/**
 * Turns tiling on or off. A tiling graph repeats with period 1.
 */
enum noiseloom_status noiseloom_graph_set_tile(struct noiseloom_graph *graph, bool tile);

/**
 * Sets the length of the graph's loop in seconds. 0 turns looping off.
 */
enum noiseloom_status noiseloom_graph_set_loop(struct noiseloom_graph *graph, double seconds);

/**
 * Sets the number of texels across each raster, from 16 to 8192, unless its node has its own.
 */
enum noiseloom_status noiseloom_graph_set_resolution(struct noiseloom_graph *graph,
                                                     uint32_t texels);

/**
 * Sets the metres in one position unit, and in one unit of height. With 0 for both, the graph has no world.
 */
enum noiseloom_status noiseloom_graph_set_world(struct noiseloom_graph *graph,
                                                double across,
                                                double up);

/**
 * Sets the rectangle that rasters cover. A tiling graph uses its tile instead.
 */
enum noiseloom_status noiseloom_graph_set_extent(struct noiseloom_graph *graph,
                                                 double x,
                                                 double y,
                                                 double width,
                                                 double height);

/**
 * Sets a Param to one number, or to a tuple of 2 to 4 numbers.
 */
enum noiseloom_status noiseloom_graph_set_param(struct noiseloom_graph *graph,
                                                const char *name,
                                                const double *values,
                                                size_t count);

/**
 * Sets a Param to a colour, such as "#ff8800".
 */
enum noiseloom_status noiseloom_graph_set_color(struct noiseloom_graph *graph,
                                                const char *name,
                                                const char *hex);

/**
 * Supplies the pixels for the Image nodes whose path is `path`. Rows run from the top, and each pixel has 1 to 4
 * channels of 8 bits, as in a PNG.
 */
enum noiseloom_status noiseloom_graph_set_image(struct noiseloom_graph *graph,
                                                const char *path,
                                                uint32_t width,
                                                uint32_t height,
                                                size_t channels,
                                                const uint8_t *pixels,
                                                size_t length);

/**
 * Returns the number of outputs, or 0 if `graph` is NULL.
 */
size_t noiseloom_graph_output_count(const struct noiseloom_graph *graph);

/**
 * Copies the name of an output to `buffer`. Index 0 is the default output.
 */
enum noiseloom_status noiseloom_graph_output_name(const struct noiseloom_graph *graph,
                                                  size_t index,
                                                  char *buffer,
                                                  size_t capacity,
                                                  size_t *needed);

/**
 * Returns the number of Params, or 0 if `graph` is NULL.
 */
size_t noiseloom_graph_param_count(const struct noiseloom_graph *graph);

/**
 * Copies the name of a Param to `buffer`. Params are indexed in the order of the file.
 */
enum noiseloom_status noiseloom_graph_param_name(const struct noiseloom_graph *graph,
                                                 size_t index,
                                                 char *buffer,
                                                 size_t capacity,
                                                 size_t *needed);

/**
 * Stores a Param's value in `values`, which needs room for 4 numbers, and the number of components in `count`. A
 * colour is stored as sRGB and alpha, in 0..1.
 */
enum noiseloom_status noiseloom_graph_param_value(const struct noiseloom_graph *graph,
                                                  size_t index,
                                                  double *values,
                                                  size_t *count);

/**
 * Stores the two ends of a Param's slider. The Param's value may lie outside them.
 */
enum noiseloom_status noiseloom_graph_param_range(const struct noiseloom_graph *graph,
                                                  size_t index,
                                                  double *min,
                                                  double *max);

/**
 * Copies the comment above a Param in the graph's file to `buffer`. It is empty if there is no comment.
 */
enum noiseloom_status noiseloom_graph_param_note(const struct noiseloom_graph *graph,
                                                 size_t index,
                                                 char *buffer,
                                                 size_t capacity,
                                                 size_t *needed);

/**
 * Returns the number of named sets of Param values, or 0 if `graph` is NULL.
 */
size_t noiseloom_graph_param_set_count(const struct noiseloom_graph *graph);

/**
 * Copies the name of a set of Param values to `buffer`.
 */
enum noiseloom_status noiseloom_graph_param_set_name(const struct noiseloom_graph *graph,
                                                     size_t index,
                                                     char *buffer,
                                                     size_t capacity,
                                                     size_t *needed);

/**
 * Gives the Params the values of a named set, such as "ruined".
 */
enum noiseloom_status noiseloom_graph_apply_param_set(struct noiseloom_graph *graph,
                                                      const char *name);

/**
 * Copies the graph to `buffer` as a pack: a graph file that also holds its imports and images.
 */
enum noiseloom_status noiseloom_graph_pack(const struct noiseloom_graph *graph,
                                           char *buffer,
                                           size_t capacity,
                                           size_t *needed);

/**
 * Copies the graph to `buffer`, as the text of a graph file.
 */
enum noiseloom_status noiseloom_graph_text(const struct noiseloom_graph *graph,
                                           char *buffer,
                                           size_t capacity,
                                           size_t *needed);

/**
 * Exports the graph as shader code, and copies that to `buffer`. `target` is named as on the command line, such as
 * "glsl". Every top-level name in the shader starts with `prefix`. With `gradients`, each Float output also gets a
 * function that returns its derivatives.
 */
enum noiseloom_status noiseloom_graph_export(const struct noiseloom_graph *graph,
                                             const char *target,
                                             const char *prefix,
                                             bool gradients,
                                             char *buffer,
                                             size_t capacity,
                                             size_t *needed);

/**
 * Like `noiseloom_graph_export`, but writes the shader to the file `path`, and each raster that it reads beside that as
 * a float EXR file. The rasters are frozen at the time `seconds`.
 */
enum noiseloom_status noiseloom_graph_export_to(const struct noiseloom_graph *graph,
                                                const char *path,
                                                const char *target,
                                                const char *prefix,
                                                bool gradients,
                                                double seconds);

/**
 * Compiles a Float output for meshing, with the graph's current seed and Params. The vertices get their colours from the
 * output `color`, unless that is NULL.
 */
enum noiseloom_status noiseloom_graph_mesher(const struct noiseloom_graph *graph,
                                             const char *output,
                                             const char *color,
                                             struct noiseloom_mesher **result);

/**
 * Makes a mesher whose grids and vertices are measured from `origin`, which has three numbers.
 */
enum noiseloom_status noiseloom_mesher_with_origin(const struct noiseloom_mesher *mesher,
                                                   const double *origin,
                                                   struct noiseloom_mesher **result);

/**
 * Makes the mesh of a height field, on a grid that is given as for `noiseloom_sampler_grid`. If `error` is NULL, each sample
 * is a vertex. Otherwise the mesh has few triangles, and passes within that many metres of each sample.
 */
enum noiseloom_status noiseloom_mesher_heights(const struct noiseloom_mesher *mesher,
                                               size_t width,
                                               size_t height,
                                               const double *origin,
                                               const double *step,
                                               const double *error,
                                               struct noiseloom_mesh **result);

/**
 * Makes the surface around the part of a volume that is above `level`. The mesh is empty if there is none.
 */
enum noiseloom_status noiseloom_mesher_surface(const struct noiseloom_mesher *mesher,
                                               size_t width,
                                               size_t height,
                                               size_t depth,
                                               const double *origin,
                                               const double *step,
                                               double level,
                                               struct noiseloom_mesh **result);

/**
 * Stores the counts of a mesh, and pointers to its arrays.
 */
enum noiseloom_status noiseloom_mesh_read(const struct noiseloom_mesh *mesh,
                                          struct noiseloom_mesh_arrays *arrays);

/**
 * Frees a mesher. NULL is allowed.
 */
void noiseloom_mesher_free(struct noiseloom_mesher *mesher);

/**
 * Frees a mesh and its arrays. NULL is allowed.
 */
void noiseloom_mesh_free(struct noiseloom_mesh *mesh);

/**
 * Compiles an output, with the graph's current seed and Params. If `output` is NULL, the default output is used.
 */
enum noiseloom_status noiseloom_graph_sampler(const struct noiseloom_graph *graph,
                                              const char *output,
                                              struct noiseloom_sampler **result);

/**
 * Compiles `count` outputs into one sampler, which computes what they share once. In a buffer of its samples, all those of
 * the first output come first, then those of the second, and so on.
 */
enum noiseloom_status noiseloom_graph_sampler_of(const struct noiseloom_graph *graph,
                                                 const char *const *outputs,
                                                 size_t count,
                                                 struct noiseloom_sampler **result);

/**
 * Compiles a Float output to a sampler with four channels: the value, then its exact derivatives along x, y and z.
 */
enum noiseloom_status noiseloom_graph_gradient_sampler(const struct noiseloom_graph *graph,
                                                       const char *output,
                                                       struct noiseloom_sampler **result);

/**
 * Frees a sampler. NULL is allowed.
 */
void noiseloom_sampler_free(struct noiseloom_sampler *sampler);

/**
 * Returns the number of channels in each sample: 1, 3 or 4 for each output. Returns 0 if `sampler` is NULL.
 */
size_t noiseloom_sampler_channels(const struct noiseloom_sampler *sampler);

/**
 * Returns the number of channels in the sampler's output with this index, or 0 if there is no such output.
 */
size_t noiseloom_sampler_output_channels(const struct noiseloom_sampler *sampler,
                                         size_t index);

/**
 * Creates a sampler for another time. Like the other `with` functions, this does not compile the graph again.
 */
enum noiseloom_status noiseloom_sampler_with_time(const struct noiseloom_sampler *sampler,
                                                  double seconds,
                                                  struct noiseloom_sampler **result);

/**
 * Creates a sampler whose positions are relative to `origin`, which has three numbers. This keeps full precision far
 * from 0.
 */
enum noiseloom_status noiseloom_sampler_with_origin(const struct noiseloom_sampler *sampler,
                                                    const double *origin,
                                                    struct noiseloom_sampler **result);

/**
 * Creates a sampler in which a Param is set to another number or tuple.
 */
enum noiseloom_status noiseloom_sampler_with_param(const struct noiseloom_sampler *sampler,
                                                   const char *name,
                                                   const double *values,
                                                   size_t count,
                                                   struct noiseloom_sampler **result);

/**
 * Creates a sampler in which a Param is set to another colour, such as "#ff8800".
 */
enum noiseloom_status noiseloom_sampler_with_color(const struct noiseloom_sampler *sampler,
                                                   const char *name,
                                                   const char *hex,
                                                   struct noiseloom_sampler **result);

/**
 * Creates a sampler that gives the samples of the graph with this seed.
 */
enum noiseloom_status noiseloom_sampler_with_seed(const struct noiseloom_sampler *sampler,
                                                  uint32_t seed,
                                                  struct noiseloom_sampler **result);

/**
 * Creates a quicker sampler, which leaves out the octaves whose cells are smaller than `size`. 0 leaves out none.
 */
enum noiseloom_status noiseloom_sampler_with_detail(const struct noiseloom_sampler *sampler,
                                                    double size,
                                                    struct noiseloom_sampler **result);

/**
 * Creates a sampler in which the Image nodes with this path show other pixels, given as for `noiseloom_graph_set_image`.
 */
enum noiseloom_status noiseloom_sampler_with_image(const struct noiseloom_sampler *sampler,
                                                   const char *path,
                                                   uint32_t width,
                                                   uint32_t height,
                                                   size_t channels,
                                                   const uint8_t *pixels,
                                                   size_t length,
                                                   struct noiseloom_sampler **result);

/**
 * Creates a sampler that gives the same bits on every platform.
 */
enum noiseloom_status noiseloom_sampler_deterministic(const struct noiseloom_sampler *sampler,
                                                      struct noiseloom_sampler **result);

/**
 * Creates a sampler with this pixel width, which nodes use for lines and slopes. By default, a grid uses its step.
 */
enum noiseloom_status noiseloom_sampler_with_pixel(const struct noiseloom_sampler *sampler,
                                                   float width,
                                                   struct noiseloom_sampler **result);

/**
 * Creates a sampler that allows an error of up to `tolerance` in each sample of a grid, where that saves time.
 */
enum noiseloom_status noiseloom_sampler_with_tolerance(const struct noiseloom_sampler *sampler,
                                                       double tolerance,
                                                       struct noiseloom_sampler **result);

/**
 * Creates a sampler that runs only on the calling thread. Use it in your own job system, or after a fork.
 */
enum noiseloom_status noiseloom_sampler_single_threaded(const struct noiseloom_sampler *sampler,
                                                        struct noiseloom_sampler **result);

/**
 * Samples `count` positions, each of `dimensions` numbers (2 or 3). `length` must be `count` times the number of
 * channels.
 */
enum noiseloom_status noiseloom_sampler_points(const struct noiseloom_sampler *sampler,
                                               const float *positions,
                                               size_t count,
                                               size_t dimensions,
                                               float *samples,
                                               size_t length);

/**
 * Like `noiseloom_sampler_points`, for 64-bit positions, and with any number of lists of the caller's own numbers.
 */
enum noiseloom_status noiseloom_sampler_points_with(const struct noiseloom_sampler *sampler,
                                                    const double *positions,
                                                    size_t count,
                                                    size_t dimensions,
                                                    const struct noiseloom_attribute *attributes,
                                                    size_t attribute_count,
                                                    float *samples,
                                                    size_t length);

/**
 * Finds points from `low` up to `high`, which have two numbers each. They are at least `spacing` apart, each kept with the
 * output as its chance, and the same whichever rectangle asks. Their number is stored in `count`. If that is more than
 * `capacity`, the call fails with NOISELOOM_STATUS_BAD_LENGTH. Otherwise `positions` gets two numbers for each, and `ids` one.
 */
enum noiseloom_status noiseloom_sampler_scatter(const struct noiseloom_sampler *sampler,
                                                const double *low,
                                                const double *high,
                                                double spacing,
                                                double *positions,
                                                uint64_t *ids,
                                                size_t capacity,
                                                size_t *count);

/**
 * Samples origin + (i, j, k) * step, with i varying fastest. This is the fastest way to sample. `origin` and `step`
 * have three numbers each. A NULL `origin` means 0, and a NULL `step` makes the width span one unit. `length` must be
 * width * height * depth times the number of channels.
 */
enum noiseloom_status noiseloom_sampler_grid(const struct noiseloom_sampler *sampler,
                                             size_t width,
                                             size_t height,
                                             size_t depth,
                                             const double *origin,
                                             const double *step,
                                             float *samples,
                                             size_t length);

/**
 * Like `noiseloom_sampler_grid`, with any number of lists of the caller's own numbers.
 */
enum noiseloom_status noiseloom_sampler_grid_with(const struct noiseloom_sampler *sampler,
                                                  size_t width,
                                                  size_t height,
                                                  size_t depth,
                                                  const double *origin,
                                                  const double *step,
                                                  const struct noiseloom_attribute *attributes,
                                                  size_t attribute_count,
                                                  float *samples,
                                                  size_t length);

/**
 * Stores a lower and an upper bound for each channel. They hold for every sample in the box from `low` to `high`.
 * `length` must be twice the number of channels.
 */
enum noiseloom_status noiseloom_sampler_range(const struct noiseloom_sampler *sampler,
                                              const double *low,
                                              const double *high,
                                              float *ranges,
                                              size_t length);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* NOISELOOM_H */
