/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The TV output's timing: its start-up, norm and fields (docs/hardware/decoder-and-osd.md, 3, 7).
 */
#include "direct/capture.h"
#include "direct/decoder.h"
#include "direct/osd.h"
#include "direct/tv-vbi.h"
#include "direct/yuv.h"

#include <math.h>

enum {
  SAFE_LINES = 80, /* SET_STANDARD after line 100 can lock the card up */
  MAX_LOOKS = 100,
};

#define FIELD_TIMEOUT (500 * CX_MSEC)

gint
cx_display_get_height (const CxDirect *self)
{
  return self->output_is_50hz ? 576 : 480;
}

static void
await_frame_start (CxDirect *self)
{
  for (guint look = 0; look < MAX_LOOKS && self->trouble == NULL; look++) {
    if (cx_bus_read (self->bus, CX_REG_DISPLAY_POSITION) >> 16 < SAFE_LINES)
      return;
    cx_wait (self, 2 * CX_MSEC);
  }
}

static void
read_norm (CxDirect *self)
{
  const Cx2341xNorm norm = cx_direct_peek_control (self, CX2341X_CONTROL_OUTPUT_NORM);

  g_mutex_lock (&self->lock);
  self->output_is_50hz = cx2341x_norm_is_50hz (norm);
  g_mutex_unlock (&self->lock);
}

void
cx_display_apply_norm (CxDirect *self)
{
  read_norm (self);

  const CxCommand standard = { CX_DEC_SET_STANDARD, { self->output_is_50hz } };

  if (cx_is_set (self, &standard))
    return;
  cx_yuv_give_back (self);
  /* The OSD must never reach past the screen: it shrinks before the change and grows after it. */
  if (!self->output_is_50hz)
    cx_osd_place (self);
  await_frame_start (self);
  cx_set (self, &standard);
  cx_unset (self, CX_OSD_SET_FRAMEBUFFER_WINDOW);
  cx_decoder_place_video (self);
  cx_osd_place (self);
}

static void
play_init_clip (CxDirect *self)
{
  /* Linux announces the clip like this on every norm. */
  cx_call (
      self, CX_COMMAND (CX_DEC_SET_DECODER_SOURCE, CX_SOURCE_MPEG, CX2341X_PICTURE_WIDTH, 480, 0));
  cx_call (self, CX_COMMAND (CX_DEC_START_PLAYBACK, 0, 1));
  if (self->trouble == NULL && self->init_clip != NULL) {
    const guint32 offset =
        cx_bus_read (self->bus, cx_mailbox_word (self, CX_DECODER, CX_MAILBOX_TRANSFER_SLOT, 1));

    if (cx_decoder_can_take (offset, CX_INIT_CLIP_SIZE)) {
      cx_memory_write (self, CX_DECODER_MEMORY + offset, g_bytes_get_data (self->init_clip, NULL),
          CX_INIT_CLIP_SIZE);
      cx_call (self, CX_COMMAND (CX_DEC_SCHED_DMA_FROM_HOST, 0, CX_INIT_CLIP_SIZE, 0));
      cx_wait (self, 100 * CX_MSEC);
    }
  }
  cx_call (self, CX_COMMAND (CX_DEC_STOP_PLAYBACK, 0, 0, 0, 1));
}

void
cx_display_prime (CxDirect *self)
{
  read_norm (self);
  cx_service_enable (self, CX_IRQ_DECODER_REQUEST, FALSE);
  CX_BOARD_STEP (self, cx_board_set_tv_enabled, TRUE);
  play_init_clip (self);
  cx_osd_reset_blend (self);
  cx_display_apply_norm (self);
  cx_decoder_send_routing (self);
}

void
cx_display_use (CxDirect *self, gboolean used)
{
  self->display_users += used ? 1 : -1;
  cx_service_enable (self, CX_IRQ_VSYNC, self->display_users > 0);
}

static gint64
get_field_duration (const CxDirect *self)
{
  return self->output_is_50hz ? CX_SECOND / 50 : CX_SECOND * 1001 / 60000;
}

/* With the lock. The register tells which field this is, and the time how many have gone by. */
static gboolean
look (CxDirect *self, gint64 now)
{
  const guint32 position = cx_bus_read (self->bus, CX_REG_DISPLAY_POSITION);
  const gint lines = self->output_is_50hz ? 312 : 262;
  const gboolean second = position & 1;
  const gint line = CLAMP ((gint) (position >> 16) - second * lines - 1, 0, lines);
  const gint64 began = now - get_field_duration (self) * line / lines;
  const gdouble passed =
      (gdouble) (began - self->field.card_time) / (gdouble) get_field_duration (self);
  const gint odd = second != self->field.second;
  const gint64 fields = 2 * MAX (llround ((passed - odd) / 2), 0) + odd;

  if (fields == 0 || position == G_MAXUINT32)
    return FALSE;
  self->field = (CxField){ self->field.count + fields, second, began };
  return TRUE;
}

void
cx_display_follow (CxDirect *self, gboolean vsync, gint64 now)
{
  g_mutex_lock (&self->lock);
  /* The interrupt clears itself after one line, so it is often gone before it is seen. */
  const gboolean due = vsync || now - self->field.card_time > get_field_duration (self) - CX_MSEC;

  if (due)
    look (self, now);

  /* A waiter that has run out of patience may have seen it first. */
  const CxField field = self->field;
  const gboolean began = field.count != self->followed_field;

  self->followed_field = field.count;
  g_mutex_unlock (&self->lock);

  if (!began)
    return;
  cx_yuv_flip (self, &field);
  if (field.second)
    cx_tv_vbi_frame_began (self);
  g_cond_broadcast (&self->field_began);
}

gboolean
cx_display_wait_field (CxBackend *backend, CxField *field, GError **error)
{
  CxDirect *self = (CxDirect *) backend;
  gint64 deadline = cx_bus_now (self->bus) + FIELD_TIMEOUT;

  g_mutex_lock (&self->lock);
  while (self->failure == NULL && self->field.count <= field->count) {
    if (g_cond_wait_until (&self->field_began, &self->lock,
            g_get_monotonic_time () + 100 * G_TIME_SPAN_MILLISECOND))
      continue;

    const gint64 now = cx_bus_now (self->bus);

    if (self->reloading)
      deadline = now + FIELD_TIMEOUT;
    else if (!look (self, now) && now >= deadline)
      break;
  }

  const gboolean began = self->field.count > field->count;

  *field = self->field;
  g_mutex_unlock (&self->lock);
  if (!cx_direct_check (self, error))
    return FALSE;
  if (!began) {
    g_set_error_literal (error, CX2341X_ERROR, CX2341X_ERROR_TIMEOUT,
        "The card's TV output has no vertical sync. Check that " CX_INIT_CLIP_FILE
        " is installed with the firmware.");
  }
  return began;
}
