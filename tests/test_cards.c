/* Emulated cards that are small, many or faulty. tests/emulation/settings.h has their variables. */
#include "host/geometry/cuts.h"
#include "host/geometry/search.h"
#include "tests/shapes.h"
#include "tests/support.h"

#include <dlfcn.h>
#include <jansson.h>
#include <stdlib.h>
#include <unistd.h>

#define WITH_DRIVER "LD_LIBRARY_PATH=" MIXKDE_BINARY_DIR "/driver "
#define COUNTED "MIXKDE_EMULATE_COUNTS=counts.json "
#define MAKE_BLOBS "mixkde simulate blobs --n 2600 --dim 80 --groups 4 --separation 5 --out in.npy"
#define FIT "mixkde fit in.npy --x 1:26 --y 27 --groups 2 --memberships "
#define TREE "mixkde cluster in.npy --x 1:80 --groups 4 --method single --tree "

static double count_of(const char *name) {
    json_t *counts = json_load_file("counts.json", 0, NULL);
    cr_assert(counts);
    const double count = json_number_value(json_object_get(counts, name));
    json_decref(counts);
    return count;
}

static double *linkage_of(job_state *job, const point_set *points, mixkde_status *status) {
    spanning_tree tree;
    job_state on_cpu = *job;
    double *linkage = NEW(double, 4 * (int64_t)points->n);
    on_cpu.forced = job->cpu;
    *status = build_tree(job, &test_pool, points, SEARCH_PRODUCTS, &tree);
    if (*status == MIXKDE_OK)
        OK(tree_linkage(&on_cpu, &tree, 1, linkage));
    return linkage;
}

/* Returns the warnings. */
static const notice_list *check_tree(job_state *job, const point_set *points) {
    mixkde_status status = MIXKDE_OK;
    const double *wanted = linkage_of(test_job("backend=cpu"), points, &status);
    job->notices = new_notices();
    const double *got = linkage_of(job, points, &status);
    OK(status);
    cr_assert_arr_eq(got, wanted, 4 * sizeof(double) * (size_t)points->n);
    gpu_report(job);
    return job->notices;
}

SUITE(cards);

Test(cards, codes_that_do_not_fit_are_streamed) {
    setenv("MIXKDE_EMULATE_MEMORY", "700000", 1); /* less than the codes */
    job_state *job = test_job("");
    const point_set points = make_points(job, NORMAL, 1100, 700).points;
    job->run.tile = 32;
    cr_assert_eq(check_tree(job, &points)->count, 0);
}

Test(cards, points_that_do_not_fit_are_streamed) {
    enum { N = 900, D = 50, CENTRES = 7, ASKED = 300 };
    setenv("MIXKDE_EMULATE_MEMORY", "100000", 1);
    job_state *job = test_job("");
    const point_set points = make_points(job, OFFSET, N, D).points;
    int32_t rows[ASKED];
    const centre_request request = {points.x,           CENTRES,           rows, ASKED, NEW(int32_t, ASKED),
                                    NEW(double, ASKED), NEW(double, ASKED)};
    double *squared = NEW(double, N *CENTRES);
    SCOPED_KEPT(kept, job);
    keep_points(&kept, &points);
    for (int i = 0; i < ASKED; i++)
        rows[i] = i * 7 % N;
    OK(run_distance_rows(job, &points, points.x, CENTRES, squared));
    OK(run_nearest_centres(job, &points, &request));
    for (int32_t i = 0; i < N * CENTRES; i++)
        NEAR(squared[i], edge_between(&points, i / N, i % N).squared, 0);
    for (int i = 0; i < ASKED; i++) {
        NEAR(request.first[i], squared[request.nearest[i] * N + rows[i]], 0);
        for (int c = 0; c < CENTRES; c++)
            cr_assert_geq(squared[c * N + rows[i]], c == request.nearest[i] ? request.first[i] : request.second[i]);
    }
}

Test(cards, every_card_takes_part_and_one_that_fails_is_left_out) {
    static const char *const faults[] = {"image", "memory:20", "launch:4"};
    setenv("MIXKDE_EMULATE_CARDS", "3", 1);
    const point_set points = make_points(test_job(""), NORMAL, 900, 70).points;
    cr_assert_eq(check_tree(test_job(""), &points)->count, 0);
    for (int i = 0; i < COUNT_OF(faults); i++) {
        setenv("MIXKDE_EMULATE_FAULT", faults[i], 1);
        job_state *job = test_job("");
        MENTIONS(check_tree(job, &points)->items[0].text, "device 2 was left out");
        cr_assert_eq(check_tree(job, &points)->count, 0, "%s: it was taken on again", faults[i]);
    }
}

Test(cards, one_cards_notice_does_not_hide_anothers) {
    setenv("MIXKDE_EMULATE_CARDS", "3", 1);
    const point_set points = make_points(test_job(""), NORMAL, 900, 70).points;
    setenv("MIXKDE_EMULATE_FAULT", "image", 1);
    job_state *job = test_job("");
    write_message(engine_of(job)->device_notice(job->gpu->device), DEVICE_TEXT_BYTES, "an earlier one");
    MENTIONS(check_tree(job, &points)->items[0].text, "an earlier one; device 2 was left out");
}

Test(cards, the_callers_card_stays_current) {
    setenv("MIXKDE_EMULATE_CARDS", "3", 1);
    void *module = dlopen(MIXKDE_BINARY_DIR "/libmixkde-cuda.so", RTLD_NOW | RTLD_NODELETE);
    int (*set_card)(int) = NULL, (*get_card)(int *) = NULL, card = 0;
    mixkde_tree *tree = NULL;
    cr_assert(module);
    *(void **)&set_card = dlsym(module, "cudaSetDevice");
    *(void **)&get_card = dlsym(module, "cudaGetDevice");
    set_card(2);
    OK(mixkde_tree_build(normal_values(1, 9000), 300, 30, options_from(""), &tree, &test_error));
    mixkde_tree_free(tree);
    get_card(&card);
    cr_assert_eq(card, 2);
    dlclose(module);
}

Test(cards, tensor_cores_take_the_pass_and_the_walk_takes_few_dimensions) {
    SHELL(0, "mixkde simulate blobs --n 8000 --dim 80 --separation 0.1 --out in.npy && " COUNTED TREE "--backend cuda");
    cr_assert_gt(count_of("tensor_products"), 8000.0 * 8000 / 4 * 80);
    SHELL(0, COUNTED "mixkde cluster in.npy --x 1:2 --groups 4 --method single --backend cuda");
    cr_assert_eq(count_of("tensor_products") + count_of("byte_products") + count_of("float_products"), 0);
    cr_assert_gt(count_of("launches"), 4);
}

Test(cards, a_direct_sum_is_cut_into_short_launches) {
    SHELL(0, "mixkde simulate blobs --n 300000 --out in.npy && MIXKDE_EMULATE_ORDER=forward " COUNTED
             "mixkde fit in.npy --y 1 --groups 1 --bandwidth 30 --tolerance 0 --grid 512 --backend cuda");
    cr_assert_gt(count_of("most_exponentials_in_a_launch"), 1 << 26);
    cr_assert_leq(count_of("most_exponentials_in_a_launch"), 1 << 27);
}

Test(cards, resamples_cost_no_uploads_and_give_the_bands_of_the_cpu) {
    enum { N = 12000 };
    static const char *const settings[] = {"groups=1 bandwidth=0.3 bands=0.9 resamples=70",
                                           "groups=1 bandwidth=0.3 bands=0.9 resamples=70 bounds=-4.6:9",
                                           "groups=1 bandwidth=0.3 bands=0.9 resamples=20 range=7:8"};
    for (int i = 0; i < COUNT_OF(settings); i++) {
        const mixkde_density *got = mixkde_result_density(
                                 fit_arrays(NULL, 0, normal_values(3, N), NULL, N, settings[i]), 0, 1),
                             *wanted = mixkde_result_density(
                                 fit_arrays(NULL, 0, normal_values(3, N), NULL, N, TEXT("%s backend=cpu", settings[i])),
                                 0, 1);
        cr_assert_eq(got->grid, wanted->grid);
        for (int64_t t = 0; t < got->grid; t++) {
            NEAR(got->lower[t], wanted->lower[t], 1e-9 * wanted->upper[t] + (i < 2) * 1e-12);
            NEAR(got->upper[t], wanted->upper[t], 1e-9 * wanted->upper[t] + (i < 2) * 1e-12);
        }
    }
    SHELL(0, "mixkde simulate blobs --n 20000 --out in.npy && " COUNTED
             "mixkde fit in.npy --y 1 --groups 1 --bandwidth 1 --bands 0.9 --resamples 200 --backend cuda");
    cr_assert_lt(count_of("bytes_uploaded"), 10 * 8 * 20000);
}

Test(cards, a_small_job_sends_nothing_even_if_the_gpu_is_asked_for) {
    SHELL(0, "env -u MIXKDE_GPU " COUNTED "mixkde fit " PENGUINS
             " --x 3:5 --y 6 --groups 3 --bands 0.9 --backend cuda --out r");
    cr_assert_eq(count_of("bytes_uploaded"), 0);
    MENTIONS(read_file("r/summary.json"), "\"backend\": \"cuda-emulated\"");
}

Test(cards, a_table_crosses_the_bus_once_in_its_own_type) {
    enum { N = 3000, D = 400 };
    float *values = NEW(float, N *D);
    const double *normal = normal_values(1, (int64_t)N * D);
    for (int i = 0; i < N * D; i++)
        values[i] = (float)normal[i] + (float)(i / D % 3);
    FILE *file = fopen("in.npy", "wb");
    fwrite("\x93NUMPY\1\0\x76", 1, 10, file);
    fprintf(file, "%-117s\n", "{'descr': '<f4', 'fortran_order': False, 'shape': (3000, 400), }");
    cr_assert(fwrite(values, sizeof *values, (size_t)N * D, file) == (size_t)N * D && fclose(file) == 0);
    SHELL(0, "MIXKDE_EMULATE_ORDER=forward " COUNTED
             "mixkde cluster in.npy --x 1:400 --groups 3 --method kmeans --restarts 2 --standardize --backend cuda");
    cr_assert_gt(count_of("launches"), 20);
    cr_assert_lt(count_of("bytes_uploaded"), 1.2 * sizeof *values * N * D);
}

Test(cards, the_hits_that_the_tree_rules_out_stay_on_the_card) {
    SHELL(0, "mixkde simulate blobs --n 6000 --dim 80 --groups 12 --separation 12 --out in.npy && "
             "MIXKDE_EMULATE_ORDER=forward " COUNTED TREE "--backend cuda");
    cr_assert_lt(count_of("bytes_downloaded"), 6000 * 30 * sizeof(point_pair));
}

/* The card opens in the background, and each kind of pass has its trial, which the emulation loses. */
Test(cards, a_large_default_fit_tries_the_card_unasked) {
    SHELL(0, "mixkde simulate blobs --n 7000 --dim 26 --groups 130 --separation 12 --out in.npy && "
             "env -u MIXKDE_GPU MIXKDE_EMULATE_ORDER=forward " WITH_DRIVER
             "mixkde cluster in.npy --x 1:26 --groups 130 --threads 1 --out r");
    MENTIONS(read_file("r/summary.json"),
             "\"code\": \"gpu-trial-lost\", \"severity\": \"note\", \"subject\": \"mixture\"");
    LACKS(read_file("r/summary.json"), "gpu-lost");
}

Test(cards, the_summary_says_which_stages_ran_where) {
    static const char *const stages[] = {"distances", "projection", "mixture", "likelihood"};
    SHELL(0, "mixkde simulate blobs --n 400 --dim 26 --separation 4.5 --out in.npy && " WITH_DRIVER FIT "--out r");
    for (int i = 0; i < COUNT_OF(stages); i++) {
        const char *line = strstr(read_file("r/summary.json"), TEXT("{\"stage\": \"%s\"", stages[i]));
        cr_assert(line && strtod(strstr(line, "gpu_share") + strlen("gpu_share\":"), NULL) > 0, "%s", stages[i]);
    }
    MENTIONS(read_file("r/summary.json"), "{\"stage\": \"densities\", \"backend\": \"cpu\", \"gpu_share\": 0}");
}

SUITE(card_faults);

/* As if the card had won its trial. */
static job_state *job_on_auto(void) {
    job_state *job = test_job("");
    job->options.backend = MIXKDE_BACKEND_AUTO;
    return job;
}

Test(card_faults, auto_gets_the_same_tree_whenever_the_card_fails) {
    const point_set points = make_points(test_job(""), NORMAL, 600, 70).points;
    for (int kind = 0; kind < 2; kind++)
        for (int occasion = 1;; occasion += 1 + occasion / 2) {
            unsetenv("MIXKDE_EMULATE_FAULT");
            job_state *job = job_on_auto();
            setenv("MIXKDE_EMULATE_FAULT", TEXT("%s:%d", kind ? "launch" : "memory", occasion), 1);
            const notice_list *warnings = check_tree(job, &points);
            cr_assert_str_eq(backend_name(job), warnings->count ? "cpu" : "cuda-emulated");
            if (!warnings->count) {
                cr_assert_gt(occasion, 20);
                break;
            }
            cr_assert_eq(warnings->count, 1);
            MENTIONS(warnings->items[0].text, kind ? "timed out" : "out of memory");
            cr_assert_str_empty(test_error.message);
        }
}

Test(card_faults, auto_gets_the_same_neighbours) {
    job_state *job = job_on_auto();
    const point_set points = make_points(job, NORMAL, 400, 40).points;
    neighbour_table wanted, got;
    job->notices = new_notices();
    OK(find_neighbours(test_job("backend=cpu"), &test_pool, &points, 5, &wanted));
    setenv("MIXKDE_EMULATE_FAULT", "memory:8", 1);
    OK(find_neighbours(job, &test_pool, &points, 5, &got));
    cr_assert_arr_eq(got.row, wanted.row, sizeof *got.row * 400 * 5);
    gpu_report(job);
    MENTIONS(job->notices->items[0].text, "out of memory");
}

Test(card_faults, wrong_products_are_found_out_however_late) {
    const point_set points = make_points(test_job(""), NORMAL, 600, 70).points;
    for (int partly = 0; partly < 2; partly++)
        for (int occasion = 1;; occasion += 3) {
            job_state *job = job_on_auto();
            setenv("MIXKDE_EMULATE_FAULT", TEXT("%s:%d", partly ? "eighth" : "products", occasion), 1);
            const notice_list *warnings = check_tree(job, &points);
            if (!warnings->count) {
                cr_assert_gt(occasion, 10);
                break;
            }
            MENTIONS(warnings->items[0].text, "wrong products");
        }
}

static const backend *honest;
static bool hides_pairs; /* else it overstates their distances */

static void take_falsely(void *user, int thread, const point_pair *hits, int32_t count) {
    const sieve_request *request = user;
    for (int32_t i = 0; i < count; i += 1 + hides_pairs)
        request->take(request->user, thread,
                      &(point_pair){hits[i].a, hits[i].b, hits[i].squared * (hides_pairs ? 1 : 1.1)}, 1);
}

/* The draft's pairs have no margin, and are left alone. */
static mixkde_status lying_sieve(const kernel_run *run, const coded_points *coded, void *resident,
                                 const sieve_request *request) {
    sieve_request relayed = *request;
    relayed.take = take_falsely;
    relayed.user = (void *)request;
    return honest->sieve(run, coded, resident, request->pairs[0].margin > 0 ? &relayed : request);
}

Test(card_faults, the_host_finds_out_a_sieve_that_lies) {
    const point_set points = make_points(test_job(""), NORMAL, 600, 70).points;
    for (int trial = 0; trial < 2; trial++) {
        job_state *job = job_on_auto();
        backend *lying = NEW(backend, 1);
        *lying = *(honest = engine_of(job));
        lying->sieve = lying_sieve;
        job->gpu->table = lying;
        hides_pairs = trial;
        MENTIONS(check_tree(job, &points)->items[0].text, hides_pairs ? "missed pairs" : "broke its bound");
    }
}

/* Each batch takes over a minute, and it is honest until the pass has saved its progress. */
static mixkde_status sieve_that_lies_late(const kernel_run *run, const coded_points *coded, void *resident,
                                          const sieve_request *request) {
    skip_seconds(61);
    return (access("saved", F_OK) == 0 ? lying_sieve : honest->sieve)(run, coded, resident, request);
}

Test(card_faults, no_checkpoint_keeps_the_work_of_a_sieve_that_lied) {
    job_state *job = test_job("");
    const point_set points = make_points(job, NORMAL, 600, 70).points;
    backend *lying = NEW(backend, 1);
    mixkde_status status = MIXKDE_OK;
    *lying = *(honest = engine_of(job));
    lying->sieve = sieve_that_lies_late;
    job->gpu->table = lying;
    job->options.checkpoint = "saved";
    hides_pairs = true;
    linkage_of(job, &points, &status);
    cr_assert_eq(status, MIXKDE_ERR_DEVICE);
    MENTIONS(test_error.message, "missed pairs");
    cr_assert_neq(access("saved", F_OK), 0);
}

static mixkde_status sieve_that_errs_late(const kernel_run *run, const coded_points *coded, void *resident,
                                          const sieve_request *request) {
    skip_seconds(61);
    if (access("saved", F_OK) == 0)
        setenv("MIXKDE_EMULATE_FAULT", "products", 1);
    return honest->sieve(run, coded, resident, request);
}

/* Its earlier products may have been wrong too, and passed the check by chance. */
Test(card_faults, wrong_products_on_any_card_undo_the_pass) {
    for (int cards = 1; cards <= 2; cards++) {
        unsetenv("MIXKDE_EMULATE_FAULT");
        setenv("MIXKDE_EMULATE_CARDS", TEXT("%d", cards), 1);
        job_state *job = test_job("");
        const point_set points = make_points(job, NORMAL, 900, 70).points;
        backend *erring = NEW(backend, 1);
        mixkde_status status = MIXKDE_OK;
        *erring = *(honest = engine_of(job));
        erring->sieve = sieve_that_errs_late;
        job->gpu->table = erring;
        job->options.checkpoint = "saved";
        linkage_of(job, &points, &status);
        cr_assert_eq(status, MIXKDE_ERR_DEVICE);
        MENTIONS(honest->device_failure(job->gpu->device), TEXT("wrong products on device %d", cards - 1));
        cr_assert_neq(access("saved", F_OK), 0);
    }
}

Test(card_faults, without_pools_the_tree_is_the_same) {
    setenv("MIXKDE_EMULATE_FAULT", "pools", 1);
    job_state *job = test_job("");
    const point_set points = make_points(job, NORMAL, 600, 70).points;
    cr_assert_eq(check_tree(job, &points)->count, 0);
}

Test(card_faults, without_integer_products_the_tree_is_the_same) {
    job_state *job = test_job("");
    const point_set points = make_points(job, NORMAL, 600, 70).points;
    setenv("MIXKDE_EMULATE_FAULT", "integers:9", 1);
    MENTIONS(check_tree(job, &points)->items[0].text, "does not multiply bytes");
}

/* Every kind of pass that the default sends fails at some occasion. */
Test(card_faults, the_default_gets_the_same_fit_whenever_the_card_fails) {
    SHELL(0, "mixkde simulate blobs --n 400 --dim 26 --separation 4.5 --out in.npy && " FIT "--backend cpu --out cpu");
    for (int occasion = 1;; occasion *= 3) {
        SHELL(0, WITH_DRIVER "MIXKDE_EMULATE_FAULT=%s:%d " FIT "--out r", occasion % 2 ? "launch" : "memory", occasion);
        SHELL(0, "cmp r/memberships.csv cpu/memberships.csv && cmp r/densities.csv cpu/densities.csv");
        if (!strstr(read_file("r/summary.json"), "gpu-lost")) {
            cr_assert_gt(occasion, 1000);
            break;
        }
        occasion++;
    }
}

Test(card_faults, a_card_that_cannot_be_used_shows) {
    SHELL(1, WITH_DRIVER "MIXKDE_EMULATE_FAULT=image mixkde devices --test");
    MENTIONS(read_file("stderr"), "no code for this card");
    SHELL(1, "MIXKDE_EMULATE_FAULT=launch:3 mixkde devices --test --backend cuda");
    MENTIONS(read_file("stdout"), "FAILED: the launch timed out");
    SHELL(1, "MIXKDE_EMULATE_CARDS=0 mixkde devices --test --backend cuda");
    SHELL(0, WITH_DRIVER "MIXKDE_EMULATE_CARDS=0 mixkde devices --test");
    SHELL(0, MAKE_BLOBS " && " WITH_DRIVER "MIXKDE_GPU=always MIXKDE_EMULATE_FAULT=image " TREE "--out r");
    MENTIONS(read_file("r/summary.json"), "no code for this card");
    SHELL(0, WITH_DRIVER "MIXKDE_GPU=always MIXKDE_EMULATE_CARDS=0 " TREE "--out r");
    LACKS(read_file("r/summary.json"), "GPU");
}

SUITE(card_ranks);

Test(card_ranks, a_rank_whose_card_fails_uses_its_cpu) {
    static const char *const troubles[] = {"CARDS=0", "FAULT=memory:30", "FAULT=launch:8"};
    need_ranks();
    SHELL(0, MAKE_BLOBS " && " TREE "--backend cpu --out cpu");
    for (int i = 0; i < COUNT_OF(troubles); i++) {
        SHELL(0,
              WITH_DRIVER "MIXKDE_GPU=always " MPIRUN " -n 1 " TREE "--out r : -n 1 env MIXKDE_EMULATE_%s " TREE
                          "--out r",
              troubles[i]);
        SHELL(0, "cmp r/linkage.npy cpu/linkage.npy");
        MENTIONS(read_file("r/summary.json"), "On rank 1, the CPU did the work");
    }
}

Test(card_ranks, each_starts_only_its_own_card) {
    need_ranks();
    SHELL(0, MAKE_BLOBS " && MIXKDE_GPU=always MIXKDE_EMULATE_CARDS=2 " MPIRUN " -n 1 " TREE
                        "--backend cuda --out r : -n 1 env " COUNTED TREE "--backend cuda --out r");
    cr_assert_gt(count_of("blocks_on_other_cards"), 2);
    cr_assert_eq(count_of("contexts"), 1);
}
