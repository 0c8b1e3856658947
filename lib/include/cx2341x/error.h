/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Errors of libcx2341x. Every message is a sentence for users: the cause, then the remedy. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

#define CX2341X_API __attribute__ ((visibility ("default")))

#define CX2341X_ERROR (cx2341x_error_quark ())

typedef enum {
  CX2341X_ERROR_NOT_FOUND,   /* no such card, or a file it needs is missing */
  CX2341X_ERROR_BUSY,        /* another user holds the card or this part of it */
  CX2341X_ERROR_PERMISSION,  /* the system denies access, or a resource limit does */
  CX2341X_ERROR_INVALID,     /* a device string, option or setting is wrong */
  CX2341X_ERROR_UNSUPPORTED, /* this card, or the way to it, cannot do that */
  CX2341X_ERROR_FIRMWARE,    /* the firmware is damaged, does not start or stopped answering */
  CX2341X_ERROR_TIMEOUT,     /* a wait reached its deadline */
  CX2341X_ERROR_CANCELLED,   /* the caller's GCancellable fired */
  CX2341X_ERROR_IO,          /* the card or the system failed */
  CX2341X_ERROR_GONE,        /* the card has vanished */
  CX2341X_ERROR_FORMAT,      /* the stream or picture given is one the card cannot take */
} Cx2341xError;

CX2341X_API GQuark cx2341x_error_quark (void);

G_END_DECLS
