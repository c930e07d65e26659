/* The installed library, as a C program uses it: test EXPECTED NAME...
 * EXPECTED is a folder of the command line's bakes, and each NAME is an example to compare with its own. */
#include <math.h>
#include <noiseloom.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(holds) \
    ((holds) ? (void)0 : (fprintf(stderr, "line %d: %s\n%s\n", __LINE__, #holds, noiseloom_last_error()), exit(1)))
#define OK(call) CHECK((call) == NOISELOOM_STATUS_OK)
#define FAILS(call, status, cause) CHECK((call) == NOISELOOM_STATUS_##status && strstr(noiseloom_last_error(), cause))

enum { SIDE = 32, THREADS = 4, LARGE = 300 };

static const char PLANE[] = "Graph(version: 1, nodes: {\n// Up\n\"rise\": Param(value: 2, max: 8), \"tint\": Param(value: \"#000000\"),"
    "\"h\": Expression(a: \"rise\", code: \"a * p.x + 3.0 * p.y + 5.0 * p.z + time\"), \"i\": Image(path: \"mask\") },"
    "outputs: { \"height\": \"h\", \"tint\": \"tint\" })";

static void compare_with_bake(const char *folder, const char *name) {
    static float found[SIDE * SIDE * 4], expected[SIDE * SIDE * 4];
    const double origin[3] = {0.5 / SIDE, 0.5 / SIDE, 0};
    noiseloom_graph *graph;
    noiseloom_sampler *still, *sampler;
    OK(noiseloom_graph_example(name, &graph));
    OK(noiseloom_graph_set_seed(graph, 7));
    OK(noiseloom_graph_set_resolution(graph, 64));
    OK(noiseloom_graph_set_extent(graph, 0, 0, 1, 1));
    if (strcmp(name, "badlands") == 0) {
        OK(noiseloom_graph_set_world(graph, 0, 0));
        OK(noiseloom_graph_set_world(graph, 1200, 130));
    }
    OK(noiseloom_graph_sampler(graph, NULL, &still));
    OK(noiseloom_sampler_with_time(still, 1.25, &sampler));
    size_t length = SIDE * SIDE * noiseloom_sampler_channels(sampler);
    OK(noiseloom_sampler_grid(sampler, SIDE, SIDE, 1, origin, NULL, found, length));

    char path[4096];
    snprintf(path, sizeof path, "%s/%s.npy", folder, name);
    FILE *file = fopen(path, "rb");
    CHECK(file && fseek(file, -(long)(length * sizeof(float)), SEEK_END) == 0);
    CHECK(fread(expected, sizeof(float), length, file) == length);
    for (size_t at = 0; at < length; at++) CHECK(fabsf(found[at] - expected[at]) <= 1e-4f);
    fclose(file);
    noiseloom_sampler_free(sampler);
    noiseloom_sampler_free(still);
    noiseloom_graph_free(graph);
}

static float at(const noiseloom_sampler *sampler, float x, float y) {
    float position[2] = {x, y}, samples[4];
    OK(noiseloom_sampler_points(sampler, position, 1, 2, samples, noiseloom_sampler_channels(sampler)));
    return samples[0];
}

static void each_call_follows_the_formula(noiseloom_graph *graph) {
    const double four = 4, six = 6, corner[3] = {1, 1, 1}, zero[3] = {0, 0, 0}, step[3] = {1, 2, 3};
    noiseloom_sampler *made[8];
    float samples[8];
    OK(noiseloom_graph_set_param(graph, "rise", &four, 1));
    OK(noiseloom_graph_sampler(graph, "height", &made[0]));
    OK(noiseloom_sampler_grid(made[0], 2, 2, 2, corner, step, samples, 8));
    CHECK(samples[0] == 12 && samples[1] == 16 && samples[2] == 18 && samples[4] == 27);
    OK(noiseloom_sampler_with_param(made[0], "rise", &six, 1, &made[1]));
    OK(noiseloom_sampler_with_origin(made[0], corner, &made[2]));
    OK(noiseloom_sampler_with_time(made[0], 0.5, &made[3]));
    CHECK(at(made[0], 1, 1) == 7 && at(made[1], 1, 1) == 9 && at(made[2], 1, 1) == 19 && at(made[3], 1, 1) == 7.5);
    OK(noiseloom_sampler_range(made[0], zero, corner, samples, 2));
    CHECK(samples[0] <= 0 && samples[0] > -0.01 && samples[1] >= 12 && samples[1] < 12.01);
    OK(noiseloom_graph_gradient_sampler(graph, "height", &made[4]));
    OK(noiseloom_sampler_grid(made[4], 1, 1, 1, corner, NULL, samples, 4));
    CHECK(samples[0] == 12 && samples[1] == 4 && samples[2] == 3 && samples[3] == 5);
    OK(noiseloom_graph_set_color(graph, "tint", "#ff0000"));
    OK(noiseloom_graph_sampler(graph, "tint", &made[5]));
    OK(noiseloom_sampler_with_color(made[5], "tint", "#00ff00", &made[6]));
    OK(noiseloom_sampler_single_threaded(made[5], &made[7]));
    CHECK(at(made[7], 0, 0) == 1 && at(made[6], 0, 0) == 0);
    for (int index = 0; index < 8; index++) noiseloom_sampler_free(made[index]);

    char name[8];
    double values[4];
    size_t needed, count;
    CHECK(noiseloom_graph_output_count(graph) == 2 && noiseloom_graph_param_count(graph) == 2);
    OK(noiseloom_graph_param_name(graph, 1, name, sizeof name, NULL));
    OK(noiseloom_graph_param_value(graph, 1, values, &count));
    CHECK(!strcmp(name, "tint") && count == 4 && values[0] == 1 && values[1] == 0);
    OK(noiseloom_graph_param_range(graph, 0, &values[0], &values[1]));
    OK(noiseloom_graph_param_note(graph, 0, name, sizeof name, NULL));
    CHECK(!strcmp(name, "Up") && values[0] == 0 && values[1] == 8);
    OK(noiseloom_graph_export(graph, "glsl", "hill", true, NULL, 0, &needed));
    char *shader = malloc(needed);
    FAILS(noiseloom_graph_export(graph, "glsl", "hill", true, shader, needed - 1, NULL), BAD_LENGTH, "the text needs");
    OK(noiseloom_graph_export(graph, "glsl", "hill", true, shader, needed, NULL));
    CHECK(strlen(shader) == needed - 1 && strstr(shader, "vec4 hill_height_gradient(vec3"));
    free(shader);
}

static void bad_input_is_named(noiseloom_graph *graph) {
    noiseloom_graph *none = graph;
    noiseloom_sampler *sampler, *other;
    float samples[4];
    const double nan[3] = {NAN, 0, 0};
    const uint8_t pixels[3] = {0, 0, 0};
    FAILS(noiseloom_graph_parse("Graph(version: 1, nodes: { \"a\": Prelin })", &none), BAD_GRAPH, "Perlin");
    CHECK(none == NULL);
    FAILS(noiseloom_graph_parse("\xff\xfe\xfd", &none), BAD_ARGUMENT, "not UTF-8");
    FAILS(noiseloom_graph_parse(NULL, &none), BAD_ARGUMENT, "`source` is NULL");
    FAILS(noiseloom_graph_example("island", NULL), BAD_ARGUMENT, "`result` is NULL");
    FAILS(noiseloom_graph_load("no such file.ron", &none), IO, "no such file.ron");
    FAILS(noiseloom_graph_set_seed(NULL, 1), BAD_ARGUMENT, "`graph` is NULL");
    FAILS(noiseloom_graph_export_to(NULL, "a.wgsl", "wgsl", "a", false, 0), BAD_ARGUMENT, "`graph` is NULL");
    FAILS(noiseloom_graph_set_param(graph, "rize", nan + 1, 1), UNKNOWN_NAME, "rise");
    FAILS(noiseloom_graph_set_param(graph, "rise", nan, 1), BAD_GRAPH, "rise");
    FAILS(noiseloom_graph_set_param(graph, "rise", nan, 5), BAD_ARGUMENT, "not 5");
    FAILS(noiseloom_graph_set_image(graph, "mask", 2, 2, 1, pixels, 3), BAD_LENGTH, "3");
    FAILS(noiseloom_graph_output_name(graph, 2, NULL, 0, NULL), BAD_ARGUMENT, "no output at index 2");
    FAILS(noiseloom_graph_export(graph, "glsk", "a", false, NULL, 0, NULL), BAD_ARGUMENT, "glsl");
    FAILS(noiseloom_graph_gradient_sampler(graph, "tint", &sampler), UNSUPPORTED, "only a Float");
    OK(noiseloom_graph_sampler(graph, NULL, &sampler));
    FAILS(noiseloom_sampler_with_origin(sampler, nan, &other), BAD_ARGUMENT, "origin");
    FAILS(noiseloom_sampler_with_tolerance(sampler, -1, &other), BAD_ARGUMENT, "tolerance");
    FAILS(noiseloom_sampler_grid(sampler, 2, 3, 1, NULL, NULL, samples, 4), BAD_LENGTH, "need 6");
    FAILS(noiseloom_sampler_grid(sampler, 2, 2, 1, NULL, NULL, NULL, 4), BAD_ARGUMENT, "`samples` is NULL");
    FAILS(noiseloom_sampler_grid(sampler, SIZE_MAX, SIZE_MAX, 2, NULL, NULL, samples, 4), TOO_LARGE, "too large");
    FAILS(noiseloom_sampler_grid(NULL, 2, 2, 1, NULL, NULL, samples, 4), BAD_ARGUMENT, "`sampler` is NULL");
    FAILS(noiseloom_sampler_points(sampler, NULL, 1, 2, samples, 1), BAD_ARGUMENT, "`positions` is NULL");
    FAILS(noiseloom_sampler_points(sampler, samples + 1, 1, 1, samples, 1), BAD_ARGUMENT, "not 1");
    FAILS(noiseloom_sampler_range(sampler, NULL, NULL, samples, 2), BAD_ARGUMENT, "`low` is NULL");
    OK(noiseloom_sampler_points(sampler, NULL, 0, 3, NULL, 0));
    noiseloom_sampler_free(sampler);
    noiseloom_sampler_free(NULL);
    noiseloom_graph_free(NULL);
}

/* Each thread also keeps its own last error. */
static void *sample_large(void *sampler) {
    float *samples = malloc(LARGE * LARGE * sizeof(float));
    CHECK(!strcmp(noiseloom_last_error(), ""));
    OK(noiseloom_sampler_grid(sampler, LARGE, LARGE, 1, NULL, NULL, samples, LARGE * LARGE));
    return samples;
}

static void threads_share_a_sampler(void) {
    noiseloom_graph *graph;
    noiseloom_sampler *sampler;
    pthread_t threads[THREADS];
    void *results[THREADS];
    OK(noiseloom_graph_example("clouds", &graph));
    OK(noiseloom_graph_sampler(graph, "density", &sampler));
    noiseloom_graph_free(graph);
    for (int index = 0; index < THREADS; index++) CHECK(!pthread_create(&threads[index], NULL, sample_large, sampler));
    for (int index = 0; index < THREADS; index++) CHECK(!pthread_join(threads[index], &results[index]));
    CHECK(((float *)results[0])[LARGE / 2] == at(sampler, 0.5, 0));
    for (int index = THREADS - 1; index >= 0; index--) {
        CHECK(!memcmp(results[0], results[index], LARGE * LARGE * sizeof(float)));
        free(results[index]);
    }
    noiseloom_sampler_free(sampler);
}

static void a_pack_keeps_a_set_and_an_image(void) {
    const char source[] = "Graph(version: 1, nodes: { \"gain\": Param(value: 1), \"i\": Image(path: \"mask\"),"
        "\"out\": Math(op: Multiply, a: \"i.value\", b: \"gain\") }, outputs: { \"out\": \"out\" }, sets: { \"loud\": { \"gain\": 3 } })";
    const unsigned char white[] = {255};
    char text[1024];
    noiseloom_graph *graph, *opened;
    noiseloom_sampler *sampler;
    OK(noiseloom_graph_parse(source, &graph));
    FAILS(noiseloom_graph_pack(graph, text, sizeof text, NULL), BAD_GRAPH, "mask");
    OK(noiseloom_graph_set_image(graph, "mask", 1, 1, 1, white, 1));
    OK(noiseloom_graph_pack(graph, text, sizeof text, NULL));
    OK(noiseloom_graph_parse(text, &opened));
    CHECK(noiseloom_graph_param_set_count(opened) == 1);
    OK(noiseloom_graph_param_set_name(opened, 0, text, sizeof text, NULL));
    FAILS(noiseloom_graph_apply_param_set(opened, "lound"), BAD_GRAPH, "loud");
    OK(noiseloom_graph_apply_param_set(opened, text));
    OK(noiseloom_graph_sampler(opened, NULL, &sampler));
    CHECK(at(sampler, 0.5, 0.5) == 3);
    noiseloom_sampler_free(sampler);
    noiseloom_graph_free(opened);
    noiseloom_graph_free(graph);
}

static void a_game_gets_its_outputs_numbers_and_points(void) {
    const char source[] = "Graph(version: 1, nodes: { \"wet\": Attribute, \"i\": Image(path: \"builtin:island\") },"
        "outputs: { \"wet\": \"wet\", \"mask\": \"i.value\" })";
    const char *names[] = {"wet", "mask"}, *wrong[] = {"wett"};
    const double positions[] = {0, 0, 1e9, 0}, low[] = {0, 0}, high[] = {10, 10};
    const float numbers[] = {5, 6};
    const unsigned char white[] = {255};
    noiseloom_attribute wet = {"wet", numbers, 2}, dry = {"dry", numbers, 2}, few = {"wet", numbers, 1};
    noiseloom_graph *graph;
    noiseloom_sampler *both, *swapped, *mask, *full;
    float samples[4];
    double places[200];
    uint64_t ids[100];
    size_t count;
    OK(noiseloom_graph_parse(source, &graph));
    FAILS(noiseloom_graph_sampler_of(graph, wrong, 1, &both), UNKNOWN_NAME, "wet");
    OK(noiseloom_graph_sampler_of(graph, names, 2, &both));
    FAILS(noiseloom_sampler_with_detail(both, -1, &swapped), BAD_ARGUMENT, "-1");
    OK(noiseloom_sampler_with_image(both, "builtin:island", 1, 1, 1, white, 1, &swapped));
    FAILS(noiseloom_sampler_points_with(swapped, positions, 2, 2, &dry, 1, samples, 4), UNKNOWN_NAME, "dry");
    FAILS(noiseloom_sampler_points_with(swapped, positions, 2, 2, &few, 1, samples, 4), BAD_ARGUMENT, "2 samples");
    OK(noiseloom_sampler_points_with(swapped, positions, 2, 2, &wet, 1, samples, 4));
    CHECK(samples[0] == 5 && samples[1] == 6 && samples[2] == 1 && samples[3] == 1);
    OK(noiseloom_graph_sampler(graph, "mask", &mask));
    OK(noiseloom_sampler_with_image(mask, "builtin:island", 1, 1, 1, white, 1, &full));
    FAILS(noiseloom_sampler_scatter(full, low, high, 1e-4, places, ids, 100, &count), TOO_LARGE, "limit");
    FAILS(noiseloom_sampler_scatter(full, low, high, 1, places, ids, 3, &count), BAD_LENGTH, "room for 3");
    OK(noiseloom_sampler_scatter(full, low, high, 1, places, ids, 100, &count));
    CHECK(count > 40 && count < 70 && places[2 * count - 1] > 8 && ids[0] != ids[1]);
    noiseloom_sampler_free(full);
    noiseloom_sampler_free(mask);
    noiseloom_sampler_free(swapped);
    noiseloom_sampler_free(both);
    noiseloom_graph_free(graph);
}

static void a_mesh_follows_the_formula(void) {
    noiseloom_graph *graph;
    noiseloom_mesher *mesher, *moved;
    noiseloom_mesh *mesh;
    noiseloom_mesh_arrays arrays;
    const double origin[3] = {1, 0, 0}, step[3] = {0.25, 0.25, 0.25}, error = 1e-4;
    OK(noiseloom_graph_parse("Graph(version: 1, nodes: { \"h\": Expression(code: \"2.0 * p.x + 3.0 * p.y\") }, "
                             "outputs: { \"height\": \"h\" })", &graph));
    OK(noiseloom_graph_mesher(graph, "height", NULL, &mesher));
    OK(noiseloom_mesher_with_origin(mesher, origin, &moved));
    FAILS(noiseloom_mesher_heights(moved, 5000, 5000, NULL, step, NULL, &mesh), TOO_LARGE, "limit");
    OK(noiseloom_mesher_heights(moved, 5, 5, NULL, step, &error, &mesh));
    OK(noiseloom_mesh_read(mesh, &arrays));
    CHECK(arrays.vertex_count == 4 && arrays.index_count == 6 && !arrays.colors && arrays.positions[7] == 7);
    noiseloom_mesh_free(mesh);
    OK(noiseloom_mesher_surface(mesher, 2, 2, 2, NULL, step, 0.25, &mesh));
    OK(noiseloom_mesh_read(mesh, &arrays));
    CHECK(arrays.vertex_count == 4 && arrays.normals[0] < 0 && arrays.normals[2] == 0);
    noiseloom_mesh_free(mesh);
    noiseloom_mesher_free(moved);
    noiseloom_mesher_free(mesher);
    noiseloom_graph_free(graph);
}

int main(int count, char **arguments) {
    noiseloom_graph *graph;
    CHECK(count > 2);
    for (int index = 2; index < count; index++) compare_with_bake(arguments[1], arguments[index]);
    OK(noiseloom_graph_parse(PLANE, &graph));
    each_call_follows_the_formula(graph);
    bad_input_is_named(graph);
    threads_share_a_sampler();
    a_game_gets_its_outputs_numbers_and_points();
    a_pack_keeps_a_set_and_an_image();
    a_mesh_follows_the_formula();
    noiseloom_graph_free(graph);
    printf("C: the calls and %d examples are right\n", count - 2);
    return 0;
}
