/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A .y4m or .mkv file of the TV signal. For one thread at a time. */
#pragma once

#include "virtual/output/sound.h"
#include "virtual/output/tv-frame.h"

typedef struct VcTvFile VcTvFile;

typedef struct {
  gboolean is_50hz;
  gboolean bottom_first;
  gboolean widescreen;
} VcTvFormat;

VcTvFile *vc_tv_file_open (const gchar *path, GError **error);
/* Comes before all other writes. A write that fails logs a warning, and ends the writing. */
void vc_tv_file_write_header (VcTvFile *self, const VcTvFormat *format);
/* A frame of the other norm is scaled to fit, or with `keep_size` cut or padded at the bottom. */
void vc_tv_file_write_frame (VcTvFile *self, VcTvFrame *frame, gboolean keep_size);
/* Sound goes with the frame before it. Where that has too little, silence is added; where it has
 * too much, the next frame is later. */
void vc_tv_file_write_sound (VcTvFile *self, const VcSample *samples, guint count);
void vc_tv_file_close (VcTvFile *self);
