#include "host/base/module.h"

#include "host/base/text.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool find_own_folder(char folder[PATH_MAX]) {
    static const char anchor = 0;
    Dl_info self;
    if (!dladdr(&anchor, &self) || !(realpath(self.dli_fname, folder) || realpath("/proc/self/exe", folder)))
        return false;
    *strrchr(folder, '/') = '\0';
    return true;
}

void *load_module(const char *name, char *reason, size_t size) {
    char path[PATH_MAX + NAME_MAX];
    if (!find_own_folder(path)) {
        write_message(reason, size, "the library cannot find its own folder");
        return NULL;
    }
    snprintf(path + strlen(path), NAME_MAX, "/libmixkde-%s.so", name);
    void *module = dlopen(path, RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE);
    const char *failure = module ? "" : dlerror();
    write_message(reason, size, "%s", access(path, F_OK) == 0 ? failure : "");
    return module;
}
