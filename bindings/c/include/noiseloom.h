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
 * How a call ended.
 */
typedef enum noiseloom_status {
  NOISELOOM_STATUS_OK = 0,
  /**
   * A pointer is NULL, text is not UTF-8, or a number is not one that the call takes.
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
   * The graph cannot give what was asked for.
   */
  NOISELOOM_STATUS_UNSUPPORTED = 6,
  /**
   * There is not memory enough.
   */
  NOISELOOM_STATUS_TOO_LARGE = 7,
  /**
   * A fault in Noiseloom.
   */
  NOISELOOM_STATUS_INTERNAL = 8,
} noiseloom_status;

/**
 * A noise graph, with its seed and its Params.
 */
typedef struct noiseloom_graph noiseloom_graph;

/**
 * One output of a graph, compiled for this processor. It never changes.
 */
typedef struct noiseloom_sampler noiseloom_sampler;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Why the last call on this thread that failed did so. It is never NULL, and lasts until the next one fails.
 */
const char *noiseloom_last_error(void);

/**
 * The library's version, such as "0.1.0".
 */
const char *noiseloom_version(void);

/**
 * Reads a graph file.
 */
enum noiseloom_status noiseloom_graph_load(const char *path, struct noiseloom_graph **result);

/**
 * Reads the text of a graph file.
 */
enum noiseloom_status noiseloom_graph_parse(const char *source, struct noiseloom_graph **result);

/**
 * A built-in example, such as "island".
 */
enum noiseloom_status noiseloom_graph_example(const char *name, struct noiseloom_graph **result);

/**
 * Its samplers live on. NULL is allowed.
 */
void noiseloom_graph_free(struct noiseloom_graph *graph);

/**
 * 0 for NULL.
 */
uint32_t noiseloom_graph_seed(const struct noiseloom_graph *graph);

/**
 * Picks another variation of the whole graph.
 */
enum noiseloom_status noiseloom_graph_set_seed(struct noiseloom_graph *graph, uint32_t seed);

/**
 * Makes the graph repeat with period 1, or not.
 */
enum noiseloom_status noiseloom_graph_set_tile(struct noiseloom_graph *graph, bool tile);

/**
 * Makes the graph loop, or with 0 not.
 */
enum noiseloom_status noiseloom_graph_set_loop(struct noiseloom_graph *graph, double seconds);

/**
 * Sets a Param to a number, or to a tuple of 2 to 4.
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
 * Gives the Image nodes that name `path` these pixels: rows from the top, of 1 to 4 channels, as in a PNG.
 */
enum noiseloom_status noiseloom_graph_set_image(struct noiseloom_graph *graph,
                                                const char *path,
                                                uint32_t width,
                                                uint32_t height,
                                                size_t channels,
                                                const uint8_t *pixels,
                                                size_t length);

/**
 * 0 for NULL.
 */
size_t noiseloom_graph_output_count(const struct noiseloom_graph *graph);

/**
 * The default output is the first.
 */
enum noiseloom_status noiseloom_graph_output_name(const struct noiseloom_graph *graph,
                                                  size_t index,
                                                  char *buffer,
                                                  size_t capacity,
                                                  size_t *needed);

/**
 * 0 for NULL.
 */
size_t noiseloom_graph_param_count(const struct noiseloom_graph *graph);

/**
 * Params are in the order of the file.
 */
enum noiseloom_status noiseloom_graph_param_name(const struct noiseloom_graph *graph,
                                                 size_t index,
                                                 char *buffer,
                                                 size_t capacity,
                                                 size_t *needed);

/**
 * Stores up to 4 numbers in `values`, and how many in `count`. A colour gives its sRGB components and alpha, in 0..1.
 */
enum noiseloom_status noiseloom_graph_param_value(const struct noiseloom_graph *graph,
                                                  size_t index,
                                                  double *values,
                                                  size_t *count);

/**
 * The graph as the text of a graph file.
 */
enum noiseloom_status noiseloom_graph_text(const struct noiseloom_graph *graph,
                                           char *buffer,
                                           size_t capacity,
                                           size_t *needed);

/**
 * The graph as a shader. `target` is named as on the command line, such as "glsl". Every name in it starts with `prefix`.
 * With `gradients`, each Float output also has a function for its slopes.
 */
enum noiseloom_status noiseloom_graph_export(const struct noiseloom_graph *graph,
                                             const char *target,
                                             const char *prefix,
                                             bool gradients,
                                             char *buffer,
                                             size_t capacity,
                                             size_t *needed);

/**
 * Compiles an output, with the seed and the Params as they are now. NULL names the default output.
 */
enum noiseloom_status noiseloom_graph_sampler(const struct noiseloom_graph *graph,
                                              const char *output,
                                              struct noiseloom_sampler **result);

/**
 * The same for a Float output, with four channels: its value, then its exact slopes along x, y and z.
 */
enum noiseloom_status noiseloom_graph_gradient_sampler(const struct noiseloom_graph *graph,
                                                       const char *output,
                                                       struct noiseloom_sampler **result);

/**
 * NULL is allowed.
 */
void noiseloom_sampler_free(struct noiseloom_sampler *sampler);

/**
 * How many numbers each sample has: 1, 3 or 4. It is 0 for NULL.
 */
size_t noiseloom_sampler_channels(const struct noiseloom_sampler *sampler);

/**
 * A new sampler at another time. This and the other `with` functions compile nothing.
 */
enum noiseloom_status noiseloom_sampler_with_time(const struct noiseloom_sampler *sampler,
                                                  double seconds,
                                                  struct noiseloom_sampler **result);

/**
 * A new sampler whose positions count from these three numbers, so that it stays exact far out.
 */
enum noiseloom_status noiseloom_sampler_with_origin(const struct noiseloom_sampler *sampler,
                                                    const double *origin,
                                                    struct noiseloom_sampler **result);

/**
 * A new sampler with another number or tuple for a Param.
 */
enum noiseloom_status noiseloom_sampler_with_param(const struct noiseloom_sampler *sampler,
                                                   const char *name,
                                                   const double *values,
                                                   size_t count,
                                                   struct noiseloom_sampler **result);

/**
 * A new sampler with another colour for a Param.
 */
enum noiseloom_status noiseloom_sampler_with_color(const struct noiseloom_sampler *sampler,
                                                   const char *name,
                                                   const char *hex,
                                                   struct noiseloom_sampler **result);

/**
 * A new sampler with this width of a pixel, which lines and slopes use. Otherwise that is a grid's step.
 */
enum noiseloom_status noiseloom_sampler_with_pixel(const struct noiseloom_sampler *sampler,
                                                   float width,
                                                   struct noiseloom_sampler **result);

/**
 * A new sampler whose grids may be off by this much, where that saves time.
 */
enum noiseloom_status noiseloom_sampler_with_tolerance(const struct noiseloom_sampler *sampler,
                                                       double tolerance,
                                                       struct noiseloom_sampler **result);

/**
 * A new sampler that starts no threads. Use one in a job system of your own, and after a fork.
 */
enum noiseloom_status noiseloom_sampler_single_threaded(const struct noiseloom_sampler *sampler,
                                                        struct noiseloom_sampler **result);

/**
 * Samples `count` positions of 2 or 3 numbers each. `length` must be `count` times the channels.
 */
enum noiseloom_status noiseloom_sampler_points(const struct noiseloom_sampler *sampler,
                                               const float *positions,
                                               size_t count,
                                               size_t dimensions,
                                               float *samples,
                                               size_t length);

/**
 * Samples origin + (i, j, k) * step, with i running fastest. This is the quickest call.
 * `origin` and `step` have three numbers each. NULL stands for 0, and for a width that spans one unit.
 * `length` must be width * height * depth times the channels.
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
 * For each channel, a lowest and a highest value that no sample leaves in the box between two corners.
 * `length` must be twice the channels.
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
