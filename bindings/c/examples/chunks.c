/* Streams a column of a voxel world far from the origin, and skips the chunks that are all air or all rock.
 *
 *     cc chunks.c $(pkg-config --cflags --libs noiseloom) -o chunks
 */
#include <noiseloom.h>
#include <stdio.h>
#include <stdlib.h>

enum { SIDE = 16, VOXELS = SIDE * SIDE * SIDE };

static void check(noiseloom_status status) {
    if (status != NOISELOOM_STATUS_OK) {
        fprintf(stderr, "%s\n", noiseloom_last_error());
        exit(EXIT_FAILURE);
    }
}

static int count_rock(const noiseloom_sampler *chunk) {
    static float density[VOXELS];
    const double step[3] = {1, 1, 1};
    check(noiseloom_sampler_grid(chunk, SIDE, SIDE, SIDE, NULL, step, density, VOXELS));
    int rock = 0;
    for (int voxel = 0; voxel < VOXELS; voxel++) rock += density[voxel] > 0;
    return rock;
}

int main(void) {
    noiseloom_graph *graph;
    noiseloom_sampler *world;
    check(noiseloom_graph_example("voxel_world", &graph));
    check(noiseloom_graph_set_seed(graph, 7));
    check(noiseloom_graph_sampler(graph, "density", &world));
    noiseloom_graph_free(graph);

    for (int y = 0; y < 256; y += SIDE) {
        const double corner[3] = {1e9, (double)y, 0}, low[3] = {0, 0, 0}, high[3] = {SIDE - 1, SIDE - 1, SIDE - 1};
        noiseloom_sampler *chunk;
        float range[2];
        check(noiseloom_sampler_with_origin(world, corner, &chunk));
        check(noiseloom_sampler_range(chunk, low, high, range, 2));
        if (range[1] <= 0) printf("y = %3d: all air\n", y);
        else if (range[0] > 0) printf("y = %3d: all rock\n", y);
        else printf("y = %3d: %d voxels of rock\n", y, count_rock(chunk));
        noiseloom_sampler_free(chunk);
    }
    noiseloom_sampler_free(world);
    return EXIT_SUCCESS;
}
