/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The boards that the direct backend knows. A new board is an entry in models.c. */
#pragma once

#include "direct/boards/chip.h"

#define CX_MAX_CHIPS 6
#define CX_MAX_INPUTS 8

/* Lists end with an empty element. */
typedef struct {
  const gchar *name;
  guint32 numbers[5][2]; /* first and last of each range of model numbers in the EEPROM */
  guint8 slot;           /* if not 0, the entry is only for a chip in this PCI slot */
  gboolean lacks_radio;  /* whatever the EEPROM says */
  CxDigitiser digitiser;
  /* In the order of the signal's path, which is that of their updates. */
  const CxChipDriver *chips[CX_MAX_CHIPS + 1];
  const CxVideoInput *video_inputs;
  const CxAudioInput *audio_inputs;
  const CxAudioInput *radio_input;
  const gchar *const *outputs;
} CxBoardModel;

/* NULL for a board that is not in the table. */
const CxBoardModel *cx_board_model_find (guint32 number, guint8 slot);

gboolean cx_board_is_hauppauge (guint16 subsystem_vendor);
