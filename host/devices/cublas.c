#include "host/devices/cublas.h"

#include "host/base/module.h"
#include "host/base/text.h"

#include <dlfcn.h>
#include <glob.h>
#include <limits.h>
#include <stdlib.h>

#define IN_WHEELS "/lib/python3*/*-packages/nvidia/*/lib"

/* A variable's value, if there is one, and a pattern for the folders below it. */
static const struct {
    const char *variable, *folders;
} PLACES[] = {{"CUDA_HOME", "/lib{64,}"},
              {"CUDA_PATH", "/lib{64,}"},
              {"CONDA_PREFIX", "{/lib," IN_WHEELS "}"},
              {"VIRTUAL_ENV", IN_WHEELS},
              {NULL, "/{usr/local,opt}/cuda*/lib64"},
              {NULL, "/usr/local" IN_WHEELS}};

typedef struct library_search {
    const char *name;
    char *complaint; /* the loader's, about a file that it found */
    size_t size;
} library_search;

static bool load_file(const library_search *search, const char *path) {
    void *library = dlopen(path, RTLD_LAZY | RTLD_LOCAL | RTLD_NODELETE);
    if (library)
        return dlclose(library) == 0;
    const char *failure = dlerror();
    if (!span_starts_with(span_of(failure), search->name))
        write_message(search->complaint, search->size, "%s was found but cannot be loaded: %s", path, failure);
    return false;
}

static bool load_below(const library_search *search, const char *root, const char *folders) {
    char pattern[PATH_MAX];
    glob_t found;
    bool is_loaded = false;
    write_message(pattern, sizeof pattern, "%s%s/%s", root, folders, search->name);
    if (glob(pattern, GLOB_BRACE, NULL, &found) == 0)
        for (size_t i = 0; i < found.gl_pathc && !is_loaded; i++)
            is_loaded = load_file(search, found.gl_pathv[i]);
    globfree(&found);
    return is_loaded;
}

bool load_cuda_library(const char *name, const char *built_folder, char *reason, size_t size) {
    const library_search search = {name, reason, size};
    char own[PATH_MAX];
    write_message(reason, size,
                  "no %s was found in LD_LIBRARY_PATH, the system's libraries, CUDA_HOME, CUDA_PATH, CONDA_PREFIX, "
                  "VIRTUAL_ENV, /usr/local, /opt, %s or mixkde's own folder; add the folder that holds it to "
                  "LD_LIBRARY_PATH",
                  name, built_folder);
    if (load_file(&search, name))
        return true;
    for (int i = 0; i < COUNT_OF(PLACES); i++) {
        const char *root = PLACES[i].variable ? secure_getenv(PLACES[i].variable) : "";
        if (root && load_below(&search, root, PLACES[i].folders))
            return true;
    }
    return load_below(&search, built_folder, "") ||
           (find_own_folder(own) && load_below(&search, own, "{,/../nvidia/*/lib}"));
}

bool load_cublas(char *reason, size_t size) {
#ifdef CUBLAS_NAME
    return load_cuda_library(CUBLAS_NAME, CUBLAS_FOLDER, reason, size);
#else
    return true;
#endif
}
