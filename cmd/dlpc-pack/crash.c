#include "crash.h"

#include "console.h"
#include "dlpc/output.h"
#include "print/print.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define SANITIZED 1
#elif defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define SANITIZED 1
#endif
#endif
#ifndef SANITIZED
#define SANITIZED 0
#endif

enum {
    /* The handler, and the processor's registers, which take up to 11 KiB. */
    SIGNAL_STACK_BYTES = 64 << 10,
};

static const struct {
    int number;
    const char *cause;
} CRASHES[] = {
    {SIGABRT, "an abort"},           {SIGSEGV, "a segmentation fault"},
    {SIGBUS, "a bus error"},         {SIGILL, "an illegal instruction"},
    {SIGFPE, "an arithmetic fault"}, {SIGTRAP, "a trap"}, /* GLib's way to abort */
};
#define CRASH_COUNT (sizeof CRASHES / sizeof *CRASHES)

static bool catching;
static int saved_stderr = -1; /* standard error is diverted while libjxl decodes */
static atomic_bool exit_expected;
static atomic_bool crashed;

/* The thread that crashed first ends the process. */
static void wait_for_the_end(void)
{
    for (;;)
        pause();
}

/* Standard error has no buffer, so printing takes no memory. */
static void end_after(const char *cause)
{
    if (atomic_exchange(&crashed, true))
        wait_for_the_end();
    const char *path = dlpc_source_in_use();
    dlpc_output_remove_temporaries();
    dup2(saved_stderr, STDERR_FILENO);
    console_clear();
    fputs("dlpc-pack: ", stderr);
    if (path) {
        print_text(stderr, path);
        fputs(": ", stderr);
    }
    fputs("the work was cut short by ", stderr);
    fputs(cause, stderr);
    fputs("; allow more memory (ulimit -v), use fewer --threads, or export the source again\n",
          stderr);
    _exit(DLPC_BAD_INPUT);
}

static void on_crash(int number)
{
    for (size_t i = 0; i < CRASH_COUNT; i++)
        if (CRASHES[i].number == number)
            end_after(CRASHES[i].cause);
}

static void on_exit_call(void)
{
    if (!exit_expected)
        end_after("a library's call of exit");
}

/* A thread whose stack has overflowed needs another to run the handler on. And a fault ends the
 * process at once if its signal is blocked, as it is in the threads of some libraries. */
static void prepare_thread(const stack_t *signal_stack)
{
    sigset_t crashes;
    sigemptyset(&crashes);
    for (size_t i = 0; i < CRASH_COUNT; i++)
        sigaddset(&crashes, CRASHES[i].number);
    sigaltstack(signal_stack, NULL);
    pthread_sigmask(SIG_UNBLOCK, &crashes, NULL);
}

#if !SANITIZED /* which has a pthread_create() of its own */
typedef struct thread_start {
    void *(*run)(void *argument);
    void *argument;
} thread_start;

static void *run_thread(void *argument)
{
    const thread_start start = *(thread_start *)argument;
    free(argument);
    char signal_stack[SIGNAL_STACK_BYTES];
    prepare_thread(&(stack_t){.ss_sp = signal_stack, .ss_size = sizeof signal_stack});
    void *result = start.run(start.argument);
    sigaltstack(&(stack_t){.ss_flags = SS_DISABLE, .ss_size = sizeof signal_stack}, NULL);
    return result;
}

static bool is_in_a_library(void *(*function)(void *))
{
    Dl_info theirs;
    Dl_info ours;
    return dladdr((void *)function, &theirs) && dladdr((void *)run_thread, &ours) &&
           theirs.dli_fbase != ours.dli_fbase;
}

/* Only a thread itself can set its signal stack. The dynamic linker prefers this definition to the
 * C library's, so the threads of libraries start here too; on macOS, only our own do. */
/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): libc's names are reserved */
int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *),
                   void *argument)
{
    int (*create)(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *) = NULL;
    *(void **)&create = dlsym(RTLD_NEXT, "pthread_create");
    thread_start *start = create ? malloc(sizeof *start) : NULL;
    if (start)
        *start = (thread_start){run, argument};
    const int cause = start ? create(thread, attributes, run_thread, start) : EAGAIN;
    if (cause)
        free(start);
    /* We do without the thread, but libde265 would wait for its work for ever. */
    if (cause == EAGAIN && catching && is_in_a_library(run))
        end_after("a library's failure to start a thread");
    return cause;
}
#endif

void catch_crashes(void)
{
    static char signal_stack[SIGNAL_STACK_BYTES];
    catching = !SANITIZED && !getenv("DLPC_KEEP_CRASHES");
    if (!catching)
        return;
    prepare_thread(&(stack_t){.ss_sp = signal_stack, .ss_size = sizeof signal_stack});
    struct sigaction action = {.sa_handler = on_crash, .sa_flags = SA_ONSTACK};
    sigfillset(&action.sa_mask);
    for (size_t i = 0; i < CRASH_COUNT; i++)
        sigaction(CRASHES[i].number, &action, NULL);
    saved_stderr = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    atexit(on_exit_call);
}

void expect_exit(void)
{
    if (crashed)
        wait_for_the_end();
    exit_expected = true;
}
