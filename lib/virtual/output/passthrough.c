/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "virtual/output/passthrough.h"

enum {
  MOST_WAITING = 3,
  LONGEST_SOUND = (MOST_WAITING + 1) * 2 * VC_FIELD_MAX_SAMPLES,
};

typedef struct {
  VcVideoFrame view;
  guint8 pixels[];
} Frame;

struct VcPassthrough {
  GQueue frames;
  VcSound *sound;
  gboolean playing; /* the frame on air is a new one */
};

VcPassthrough *
vc_passthrough_new (void)
{
  VcPassthrough *self = g_new0 (VcPassthrough, 1);

  self->sound = vc_sound_new ();
  return self;
}

void
vc_passthrough_free (VcPassthrough *self)
{
  g_queue_clear_full (&self->frames, g_free);
  vc_sound_free (self->sound);
  g_free (self);
}

static Frame *
copy_picture (const VcAnalogueFrame *source)
{
  Frame *frame = g_malloc (sizeof *frame + (gsize) source->width * source->height * 3 / 2);
  guint8 *to = frame->pixels;

  frame->view =
      (VcVideoFrame){ .width = source->width, .height = source->height, .interlaced = TRUE };
  for (gint plane = 0; plane < 3; plane++) {
    gint width = plane ? source->width / 2 : source->width;
    gint height = plane ? source->height / 2 : source->height;

    frame->view.planes[plane] = to;
    frame->view.strides[plane] = width;
    for (gint y = 0; y < height; y++, to += width)
      memcpy (to, source->planes[plane] + y * source->strides[plane], width);
  }
  return frame;
}

void
vc_passthrough_push (VcPassthrough *self, const VcAnalogueFrame *frame)
{
  guint queued;

  if (frame->width >= 2 && frame->width <= VC_PICTURE_WIDTH && frame->height >= 2 &&
      frame->height <= VC_PICTURE_MAX_HEIGHT)
    g_queue_push_tail (&self->frames, copy_picture (frame));
  vc_sound_write (
      self->sound, (const VcSample *) frame->sound, frame->sound_frames, frame->sound_rate);

  /* The input's norm may be faster than the output's. */
  if (self->frames.length > MOST_WAITING)
    g_free (g_queue_pop_head (&self->frames));
  queued = vc_sound_get_queued (self->sound);
  if (queued > LONGEST_SOUND)
    vc_sound_read (self->sound, NULL, queued - LONGEST_SOUND);
}

void
vc_passthrough_begin_field (VcPassthrough *self, VcField *field, VcVideoPlane *plane)
{
  if (field->parity == 0) {
    g_autofree Frame *frame = g_queue_pop_head (&self->frames);

    if (frame)
      vc_video_plane_show (plane, &frame->view);
    self->playing = field->new_picture = frame != NULL;
  }
  field->motion = self->playing ? VC_MOTION_PLAYING : VC_MOTION_STILL;
  if (self->playing)
    vc_sound_read (self->sound, field->samples, field->sample_count);
}
