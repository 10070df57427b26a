#include "arguments.h"
#include "console.h"
#include "crash.h"
#include "dlpc/version.h"
#include "help.h"
#include "signals.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* If a standard stream is closed, the next file opened gets its number, and so our messages. */
static void hold_standard_streams(void)
{
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        if (fcntl(stream, F_GETFD) < 0 && open("/dev/null", O_RDONLY) < 0)
            return;
}

/* Pango and Fontconfig choose a drawing's fonts by these, whatever the program's own locale is. */
static void forget_language(void)
{
    static const char *const names[] = {"LANG",        "LANGUAGE", "LC_ALL",        "LC_CTYPE",
                                        "LC_MESSAGES", "FC_LANG",  "PANGO_LANGUAGE"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        unsetenv(names[i]);
}

/* A first word that is neither a command nor a file may be a mistyped command. */
static dlpc_status check_not_mistyped(const char *word, dlpc_error *error)
{
    if (!word || strpbrk(word, "./%") || word[0] == '-' || access(word, F_OK) == 0)
        return DLPC_OK;
    const char *best = NULL;
    size_t nearest = SIZE_MAX;
    for (size_t i = 0; command_at(i); i++) {
        const size_t distance = dlpc_typo_distance(word, command_at(i)->name);
        if (distance < nearest) {
            nearest = distance;
            best = command_at(i)->name;
        }
    }
    if (!best)
        return DLPC_OK;
    return dlpc_fail(error, DLPC_BAD_USAGE,
                     "'%s' is neither a command nor a file; did you mean '%s'?", word, best);
}

/* Takes the command's name out of `*words`. Options that need no value may come before it. */
static const command *take_command(char ***words)
{
    char **first = *words;
    char **at = first;
    while (*at && (!strcmp(*at, "--json") || !strcmp(*at, "--quiet") || !strcmp(*at, "-q") ||
                   !strcmp(*at, "--verbose") || !strcmp(*at, "--help") || !strcmp(*at, "-h")))
        at++;
    const command *named = *at ? command_find(*at) : NULL;
    if (named) {
        memmove(first + 1, first, (size_t)(at - first) * sizeof *first);
        ++*words;
    }
    return named;
}

/* A summary would spoil a file that is written to standard output. */
static bool writes_to_standard_output(const command *self, const invocation *call)
{
    for (const command_option *own = self->options; own && own->name; own++) {
        const char *value = dlpc_option_value(call->options, own->name);
        if (value && own->value &&
            (strcmp(own->value, "FILE") == 0 || strcmp(own->name, "output") == 0) &&
            is_standard_output(value))
            return true;
    }
    return false;
}

static dlpc_status run(char **words, invocation *call, dlpc_error *error)
{
    static char help[] = "--help";
    if (strcmp(words[0], "help") == 0 && access("help", F_OK) != 0)
        words[0] = help;
    const command *self = take_command(&words);
    if (!self && check_not_mistyped(words[0], error) != DLPC_OK)
        return DLPC_BAD_USAGE;
    self = self ? self : command_at(0);

    dlpc_status status = parse_arguments(self, words, call, error);
    if (status != DLPC_OK)
        return status;
    const bool all = dlpc_option_value(call->options, "help-all") != NULL;
    if (all || dlpc_option_value(call->options, "help")) {
        print_help(self, all);
    } else if (dlpc_option_value(call->options, "version")) {
        puts("dlpc-pack " DLPC_VERSION);
    } else {
        call->observer =
            console_observer(call->quiet, dlpc_option_value(call->options, "verbose") != NULL);
        call->quiet |= writes_to_standard_output(self, call);
        status = check_operands(self, call, error);
        if (status == DLPC_OK)
            status = self->run(call, error);
        if (status == DLPC_OK && !call->quiet && !call->json)
            console_print_notes();
    }
    return status;
}

int main(int count, char **words)
{
    if (count < 2) {
        print_overview(stderr);
        return DLPC_BAD_USAGE;
    }
    hold_standard_streams();
    forget_language();
    catch_signals();
    catch_crashes();
    invocation call = {0};
    dlpc_error error = {0};
    dlpc_status status = run(words + 1, &call, &error);
    expect_exit();
    free_invocation(&call);
    console_clear();

    errno = 0;
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == DLPC_OK) {
        if (errno == EPIPE) /* the reader has seen enough */
            return DLPC_CANNOT_WRITE;
        status = dlpc_fail(&error, DLPC_CANNOT_WRITE, "cannot write to standard output: %s",
                           strerror(errno ? errno : EIO));
    }
    if (status != DLPC_OK)
        console_error(error.message);
    return (int)status;
}
