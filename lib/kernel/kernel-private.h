/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the parts of the kernel backend have in common. Each part keeps its state to itself. */
#pragma once

#include "bus/bus.h"
#include "kernel/herald.h"
#include "kernel/kernel.h"

#include <linux/videodev2.h>

typedef struct CxKernelControls CxKernelControls;
typedef struct CxKernelCapture CxKernelCapture;
typedef struct CxKernelDecoder CxKernelDecoder;
typedef struct CxKernelDisplay CxKernelDisplay;
typedef struct CxKernelFields CxKernelFields;
typedef struct CxKernelNorm CxKernelNorm;
typedef struct CxKernelOsd CxKernelOsd;
typedef struct CxSupervisor CxSupervisor;

typedef struct {
  CxBackend parent;
  CxCard *card;
  CxHerald *herald;

  /* Two nodes that can be open without any effect on the card, for its controls. */
  int input_fd;  /* the MPEG capture node */
  int output_fd; /* the VBI output node; -1 without a decoder */

  v4l2_std_id tuner_std; /* all that the tuner input takes; 0 if the driver does not say */
  gint camera_input;     /* one that is no tuner, or -1 */
  gboolean has_queue;    /* the driver also streams through buffers */
  gint encoder_users;    /* our captures and passthrough; atomic */
  gint encoder_paused;   /* by us; atomic */
  gint gone;             /* atomic */

  /* Each unit's operations hold its lock. A reload holds all three, taken in this order. */
  GMutex capture_lock;
  GMutex decoder_lock;
  GMutex osd_lock;

  CxKernelControls *controls;
  CxKernelCapture *capture;
  CxKernelDecoder *decoder;
  CxKernelDisplay *display;
  CxKernelFields *fields;
  CxKernelNorm *norm;
  CxKernelOsd *osd;
  CxSupervisor *supervisor;
} CxKernel;

static inline CxKernel *
cx_kernel (CxBackend *backend)
{
  return (CxKernel *) backend;
}

static inline gboolean
cx_kernel_is_ivtv (const CxKernel *self)
{
  return g_str_equal (self->card->driver, "ivtv");
}

/* The host's monotonic time in ns, which is also that of V4L2's events. */
static inline gint64
cx_kernel_now (void)
{
  return g_get_monotonic_time () * CX_USEC;
}

/* Sends the listeners a warning. Hold no lock. */
void cx_kernel_warn (CxKernel *self, Cx2341xError code, const gchar *format, ...)
    G_GNUC_PRINTF (3, 4);

/* Sets `error` to say that the card has vanished, and tells the listeners once. Returns FALSE. */
gboolean cx_kernel_fail_gone (CxKernel *self, GError **error);
