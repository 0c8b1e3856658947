/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds out what a stream that calls itself MPEG audio holds. */
#pragma once

#include <glib.h>

typedef struct {
  const gchar *foreign; /* the codec's name if the chip cannot play it, else NULL */
  guint bit_rate;       /* bits a second, if it can */
} CxAudioFormat;

/* Looks at one packet's payload. FALSE if that does not tell. */
gboolean cx_audio_probe (const guint8 *data, gsize size, CxAudioFormat *format);
