/* Preloaded into the program, this stands for a library that fails on an SVG or a JPEG XL file.
 *
 *   DLPC_CRASH            abort, fault, trap, overflow, exit, or thread for one that cannot start
 *   DLPC_CRASH_IN_THREAD  if set, it happens in a new thread that blocks every signal */
#include <pthread.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

int rsvg_handle_render_document(void);
int JxlDecoderProcessInput(void);

static int overflow(const volatile int *above) /* NOLINT(misc-no-recursion) */
{
    const volatile int depth = *above + 1;
    return depth == INT32_MAX ? 0 : overflow(&depth) + depth;
}

static void *idle(void *argument)
{
    return argument;
}

static void wait_for_impossible_thread(void)
{
    pthread_t thread;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, SIZE_MAX / 4);
    pthread_create(&thread, &attributes, idle, NULL);
    pause();
}

static void *crash(void *argument)
{
    const char *kind = argument;
    if (!strcmp(kind, "abort"))
        abort();
    if (!strcmp(kind, "fault"))
        *(volatile char *)mmap(NULL, 1, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) = 0;
    if (!strcmp(kind, "trap"))
        raise(SIGTRAP);
    if (!strcmp(kind, "overflow"))
        overflow(&(int){0});
    if (!strcmp(kind, "thread"))
        wait_for_impossible_thread();
    exit(0);
}

int rsvg_handle_render_document(void)
{
    char *kind = getenv("DLPC_CRASH");
    if (!kind)
        return 0;
    if (!getenv("DLPC_CRASH_IN_THREAD"))
        crash(kind);
    sigset_t all;
    pthread_t thread;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, NULL);
    if (pthread_create(&thread, NULL, crash, kind) == 0)
        pthread_join(thread, NULL);
    return 0;
}

int JxlDecoderProcessInput(void)
{
    return rsvg_handle_render_document();
}
