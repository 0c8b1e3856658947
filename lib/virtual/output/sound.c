/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/output/sound.h"

#include "virtual/ffmpeg.h"
#include <string.h>

struct VcSound {
  GArray *samples;
  SwrContext *resampler;
  guint rate; /* that it converts from */
};

VcSound *
vc_sound_new (void)
{
  VcSound *self = g_new0 (VcSound, 1);

  self->samples = g_array_new (FALSE, FALSE, sizeof (VcSample));
  return self;
}

void
vc_sound_free (VcSound *self)
{
  if (self->resampler)
    swr_free (&self->resampler);
  g_array_unref (self->samples);
  g_free (self);
}

static void
resample (VcSound *self, const VcSample *samples, guint count, guint rate)
{
  AVChannelLayout stereo = AV_CHANNEL_LAYOUT_STEREO;
  const guint8 *from = (const guint8 *) samples;
  guint queued = self->samples->len;
  guint8 *to;
  gint room;
  gint made;

  if (rate != self->rate &&
      (swr_alloc_set_opts2 (&self->resampler, &stereo, AV_SAMPLE_FMT_S16, VC_SOUND_RATE, &stereo,
           AV_SAMPLE_FMT_S16, (gint) rate, 0, NULL) < 0 ||
          swr_init (self->resampler) < 0))
    g_error ("Out of memory");
  self->rate = rate;

  room = swr_get_out_samples (self->resampler, (gint) count);
  g_array_set_size (self->samples, queued + room);
  to = (guint8 *) &g_array_index (self->samples, VcSample, queued);
  made = swr_convert (self->resampler, &to, room, &from, (gint) count);
  g_array_set_size (self->samples, queued + MAX (made, 0));
}

void
vc_sound_write (VcSound *self, const VcSample *samples, guint count, guint rate)
{
  if (rate == VC_SOUND_RATE)
    g_array_append_vals (self->samples, samples, count);
  else if (rate > 0 && count > 0)
    resample (self, samples, count, rate);
}

guint
vc_sound_read (VcSound *self, VcSample *samples, guint count)
{
  count = MIN (count, self->samples->len);
  if (count == 0)
    return 0;
  if (samples)
    memcpy (samples, self->samples->data, count * sizeof (VcSample));
  g_array_remove_range (self->samples, 0, count);
  return count;
}

guint
vc_sound_get_queued (const VcSound *self)
{
  return self->samples->len;
}
