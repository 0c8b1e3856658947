/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A queue of sound on its way to the TV, which takes 16-bit stereo at one rate. */
#pragma once

#include <glib.h>

#define VC_SOUND_RATE 48000

typedef struct {
  gint16 left;
  gint16 right;
} VcSample;

typedef struct VcSound VcSound;

VcSound *vc_sound_new (void);
void vc_sound_free (VcSound *self);
/* Converts from `rate` Hz. */
void vc_sound_write (VcSound *self, const VcSample *samples, guint count, guint rate);
/* Takes up to `count` samples, and returns how many. With NULL it discards them. */
guint vc_sound_read (VcSound *self, VcSample *samples, guint count);
guint vc_sound_get_queued (const VcSound *self);
