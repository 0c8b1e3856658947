/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One guest for all the cases of a program, whose card is changed as they need. */
#pragma once

#include "support/guest.h"
#include "support/media.h"

#define IVTV_TOOL "\"$CX2341X_TEST_BUILD_DIR/tests/qemu/linux/ivtv-tool\""
/* An emulated reader on a busy host needs more slack than the driver's defaults give it. */
#define LARGE_BUFFERS \
  "--append ivtv.enc_yuv_buffers=64 --append ivtv.enc_pcm_buffers=4096" \
  " --append ivtv.enc_mpg_buffers=16 --append ivtv.enc_vbi_buffers=16"
/* Raw video interrupts 540 times a second, which can leave a slow guest no time to read it. */
#define SLOWLY(command) \
  "speed() { for n in $(seq 0 $((RIG_CARDS - 1))); do" \
  " until card -n $n set speed=$1; do sleep 0.1; done; done; };" \
  " speed 0.1 && (" command ") && speed 1"
#define DECODER_COMMAND "v4l2-ctl -d /dev/video16 --decoder-cmd cmd="

typedef struct {
  const gchar *name;
  gboolean is_50hz;      /* by its EEPROM */
  const gchar *found[8]; /* what Linux must say about it and its chips, ended by NULL */
} Board;

/* Ended by one without a name. */
extern const Board boards[];

const Board *board_find (const gchar *name);
gint board_get_height (const Board *board);
const gchar *board_get_rate (const Board *board);

typedef void (*BoardTest) (const Board *board);

/* Adds the case /BOARD/NAME, which also fails if Linux warns or the card counts a violation. */
void session_add (const Board *board, const gchar *name, BoardTest test);
/* Runs the cases. `driver` is as tests/qemu/run takes it. */
int session_run (const gchar *driver);

/* The guest, with that board and those further options (or ""). The card stays as the last case has
 * left it, if these options begin with that case's. */
Guest *session_use (const Board *board, const gchar *options);
/* Powers the guest off, for a case that needs another machine. */
void session_stop (void);
/* Takes the card out, which finishes its files. */
void session_unplug (void);

/* At least so many pictures go to a.mpg, up to the end of a GOP, and their index to a.index. */
void session_record (gint pictures);

/* Runs a shell condition in the guest until it holds. */
void session_await (const gchar *format, ...) G_GNUC_PRINTF (1, 2);

/* Waits until a counter of the card has reached `least`. */
void session_await_stat (const gchar *name, gint64 least);
gint64 session_get_stat (const gchar *name);
