/* Libraries abort, fault or call exit(), above all when memory runs out. Each of these then ends
 * the program as any failure does: with a message, exit code 1 and no temporary file. */
#ifndef CMD_CRASH_H
#define CMD_CRASH_H

/* Call this before any thread starts. So that our own bugs are seen, it does nothing in a build
 * with a sanitizer, or while DLPC_KEEP_CRASHES is set, as it is for the tests. */
void catch_crashes(void);

/* Says that the exit which follows is our own. */
void expect_exit(void);

#endif
