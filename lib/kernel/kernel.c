/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "kernel/kernel-private.h"

#include "kernel/capture.h"
#include "kernel/controls.h"
#include "kernel/decoder.h"
#include "kernel/display.h"
#include "kernel/fields.h"
#include "kernel/node.h"
#include "kernel/norm.h"
#include "kernel/osd.h"
#include "kernel/probe.h"
#include "kernel/supervisor.h"

void
cx_kernel_warn (CxKernel *self, Cx2341xError code, const gchar *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  cx_herald_post (self->herald, CX2341X_EVENT_WARNING,
      g_error_new_valist (CX2341X_ERROR, code, format, arguments));
  va_end (arguments);
  cx_herald_await (self->herald);
}

gboolean
cx_kernel_fail_gone (CxKernel *self, GError **error)
{
  GError *loss = g_error_new (CX2341X_ERROR, CX2341X_ERROR_GONE,
      "The card %s is gone: it was unplugged, or taken from the driver %s. Start again when it is "
      "back.",
      self->card->id, self->card->driver);

  if (g_atomic_int_compare_and_exchange (&self->gone, FALSE, TRUE))
    cx_herald_post (self->herald, CX2341X_EVENT_FAILED, g_error_copy (loss));
  g_propagate_error (error, loss);
  return FALSE;
}

static gint64
now (G_GNUC_UNUSED CxBackend *backend)
{
  return cx_kernel_now ();
}

static void
close_backend (CxBackend *backend)
{
  CxKernel *self = cx_kernel (backend);

  cx_supervisor_free (self);
  cx_kernel_controls_free (self->controls);
  cx_kernel_norm_free (self);
  cx_kernel_osd_free (self);
  g_free (self->capture);
  g_free (self->decoder);
  cx_kernel_fields_free (self->fields);
  cx_kernel_display_free (self->display);
  cx_node_close (&self->output_fd);
  cx_node_close (&self->input_fd);
  cx_herald_free (self->herald);
  cx_kernel_clear_info (&backend->info);
  cx_card_free (self->card);
  g_mutex_clear (&self->osd_lock);
  g_mutex_clear (&self->decoder_lock);
  g_mutex_clear (&self->capture_lock);
  g_free (self);
}

static const CxBackendOps ops = {
  .get_control = cx_kernel_get_control,
  .set_control = cx_kernel_set_control,
  .now = now,
  .wait_field = cx_kernel_wait_field,
  .capture = {
      .configure = cx_kernel_capture_configure,
      .start = cx_kernel_capture_start,
      .stop = cx_kernel_capture_stop,
      .set_paused = cx_kernel_capture_set_paused,
  },
  .decoder = {
      .open = cx_kernel_decoder_open,
      .close = cx_kernel_decoder_close,
      .start = cx_kernel_decoder_start,
      .stop = cx_kernel_decoder_stop,
      .write = cx_kernel_mpeg_write,
      .get_status = cx_kernel_mpeg_get_status,
      .pause = cx_kernel_mpeg_pause,
      .set_speed = cx_kernel_mpeg_set_speed,
      .step = cx_kernel_mpeg_step,
      .set_window = cx_kernel_decoder_set_window,
      .get_yuv_buffer = cx_kernel_yuv_get_buffer,
      .show_yuv = cx_kernel_yuv_show,
      .put_vbi = cx_kernel_decoder_put_vbi,
  },
  .osd = {
      .open = cx_kernel_osd_open,
      .close = cx_kernel_osd_close,
      .set_mode = cx_kernel_osd_set_mode,
      .set_blend = cx_kernel_osd_set_blend,
      .set_palette = cx_kernel_osd_set_palette,
      .set_visible = cx_kernel_osd_set_visible,
      .pan = cx_kernel_osd_pan,
      .upload = cx_kernel_osd_upload,
  },
  .close = close_backend,
};

static gboolean
open_nodes (CxKernel *self, GError **error)
{
  self->input_fd = cx_node_open (self, CX_NODE_MPEG, error);
  if (self->input_fd < 0)
    return FALSE;
  if (!self->card->nodes[CX_NODE_VBI_OUT])
    return TRUE;
  self->output_fd = cx_node_open (self, CX_NODE_VBI_OUT, error);
  return self->output_fd >= 0;
}

CxBackend *
cx_kernel_open (CxCard *card, CxEventSink events, GError **error)
{
  CxKernel *self = g_new0 (CxKernel, 1);
  gint norm = 0;

  self->parent.ops = &ops;
  self->card = card;
  self->herald = cx_herald_new (events);
  self->input_fd = self->output_fd = self->camera_input = -1;
  g_mutex_init (&self->capture_lock);
  g_mutex_init (&self->decoder_lock);
  g_mutex_init (&self->osd_lock);
  self->controls = cx_kernel_controls_new ();
  self->capture = cx_kernel_capture_new ();
  self->decoder = cx_kernel_decoder_new ();
  self->display = cx_kernel_display_new ();
  self->fields = cx_kernel_fields_new ();
  self->norm = cx_kernel_norm_new ();
  self->osd = cx_kernel_osd_new ();
  cx_supervisor_start (self);
  /* Reading the norm also sets the rate of the field count. */
  if (open_nodes (self, error) && cx_kernel_probe (self, error) &&
      cx_kernel_get_norm (self, TRUE, &norm, error))
    return &self->parent;
  close_backend (&self->parent);
  return NULL;
}
