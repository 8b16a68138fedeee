/* For a library that is preloaded to wrap functions of the C library. */
#ifndef CLIENTS_RUN_PRELOAD_INTERPOSE_H
#define CLIENTS_RUN_PRELOAD_INTERPOSE_H

#include <dlfcn.h>
#include <fcntl.h>
#include <stdarg.h>

/* Named by label, since the headers rename and wrap these functions according to the build. */
#define DECLARE_ENTRY(type, symbol, ...) \
    __attribute__((visibility("default"))) type entry_##symbol(__VA_ARGS__) __asm__(#symbol)

#define ENTRY(type, symbol, ...)              \
    DECLARE_ENTRY(type, symbol, __VA_ARGS__); \
    type entry_##symbol(__VA_ARGS__)

/* The function that ours hides. */
#define NEXT(symbol)                               \
    __extension__({                                \
        static _Atomic(void *) next;               \
        if (!next)                                 \
            next = dlsym(RTLD_NEXT, #symbol);      \
        (__typeof__(&entry_##symbol))(void *)next; \
    })

/* In a variadic function, the argument after the one named `last`. */
#define ARGUMENT_AFTER(last, type)          \
    __extension__({                         \
        va_list rest;                       \
        va_start(rest, last);               \
        type variadic = va_arg(rest, type); \
        va_end(rest);                       \
        variadic;                           \
    })

/* In open() and its relatives, the mode, which is there only if a file may be created. */
#define MODE_AFTER(flags) \
    ((flags)&O_CREAT || ((flags)&O_TMPFILE) == O_TMPFILE ? ARGUMENT_AFTER(flags, mode_t) : 0)

#endif
