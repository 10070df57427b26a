/* Advice on an image's clips, given as notes. */
#ifndef CMD_PRINT_NOTES_H
#define CMD_PRINT_NOTES_H

#include "print/description.h"

/* Notes each jump in light where one clip goes on to another, and uneven motion and lost black in
 * the clips that have just been packed. After an update it speaks only of the new clip. */
void note_clips(const description *self);

#endif
