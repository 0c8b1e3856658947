/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Everything around the codec chip: the I2C bus and the chips on it (docs/hardware/boards.md).
 * Thread-safe. Nothing here uses mailboxes, DMA or interrupts. */
#pragma once

#include "bus/bus.h"

#include <cx2341x/device.h>
#include <cx2341x/vbi.h>

typedef struct CxBoard CxBoard;

typedef enum {
  CX_DIGITISER_SAA7114,
  CX_DIGITISER_SAA7115,
  CX_DIGITISER_CX2584X,
} CxDigitiser;

/* The likeliest name of a card, from its PCI ids alone. */
const gchar *cx_board_guess_name (
    guint16 device_id, guint16 subsystem_vendor, guint16 subsystem_device);

/* Sets up GPIO, reads the EEPROM and finds the chips; needs no firmware. Fills in `info`: the name,
 * the lists, and the capabilities CAPTURE_VBI, TUNE, RADIO, DECODE and OSD as the board has them.
 */
CxBoard *cx_board_probe (CxBus *bus, Cx2341xCardInfo *info, GError **error);
void cx_board_free (CxBoard *self);

CxDigitiser cx_board_get_digitiser (const CxBoard *self);

/* Once the firmware runs: sets up all chips for the board's own norm, first input and start-up
 * frequency. The TV encoder stays off. */
gboolean cx_board_start (CxBoard *self, GError **error);

/* All controls but the two audio modes, which are the decoder's. NORM resets the picture size and
 * leaves OUTPUT_NORM alone. A change of station may wait a second for the sound to be detected. */
gboolean cx_board_get_control (CxBoard *self, Cx2341xControl control, gint *value, GError **error);
gboolean cx_board_set_control (CxBoard *self, Cx2341xControl control, gint value, GError **error);

/* What the digitiser hands to the encoder. */
gboolean cx_board_set_picture_size (CxBoard *self, gint width, gint height, GError **error);
gboolean cx_board_set_audio_rate (CxBoard *self, gint rate, GError **error);
/* Raw lines, or every service of the norm sliced. */
gboolean cx_board_set_vbi (CxBoard *self, gboolean sliced, GError **error);
gboolean cx_board_set_video_enabled (CxBoard *self, gboolean enabled, GError **error);
gboolean cx_board_enable_audio_clocks (CxBoard *self, GError **error);

/* The digitiser's latest captions or WSS, for passthrough. Returns how many of 3 lines it filled.
 */
guint cx_board_read_vbi (CxBoard *self, Cx2341xVbiLine lines[3]);

gboolean cx_board_set_tv_enabled (CxBoard *self, gboolean enabled, GError **error);
/* Sends `line` on the TV signal until it is replaced, or with `enabled` FALSE ends its service. */
gboolean cx_board_put_vbi (
    CxBoard *self, const Cx2341xVbiLine *line, gboolean enabled, GError **error);
