/* Samples a grid in C for each line that it reads, and prints the seconds. */
#include <noiseloom.h>
#include <stdio.h>
#include <time.h>

static float samples[2048 * 2048];

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

int main(void) {
    noiseloom_graph *graph;
    noiseloom_sampler *shared, *sampler;
    if (noiseloom_graph_load("fractal.ron", &graph) || noiseloom_graph_sampler(graph, "out", &shared)
        || noiseloom_sampler_single_threaded(shared, &sampler)) return 1;
    while (getchar() != EOF) {
        double start = now();
        if (noiseloom_sampler_grid(sampler, 2048, 2048, 1, NULL, NULL, samples, 2048 * 2048)) return 1;
        printf("%f\n", now() - start);
        fflush(stdout);
    }
    return 0;
}
