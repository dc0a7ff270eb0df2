// Preloaded, this counts the calls that one library makes to allocate, lock, read or write.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stddef.h>

static size_t first, last;
static int count;

void watch(size_t from, size_t to) { first = from, last = to, count = 0; }
int calls(void) { return count; }

#define NOTE count += (size_t)__builtin_return_address(0) - first < last - first
#define SPY(name, found)                                                     \
    size_t name(size_t a, size_t b, size_t c, size_t d, size_t e, size_t f) { \
        static size_t (*real)(size_t, ...);                                  \
        NOTE;                                                                \
        if (!real) real = (size_t(*)(size_t, ...))(found);                   \
        return real(a, b, c, d, e, f);                                       \
    }
#define NEXT(name) SPY(name, dlsym(RTLD_NEXT, #name))
#define OWN(name) extern char __libc_##name[]; SPY(name, __libc_##name)  // which dlsym itself may call

OWN(malloc) OWN(calloc) OWN(realloc) OWN(free)
NEXT(aligned_alloc) NEXT(strdup) NEXT(pthread_mutex_lock) NEXT(pthread_rwlock_rdlock) NEXT(pthread_rwlock_wrlock)
NEXT(pthread_mutex_trylock) NEXT(syscall) NEXT(fopen) NEXT(fread) NEXT(fwrite) NEXT(fputc) NEXT(vfprintf)
