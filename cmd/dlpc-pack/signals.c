#include "signals.h"

#include "dlpc/output.h"

#include <signal.h>

static void end_by_signal(int number)
{
    dlpc_output_remove_temporaries();
    /* Only now: a second signal, taken by another thread, must not cut the removal short. */
    signal(number, SIG_DFL);
    raise(number);
}

void catch_signals(void)
{
    static const int endings[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};
    struct sigaction action = {.sa_handler = end_by_signal};
    sigfillset(&action.sa_mask);
    for (size_t i = 0; i < sizeof endings / sizeof *endings; i++) {
        struct sigaction before; /* one that is ignored, as under nohup, stays so */
        if (sigaction(endings[i], NULL, &before) == 0 && before.sa_handler != SIG_IGN)
            sigaction(endings[i], &action, NULL);
    }
    signal(SIGXFSZ, SIG_IGN);
    signal(SIGPIPE, SIG_IGN);
}
