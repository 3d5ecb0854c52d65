// Stands in front of GNU OpenMP's barrier, which enters the operating system even when a thread
// has nobody to wait for. NEST passes several in each time slice, which would be a third of the
// cost of a small network with a one-step delay.
#include <dlfcn.h>

namespace {

// The OpenMP library that NEST brought into the global scope.
struct OpenMP {
  int (*threads)() = reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, "omp_get_num_threads"));
  void (*barrier)();

  OpenMP() {
    Dl_info library;
    dladdr(reinterpret_cast<void*>(threads), &library);
    barrier = reinterpret_cast<void (*)()>(dlsym(dlopen(library.dli_fname, RTLD_LAZY), "GOMP_barrier"));
  }
};

}  // namespace

extern "C" void GOMP_barrier() {
  static const OpenMP openmp;
  if (openmp.threads() > 1) openmp.barrier();
}
