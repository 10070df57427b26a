/* Ending without leaving files behind. */
#ifndef CMD_SIGNALS_H
#define CMD_SIGNALS_H

/* An interrupt removes temporary files and then ends the process by its signal. A file-size limit
 * or a closed pipe becomes an ordinary failed write. */
void catch_signals(void);

#endif
